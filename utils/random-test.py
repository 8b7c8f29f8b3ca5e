#!/usr/bin/env python3
"""Tests the compiler on random valid programs, whose results are known without it.

Each program must compile, print the known output and fields, fire no check, and run back to its
start. A program that fails is shrunk, and saved with its command.

  utils/random-test.py 0..999 --flags=-O0 --flags='-O2 --checks'
  utils/random-test.py 0..999 --random-flags -j2
  utils/random-test.py 42 --print
"""

from __future__ import annotations

import argparse
import multiprocessing
import re
import shlex
import signal
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

from randprog import check, generator, printer
from randprog.machine import Invalid
from randprog.shrink import shrink
from randprog.syntax import Program
from rpltools import terminal, toolchain
from rpltools.toolchain import Failure

BUILD = toolchain.build_folder(__file__)
SECONDS_A_COMMAND = 20


def seed_range(text: str) -> range:
    found = re.fullmatch(r"(\d+)(?:\.\.(\d+))?", text)
    if not found or not (seeds := range(int(found[1]), int(found[2] or found[1]) + 1)):
        raise argparse.ArgumentTypeError(f"'{text}' is neither SEED nor FIRST..LAST")
    return seeds


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("seeds", type=seed_range, help="SEED, or FIRST..LAST with both included")
    toolchain.add_toolchain_option(parser, BUILD / "bin")
    add("-j", dest="jobs", type=toolchain.positive_argument, default=1, metavar="N")
    add("--flags", type=shlex.split, action="append", metavar="'FLAG ...'",
        help="flags for rplc; repeat it to try several sets (-O0 and -O2)")
    add("--random-flags", action="store_true", help="draw the flags that a set leaves open")
    add("--target", choices=["pisa", "native"], default="pisa")
    add("--invert", action="store_true", help="test rplc --invert: twice is the same tree, and "
        "main followed by its printed inverse restores the state")
    add("--size", type=toolchain.positive_argument, default=generator.DEFAULT_SIZE, metavar="N",
        help="roughly how many statements to draw (%(default)s)")
    add("--save", type=Path, default=BUILD / "random-failures", metavar="DIR",
        help="where failing programs go (%(default)s)")
    add("--shrink", type=float, default=30, metavar="SECONDS",
        help="time for shrinking the first failure of a kind; later ones get less (%(default)s)")
    add("--max-failures", type=toolchain.positive_argument, default=10, metavar="N",
        help="stop after so many (%(default)s)")
    add("--print", action="store_true", help="only print the programs")
    return parser.parse_args()


def checks_for(options: argparse.Namespace, seed: int) -> list[check.Check]:
    sets = options.flags or ([[]] if options.random_flags or options.invert else [["-O0"], ["-O2"]])
    if options.target == "native":
        sets = [[toolchain.NATIVE, *flags] for flags in sets]
    if options.random_flags:
        sets = [check.draw_flags(seed, flags) for flags in sets]
    tools = replace(options.tools, seconds=SECONDS_A_COMMAND)
    return [check.Check(tools, flags, options.invert) for flags in sets]


def failure_of(test: check.Check, program: Program) -> Failure | None:
    with toolchain.scratch_folder() as folder:
        try:
            test.apply(program, folder)
        except Failure as failure:
            return failure
    return None


def try_seed(options: argparse.Namespace, seed: int) -> tuple[int, check.Check, Failure] | None:
    program = generator.generate(seed, options.size)
    for test in checks_for(options, seed):
        if failure := failure_of(test, program):
            return seed, test, failure
    return None


def report(options: argparse.Namespace, seed: int, test: check.Check, failure: Failure,
           seconds: float) -> None:
    def still_fails(program: Program) -> bool:
        nonlocal failure
        try:
            again = failure_of(test, program)
        except Invalid:
            return False
        if again and check.kind(again) == check.kind(failure):
            failure = again
        return failure is again

    flags = shlex.join(test.flags)
    print(f"FAIL seed {seed} with {flags or 'no flags'}: {failure.summary}", flush=True)
    program = shrink(generator.generate(seed, options.size), still_fails, seconds)
    origin = ["random-test.py", str(seed), f"--size={options.size}", f"--flags={flags}"]
    path = options.save / f"seed-{seed}.rplpp"
    test.save(program, failure, shlex.join(origin + ["--invert"] * test.invert), path)
    print(f"     {len(printer.source(program).splitlines())} lines in {path}", flush=True)


def main() -> int:
    options = parse_arguments()
    if options.print:
        for seed in options.seeds:
            print(printer.source(generator.generate(seed, options.size)))
        return 0
    progress, kinds = terminal.Progress(len(options.seeds)), Counter[str]()
    with multiprocessing.Pool(options.jobs, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        for failed in pool.imap(partial(try_seed, options), options.seeds):
            progress.advance()
            if failed:
                progress.clear()
                kind = check.kind(failed[2])
                kinds[kind] += 1
                report(options, *failed, seconds=options.shrink / kinds[kind] ** 2)
                if kinds.total() == options.max_failures:
                    break
    progress.clear()
    for kind, count in kinds.most_common():
        print(f"{count:5} {kind}")
    print(f"{progress.done - kinds.total()} of {progress.done} programs hold")
    return 1 if kinds else 0


if __name__ == "__main__":
    terminal.run_main(main)
