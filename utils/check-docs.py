#!/usr/bin/env python3
"""Runs the commands in the `console` blocks of Markdown pages, and checks what they print.

docs/testing.md describes the notation.
"""

from __future__ import annotations

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COPIED_FOLDERS = ["benchmarks", "examples", "lib/Runtime", "utils"]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"// ([\w-]+\.rplpp)\n")
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
DEBUGGER_INPUT = re.compile(r"^\(pisa\) (.*\n)", re.MULTILINE)
ELISION = "..."
SECONDS = 300


@dataclass
class Example:
    line: int
    command: str
    shown: str

    def matches(self, printed: str) -> bool:
        pattern = "".join(
            r"(?:.*\n)*?" if line.strip() == ELISION
            else ".*".join(map(re.escape, line.rstrip().split(ELISION))) + r"[ \t]*\n"
            for line in self.shown.rstrip().splitlines())
        return re.fullmatch(pattern + r"\s*", printed + "\n") is not None

    def fault(self, folder: Path) -> str | None:
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", self.command], cwd=folder, check=False,
            input="".join(DEBUGGER_INPUT.findall(self.shown)), encoding="utf-8", errors="replace",
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=SECONDS)
        if done.returncode not in (range(4) if "error" in self.shown else [0]):
            return f"ends with status {done.returncode}:\n{done.stdout}"
        if not self.matches(done.stdout):
            return f"prints:\n{done.stdout}but the page shows:\n{self.shown}"
        return None


def examples(text: str, folder: Path) -> Iterator[Example]:
    """Goes through a page in order, and saves the files that it lists on the way."""
    for block in BLOCK.finditer(text):
        language, body = block.groups()
        if name := FILE_NAME.match(body):
            (folder / name[1]).write_text(body, encoding="utf-8")
        for found in COMMAND.finditer(body) if language == "console" else ():
            line = text.count("\n", 0, block.start(2) + found.start()) + 1
            yield Example(line, found[1], found[2])


def check_page(page: Path, build: Path) -> list[bool]:
    """Whether each command holds. They share a folder that looks like a checkout."""
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name in COPIED_FOLDERS:
            shutil.copytree(ROOT / name, folder / name)
        (folder / "build").mkdir()
        for name in "bin", "lib":
            (folder / "build" / name).symlink_to(build.resolve() / name)
        for example in examples(page.read_text(encoding="utf-8"), folder):
            if fault := example.fault(folder):
                print(f"{page}:{example.line}: error: '{example.command}' {fault}", file=sys.stderr)
            results.append(not fault)
    return results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", type=Path, metavar="PATH",
                        help="a page, or a folder of them")
    parser.add_argument("--build", type=Path, default=ROOT / "build", metavar="DIR",
                        help="what the pages call build/; plain names are found on PATH")
    options = parser.parse_args()
    results = [result for path in options.pages
               for page in (sorted(path.glob("*.md")) if path.is_dir() else [path])
               for result in check_page(page, options.build)]
    print(f"{sum(results)} of {len(results)} commands print what their page shows")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
