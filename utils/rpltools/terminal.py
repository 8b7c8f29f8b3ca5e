"""Tables, a progress bar and a quiet exit, for programs run from a terminal."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable, Sequence
from typing import NoReturn

BAR_WIDTH = 30


def printable(text: str) -> str:
    """Escapes whatever could command a terminal, as rplc's own messages do."""
    return "".join(c if c.isprintable() else f"<U+{ord(c):04X}>" for c in text)


def cell_text(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:,.2f}"
    if isinstance(value, int):
        return f"{value:,}"
    return printable(str(value))


def table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Aligns columns of numbers on the right, and others on the left."""
    lines = [list(headings), *([cell_text(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    numeric = [any(isinstance(value, (int, float)) for value in column)
               for column in zip(headings, *rows)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join("  ".join(text.rjust(width) if right else text.ljust(width)
                               for text, width, right in zip(line, widths, numeric)).rstrip()
                     for line in lines)


class Progress:
    """A bar on standard error, if that is a terminal."""

    def __init__(self, total: int) -> None:
        self.total, self.done = total, 0

    def advance(self) -> None:
        self.done += 1
        bar = "#" * (BAR_WIDTH * self.done // self.total)
        self._draw(f"[{bar:.<{BAR_WIDTH}}] {self.done}/{self.total}")

    def clear(self) -> None:
        self._draw("")

    def _draw(self, text: str) -> None:
        if sys.stderr.isatty():
            print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)


def run_main(main: Callable[[], int]) -> NoReturn:
    """Exits with the status of `main`, and with no traceback after a signal or a failed write."""
    for ending in signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT:
        if signal.getsignal(ending) != signal.SIG_IGN:  # As under nohup.
            signal.signal(ending, lambda number, _: sys.exit(128 + number))  # So that it tidies up.
    try:
        try:
            status = main()
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        status = 130
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            print(f"{os.path.basename(sys.argv[0])}: error: {error}", file=sys.stderr)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 1
    sys.exit(status)
