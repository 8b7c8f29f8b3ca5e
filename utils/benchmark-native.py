#!/usr/bin/env python3
"""Times the programs of benchmarks/native/compute beside their twins in C.

Both are built at -O2 and must print the same. A time is the least CPU time of several runs, user
and system, start-up included. With --interpreter, each is also timed with no input beside that
ROOPL++ interpreter, which is called with the source file alone.
"""

from __future__ import annotations

import argparse
import resource
import shlex
from pathlib import Path

from rpltools import terminal, toolchain
from rpltools.toolchain import Command, Failure

FOLDER = Path(__file__).resolve().parent.parent / "benchmarks" / "native" / "compute"
INPUTS = {"cipher": 1000, "queens": 4, "wave": 40_000}  # The field n, in the race with C.
SECONDS = 120


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(command: Command) -> tuple[float, set[str]]:
    """The milliseconds that a command takes, and the lines that it prints."""
    before = cpu_seconds()
    output = toolchain.execute(command, SECONDS)
    return 1000 * (cpu_seconds() - before), set(output.splitlines())


def race(ours: Command, theirs: Command, runs: int) -> tuple[float, float]:
    """Alternates the two, so that a change in the machine's load meets both."""
    times = []
    for _ in range(runs):
        (our_time, our_lines), (their_time, their_lines) = timed(ours), timed(theirs)
        if not our_lines or not our_lines <= their_lines:
            raise Failure(f"{theirs[0]} prints another result")
        times.append((our_time, their_time))
    return min(first for first, _ in times), min(second for _, second in times)


def measure(name: str, options: argparse.Namespace, folder: Path) -> list[object]:
    source, large = FOLDER / f"{name}.rplpp", INPUTS[name]
    flags = [toolchain.NATIVE, "-O2", *shlex.split(options.flags)]
    build, run = options.tools.commands(source, flags, folder / name)
    toolchain.execute(build, SECONDS)
    twin = folder / "twin"
    toolchain.execute([options.cc, "-O2", source.with_suffix(".c"), "-o", twin], SECONDS)
    ours, theirs = race([*run, "--set", f"n={large}"], [twin, str(large)], options.runs)
    row: list[object] = [name, ours, theirs, ours / theirs]
    if options.interpreter:
        ours, theirs = race(run, [options.interpreter, source], options.runs)
        row += [ours, theirs, round(theirs / ours)]
    return row


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    toolchain.add_toolchain_option(parser, toolchain.build_folder(__file__) / "bin")
    parser.add_argument("--flags", default="", help="more flags for rplc, as --flags='...'")
    parser.add_argument("--cc", default="clang-19", help="the C compiler (%(default)s)")
    parser.add_argument("--interpreter", type=toolchain.existing_path, metavar="PROGRAM")
    parser.add_argument("--runs", type=toolchain.positive_argument, default=5, metavar="N")
    options = parser.parse_args()
    headings = ["program", "rplc ms", "C ms", "rplc / C"]
    if options.interpreter:
        options.interpreter = options.interpreter.absolute()
        headings += ["small: rplc ms", "interpreter ms", "interpreter / rplc"]
    try:
        with toolchain.scratch_folder() as folder:
            print(terminal.table(headings, [measure(name, options, folder) for name in INPUTS]))
    except Failure as failure:
        parser.exit(1, f"{parser.prog}: error: {failure.summary}\n")
    return 0


if __name__ == "__main__":
    terminal.run_main(main)
