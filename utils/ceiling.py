#!/usr/bin/env python3
"""Prints how far rplc's code is from the best PISA that we could write for the same job.

Each kernel in benchmarks/ceiling stands beside a .pal file that was written directly. For each of
the kernel's INPUT comments, both must give the same int fields and run back to their start. The
steps shown are those for the second input less those for the first, which leaves out the set-up.
"""

from __future__ import annotations

import argparse
import re
import shlex
import sys
from pathlib import Path
from statistics import geometric_mean

from rpltools import terminal, toolchain
from rpltools.toolchain import Failure, Toolchain

KERNELS = Path(__file__).resolve().parent.parent / "benchmarks" / "ceiling"
INPUT = re.compile(r"^// INPUT: (.*)$", re.MULTILINE)


def run(tools: Toolchain, program: Path, inputs: str) -> tuple[int, dict[str, int]]:
    """The steps that the program takes, and its int fields."""
    settings = toolchain.set_options(dict(map(toolchain.setting_argument, inputs.split())))
    result = toolchain.parse_json(
        tools.execute(tools.simulator, "--json", "--round-trip", *settings, program))
    fields = result["fields"].items()
    return result["steps"], {name: value for name, value in fields if isinstance(value, int)}


def measure(tools: Toolchain, kernel: Path, flags: list[str], folder: Path) -> tuple[int, int]:
    """The steps of the compiled kernel, and of the PISA beside it."""
    compiled = folder / "compiled.pal"
    tools.execute(tools.rplc, "-O2", *flags, kernel, "-o", compiled)
    steps = []
    for inputs in INPUT.findall(kernel.read_text(encoding="utf-8")):
        compiled_steps, expected = run(tools, compiled, inputs)
        direct_steps, found = run(tools, kernel.with_suffix(".pal"), inputs)
        if found != expected:
            raise Failure(f"with {inputs}, the kernel gives {expected} and the PISA {found}")
        steps.append((compiled_steps, direct_steps))
    if len(steps) < 2 or any(more <= fewer for fewer, more in zip(*steps[:2])):
        raise Failure("it needs two INPUT comments, of which the second takes more steps")
    return steps[1][0] - steps[0][0], steps[1][1] - steps[0][1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="*", type=toolchain.existing_path, default=[KERNELS],
                        metavar="PATH", help="kernels, or folders of them (benchmarks/ceiling)")
    toolchain.add_toolchain_option(parser, toolchain.build_folder(__file__) / "bin")
    parser.add_argument("--flags", type=shlex.split, default=[], metavar="'FLAG ...'",
                        help="flags for rplc, after -O2")
    options = parser.parse_args()
    rows = []
    with toolchain.scratch_folder() as folder:
        for kernel in toolchain.find_sources(options.paths):
            try:
                compiled, direct = measure(options.tools, kernel, options.flags, folder)
            except (Failure, argparse.ArgumentTypeError, UnicodeError) as failure:
                sys.exit(terminal.printable(f"ceiling.py: error: {kernel}: {failure}"))
            rows.append((kernel.stem, compiled, direct, compiled / direct))
    if not rows:
        sys.exit("ceiling.py: error: there are no kernels")
    mean = ("Geometric mean", "", "", geometric_mean(row[3] for row in rows))
    print(terminal.table(["Kernel", "rplc", "Written directly", "Distance"], [*rows, mean]))
    return 0


if __name__ == "__main__":
    terminal.run_main(main)
