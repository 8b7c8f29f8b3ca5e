"""Compiles and runs programs with a given rplc and pisa-sim."""

from __future__ import annotations

import argparse
import json
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

NATIVE = "--target=native"
SOURCE_SUFFIXES = (".rplpp", ".rpl")
LEVELS = ["0", "1", "2", "3", "s"]
ALLOCATORS = ["greedy", "basic", "pbqp", "fast", "naive"]
PISA_HEAPS = ["buddy", "pool", "per-type", "pow2", "shared", "paged"]
NATIVE_HEAPS = ["first-fit", "next-fit", "best-fit", "segregated"]
COLLECTORS = ["refcount", "mark-sweep", "copying", "generational"]
SECONDS_TO_TIDY_UP = 2

Command = Sequence[str | Path]


class Failure(Exception):
    """A tool failed, or gave a wrong result. `details` is everything that it said."""

    def __init__(self, summary: str, details: str = "") -> None:
        super().__init__(summary)
        self.summary, self.details = summary, details


class _Children:
    """The commands that are running, on any thread, so that they can all be ended."""

    def __init__(self) -> None:
        self.lock, self.is_closed = threading.Lock(), False
        self.running: set[subprocess.Popen[str]] = set()

    @contextmanager
    def start(self, command: Command) -> Iterator[subprocess.Popen[str]]:
        with self.lock:
            if self.is_closed:
                raise Failure("interrupted")
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                     stderr=subprocess.PIPE, encoding="utf-8", errors="replace")
            self.running.add(child)
        with child:
            try:
                yield child
            finally:
                _end(child)
                with self.lock:
                    self.running.remove(child)

    def close(self) -> None:
        with self.lock:
            self.is_closed, running = True, list(self.running)
        for child in running:
            _end(child)


def _end(child: subprocess.Popen[str]) -> None:
    """Asks first, so that rplc has ended clang and removed its files before we go on."""
    child.terminate()
    try:
        child.wait(SECONDS_TO_TIDY_UP)
    except subprocess.TimeoutExpired:
        child.kill()


_children = _Children()


def end_all_commands() -> None:
    """Ends the commands that other threads wait for, and lets no more start."""
    _children.close()


def attempt(command: Command, seconds: float) -> subprocess.CompletedProcess[str]:
    """Runs a command to its end, whatever its status."""
    name = Path(command[0]).name
    try:
        with _children.start(command) as child:
            printed, said = child.communicate(timeout=seconds)
        return subprocess.CompletedProcess(command, child.returncode, printed, said)
    except subprocess.TimeoutExpired:
        raise Failure(f"{name} ran for more than {seconds:g} s") from None
    except OSError as error:
        raise Failure(f"cannot run {command[0]}: {error.strerror}") from None


def execute(command: Command, seconds: float) -> str:
    """The standard output of a command that must succeed."""
    done = attempt(command, seconds)
    if done.returncode == 0:
        return done.stdout
    name, lines = Path(command[0]).name, done.stderr.splitlines()
    errors = [line for line in lines if "error: " in line.lower() or "Assertion" in line]
    ending = (f"exit status {done.returncode}" if done.returncode > 0
              else signal.strsignal(-done.returncode))
    said = next(iter(errors or lines), "")
    if said and done.returncode > 0:
        raise Failure(f"{name}: {said.partition('error: ')[2] or said}", done.stderr)
    raise Failure(f"{name}: {ending} {said}".rstrip(), done.stderr)


def parse_json(text: str) -> dict[str, Any]:
    try:
        parsed = json.loads(text)
    except ValueError:
        parsed = None
    if not isinstance(parsed, dict):
        raise Failure("the output is not a JSON object", text)
    return parsed


def setting_argument(text: str) -> tuple[str, int]:
    name, _, value = text.partition("=")
    try:
        return name, int(value, 0)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not FIELD=INT") from None


def add_set_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--set", type=setting_argument, action="append", default=[],
                        metavar="FIELD=INT", help="the start value of a field of the main object")


def set_options(inputs: Mapping[str, int]) -> list[str]:
    return [word for name, value in inputs.items() for word in ("--set", f"{name}={value}")]


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="rpl-") as name:
        yield Path(name)


@dataclass(frozen=True)
class Toolchain:
    folder: Path
    seconds: float = 60  # The longest that one command may take.

    @property
    def rplc(self) -> Path:
        return self.folder.absolute() / "rplc"

    @property
    def simulator(self) -> Path:
        return self.folder.absolute() / "pisa-sim"

    def commands(self, source: Path, flags: Sequence[str], stem: Path) -> tuple[Command, Command]:
        """The command that compiles `source` to a file named after `stem`, and one that runs it."""
        output = stem.absolute() if NATIVE in flags else stem.absolute().with_suffix(".pal")
        return ([self.rplc, *flags, source.absolute(), "-o", output],
                [output] if NATIVE in flags else [self.simulator, output])

    def execute(self, *command: str | Path) -> str:
        return execute(command, self.seconds)


def toolchain_argument(text: str) -> Toolchain:
    tools = Toolchain(Path(text))
    for program in tools.rplc, tools.simulator:
        if not program.is_file():
            raise argparse.ArgumentTypeError(f"there is no {program.name} in '{text}'")
    return tools


def add_toolchain_option(parser: argparse.ArgumentParser, default: Path) -> None:
    parser.add_argument("--bin", dest="tools", type=toolchain_argument, default=str(default),
                        metavar="DIR", help="the folder with rplc and pisa-sim (%(default)s)")


def positive_argument(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive number")
    return int(text)


def list_argument(choices: list[str]) -> Callable[[str], list[str]]:
    """Reads a comma-separated list of some of the choices, or `all`."""
    def read(text: str) -> list[str]:
        items = choices if text == "all" else list(dict.fromkeys(text.split(",")))
        for item in items:
            if item not in choices:
                raise argparse.ArgumentTypeError(f"'{item}' is not one of {', '.join(choices)}")
        return items

    return read


def existing_path(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"'{text}' does not exist")
    return Path(text)


def build_folder(script: str) -> Path:
    """Where the checkout that holds a script of utils/ is built."""
    return Path(script).resolve().parent.parent / "build"


def find_sources(paths: Sequence[Path]) -> list[Path]:
    """The files named, and the ROOPL++ sources in the folders named."""
    return [source for path in paths for source in (
        sorted(p for p in path.rglob("*") if p.suffix in SOURCE_SUFFIXES)
        if path.is_dir() else [path])]
