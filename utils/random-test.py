#!/usr/bin/env python3
"""Tests the compiler on random valid programs, whose results are known without it.

Each program must compile, print the known output and fields, fire no check, draw no warning in
code that it runs, and run back to its start. With --invalid it is edited until it fails, and must
then stop as it does at -O0. A program that does not hold is shrunk, and saved with its command.

  utils/random-test.py 0..999 --flags=-O0 --flags='-O2 --checks'
  utils/random-test.py 0..999 --random-flags -j2
  utils/random-test.py 0..999 --invalid 6
  utils/random-test.py 42 --print
"""

from __future__ import annotations

import argparse
import multiprocessing
import re
import shlex
import signal
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from randprog import check, generator, mutation, printer
from randprog.machine import Invalid
from randprog.shrink import make_valid, shrink
from randprog.syntax import Program
from rpltools import terminal, toolchain
from rpltools.toolchain import Failure

BUILD = toolchain.build_folder(__file__)
SECONDS_A_COMMAND = 20


class Fault(NamedTuple):
    seed: int
    program: Program
    test: check.Check
    failure: Failure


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
    add("--invalid", type=toolchain.positive_argument, metavar="N",
        help="test up to N invalid edits of each program instead (with -O2 --checks)")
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
    if options.invalid:
        sets = [[*flags, "--checks"] for flags in options.flags or [["-O2"]]]
    if options.target == "native":
        sets = [[toolchain.NATIVE, *flags] for flags in sets]
    if options.random_flags:
        sets = [check.draw_flags(seed, flags) for flags in sets]
    tools = replace(options.tools, seconds=SECONDS_A_COMMAND)
    kind = check.StopCheck if options.invalid else check.Check
    return [kind(tools, flags, options.invert) for flags in sets]


def programs_of(options: argparse.Namespace, seed: int) -> Iterable[Program]:
    program = generator.generate(seed, options.size)
    return mutation.mutants(program, seed, options.invalid) if options.invalid else [program]


def outcome_of(test: check.Check, program: Program) -> Failure | Counter[str]:
    with toolchain.scratch_folder() as folder:
        try:
            return test.apply(program, folder)
        except Failure as failure:
            return failure


def try_seed(options: argparse.Namespace, seed: int) -> Fault | Counter[str]:
    counts = Counter[str]()
    for program in programs_of(options, seed):
        for test in checks_for(options, seed):
            if isinstance(outcome := outcome_of(test, program), Failure):
                return Fault(seed, program, test, outcome)
            counts += outcome
    return counts


def report(options: argparse.Namespace, fault: Fault, seconds: float) -> None:
    seed, program, test, failure = fault

    def still_fails(program: Program) -> bool:
        nonlocal failure
        try:
            again = outcome_of(test, program)
        except Invalid:
            return False
        if isinstance(again, Failure) and check.kind(again) == check.kind(failure):
            failure = again
        return failure is again

    flags = shlex.join(test.flags)
    print(f"FAIL seed {seed} with {flags or 'no flags'}: {failure.summary}", flush=True)
    program = shrink(program, still_fails, seconds,
                     mutation.fault_of if options.invalid else make_valid)
    origin = ["random-test.py", str(seed), f"--size={options.size}", f"--flags={flags}"]
    origin += [f"--invalid={options.invalid}"] if options.invalid else []
    path = options.save / f"seed-{seed}.rplpp"
    test.save(program, failure, shlex.join(origin + ["--invert"] * test.invert), path)
    print(f"     {len(printer.source(program).splitlines())} lines in {path}", flush=True)


def main() -> int:
    options = parse_arguments()
    if options.print:
        for seed in options.seeds:
            for program in programs_of(options, seed):
                print(printer.source(program))
        return 0
    progress, kinds, counts = terminal.Progress(len(options.seeds)), Counter[str](), Counter[str]()
    with multiprocessing.Pool(options.jobs, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        for outcome in pool.imap(partial(try_seed, options), options.seeds):
            progress.advance()
            if not isinstance(outcome, Fault):
                counts += outcome
            else:
                progress.clear()
                kind = check.kind(outcome.failure)
                kinds[kind] += 1
                report(options, outcome, seconds=options.shrink / kinds[kind] ** 2)
                if kinds.total() == options.max_failures:
                    break
    progress.clear()
    for kind, count in kinds.most_common():
        print(f"{count:5} {kind}")
    print(f"{progress.done - kinds.total()} of {progress.done} programs hold")
    if options.invalid:
        print(f"{counts['stopped']} invalid edits of those stop as they do at -O0, "
              f"{counts['uncalled']} of them under uncall")
    return 1 if kinds else 0


if __name__ == "__main__":
    terminal.run_main(main)
