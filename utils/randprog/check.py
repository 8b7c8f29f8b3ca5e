"""Holds the compiler to what a generated program is known to do."""

from __future__ import annotations

import difflib
import random
import re
import shlex
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from rpltools import toolchain
from rpltools.toolchain import NATIVE, Command, Failure, Toolchain

from . import printer
from . import syntax as ast
from .machine import expected_output

MAX_STEPS = 50_000_000


def draw_flags(seed: int, given: list[str]) -> list[str]:
    """Adds to `given` a random choice of the options that it leaves open."""
    rng = random.Random(f"{seed} {given}")
    choices = [["-O0", "-O1", "-O2", "-O2"], ["--checks", "--no-checks"], ["--no-inline", "", ""]]
    if NATIVE in given:
        choices.append([f"--heap={name}" for name in toolchain.NATIVE_HEAPS]
                       + [f"--gc={name}" for name in toolchain.COLLECTORS])
    else:
        choices += [[f"--regalloc={name}" for name in toolchain.ALLOCATORS],
                    [f"--regs={count}" for count in (6, 6, 7, 8, rng.randint(9, 29), 30)],
                    [f"--heap={name}" for name in toolchain.PISA_HEAPS],
                    ["--uncompute=eager", "--uncompute=lazy", ""],
                    ["-mcpu=pendulum", "", ""]]
    taken = {flag.partition("=")[0] for flag in given}
    drawn = [rng.choice(options) for options in choices
             if taken.isdisjoint(flag.partition("=")[0] for flag in options)]
    return given + [flag for flag in drawn if flag]


def _require_same(what: str, expected: str, actual: str) -> None:
    if expected != actual:
        lines = difflib.unified_diff(expected.splitlines(), actual.splitlines(), "expected",
                                     "actual", lineterm="", n=0)
        raise Failure(what, "\n".join(lines))


def _there_and_back(source: str, inverse: str) -> str:
    """One program with the methods of both, whose `main` calls the old one and its inverse."""
    inverse = re.sub(r"(method |call (?:.*::)?)(\w+)\(", r"\1\2_inverse(", inverse)
    inverse_methods = {
        text.split()[1]: text[text.index("method "):]
        for text in re.split(r"^(?=class )", inverse, flags=re.MULTILINE) if "method " in text}
    merged = "".join(f"{text}    {inverse_methods[text.split()[1]]}\n"
                     for text in re.split(r"^(?=class )", source, flags=re.MULTILINE) if text)
    return (merged.replace("method main()", "method forwards()")
            + "    method main()\n        call forwards()\n        call main_inverse()\n")


@dataclass(frozen=True)
class Check:
    tools: Toolchain
    flags: list[str]
    invert: bool = False

    def commands(self, program: ast.Program, source: Path) -> tuple[Command, Command]:
        build, run = self.tools.commands(source, self.flags, source.with_suffix(""))
        strict = [] if NATIVE in self.flags else ["--round-trip", "--max-steps", str(MAX_STEPS)]
        return build, [*run, *strict, *toolchain.set_options(program.inputs)]

    def apply(self, program: ast.Program, folder: Path) -> Counter[str]:
        """Raises Failure if the compiler is wrong about the program. Returns things to count."""
        source, text = folder / "program.rplpp", printer.source(program)
        source.write_text(text)
        if self.invert:
            source.write_text(_there_and_back(text, self._inverse(source)))
        build, run = self.commands(program, source)
        compiled = toolchain.attempt(build, self.tools.seconds)
        if compiled.returncode:
            self.tools.execute(*build)  # This says what is wrong.
        _require_same("wrong result", expected_output(program, and_back=self.invert),
                      self.tools.execute(*run))
        if warnings := re.findall(r":(\d+):\d+: warning: (.*)", compiled.stderr):
            self._require_not_run(program, source, warnings)
        return Counter()

    def _require_not_run(self, program: ast.Program, source: Path,
                         warnings: list[tuple[str, str]]) -> None:
        build, run = Check(self.tools, ["-O0", "-w"]).commands(program, source)
        self.tools.execute(*build)
        profile = toolchain.parse_json(self.tools.execute(*run, "--json", "--profile"))["profile"]
        ran = {row["line"] for row in profile["lines"] if row["file"].endswith(source.name)}
        for number, message in warnings:
            if int(number) in ran:
                raise Failure(f"a warning about code that runs: {message}", f"on line {number}")

    def _inverse(self, source: Path) -> str:
        def written(option: str, path: Path) -> str:
            return self.tools.execute(self.tools.rplc, option, path, "-o", "-")

        once, twice = source.with_name("once.rplpp"), source.with_name("twice.rplpp")
        once.write_text(written("--invert", source))
        twice.write_text(written("--invert", once))
        _require_same("inverting twice changes the tree",
                      written("--emit=ast", source), written("--emit=ast", twice))
        return once.read_text()

    def save(self, program: ast.Program, failure: Failure, origin: str, path: Path) -> None:
        """Writes the program, with how it fails and what it should print in comments."""
        notes = [failure.summary, f"Found by: {origin}"]
        if not self.invert:
            notes.append(" && ".join(shlex.join(map(str, command))
                                     for command in self.commands(program, path)))
        notes += failure.details.splitlines()[:12]
        notes += [f"FLAGS: {shlex.join(self.flags)}"]
        notes += [f"SET: {name}={value}" for name, value in program.inputs.items()]
        notes += self.expectations(program)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(printer.source(program) + "\n" + "".join(f"// {note}\n" for note in notes))

    def expectations(self, program: ast.Program) -> list[str]:
        return [f"EXPECT: {line}" for line in expected_output(program).splitlines()]


class StopCheck(Check):
    """An invalid program must stop as it does at -O0: same place, message and output."""

    def apply(self, program: ast.Program, folder: Path) -> Counter[str]:
        source = folder / "program.rplpp"
        source.write_text(printer.source(program))
        build, run = Check(self.tools, ["-O0", "-w"]).commands(program, source)
        if toolchain.attempt(build, self.tools.seconds).returncode == 1:
            return Counter()  # The edit made an error that the compiler finds.
        expected, notes = self._stop(run)
        if not re.search("runtime error: (?!the (heap|stack) is full|stopped at step)", expected):
            return Counter()
        build, run = self.commands(program, source)
        self.tools.execute(*build, "-w")
        _require_same("it stops differently", expected, self._stop(run)[0])
        return Counter(stopped=1, uncalled="running backwards" in notes)

    def _stop(self, run: Command) -> tuple[str, str]:
        """The output, status and message, and apart from them the notes that follow."""
        done = toolchain.attempt(run, self.tools.seconds)
        message, _, notes = done.stderr.partition("\n")
        return f"{done.stdout}\nstatus {done.returncode}\n{message}", notes

    def expectations(self, program: ast.Program) -> list[str]:
        return []


def kind(failure: Failure) -> str:
    """What two failures have in common if they are likely to have one cause."""
    return re.sub(r"'[^']*'|\S*/\S*|-?\d+", "_", failure.summary)
