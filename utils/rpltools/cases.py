"""Reads the comments in which a program says what it should do."""

from __future__ import annotations

import re
from pathlib import Path

from .toolchain import Failure


def comments(source: Path, key: str) -> list[str]:
    """What follows `// KEY:` on each line that starts with it."""
    text = source.read_text(encoding="utf-8", errors="replace")
    return re.findall(rf"^// {key}: ?(.*)$", text, re.MULTILINE)


def require_expected_lines(source: Path, printed: str) -> None:
    """Each EXPECT line must have been printed, in their order."""
    remaining = (line.strip() for line in printed.splitlines())
    for line in comments(source, "EXPECT"):
        if line.strip() not in remaining:
            raise Failure(f"expected '{line}'", printed)
