#!/usr/bin/env python3
"""Checks that programs do what their comments say.

  // EXPECT: TEXT         a line of the result; the program also runs back to its start
  // EXPECT-ERROR: LINE   refused by rplc, which blames that line
  // EXPECT-TRAP: LINE    stopped at that line under --checks
  // EXPECT-FAIL: WORD    stopped by a message with that word
  // FLAGS: ...           more flags for rplc
  // SET: FIELD=INT       an input

A program saved by random-test.py is in this form.
"""

from __future__ import annotations

import argparse
import re
import shlex
from pathlib import Path

from rpltools import cases, terminal, toolchain
from rpltools.toolchain import Command, Failure, Toolchain

REFUSED, STOPPED = 1, 3


def require_error(tools: Toolchain, command: Command, status: int, pattern: str) -> None:
    done = toolchain.attempt(command, tools.seconds)
    if done.returncode != status:
        raise Failure(f"exit status {done.returncode}, not {status}", done.stderr)
    if not re.search(pattern, done.stderr):
        raise Failure(f"no message matches '{pattern}'", done.stderr)


def check(tools: Toolchain, source: Path, flags: list[str], folder: Path) -> None:
    refusal, trap, fault, expected, more_flags, inputs = (
        cases.comments(source, key)
        for key in ("EXPECT-ERROR", "EXPECT-TRAP", "EXPECT-FAIL", "EXPECT", "FLAGS", "SET"))
    flags = flags + shlex.split(" ".join(more_flags)) + (["--checks"] if trap else [])
    build, run = tools.commands(source, flags, folder / "case")
    run = [*run, *(word for setting in inputs for word in ("--set", setting))]
    if refusal:
        require_error(tools, build, REFUSED, rf":{refusal[0]}:\d+: error: ")
        if any(folder.iterdir()):
            raise Failure("a refused program left a file behind")
        return
    tools.execute(*build)
    if trap:
        require_error(tools, run, STOPPED, rf":{trap[0]}:\d+: runtime error: ")
    elif fault:
        require_error(tools, run, STOPPED, rf"error: .*{re.escape(fault[0])}")
    elif expected:
        round_trip = [] if toolchain.NATIVE in flags else ["--round-trip"]
        cases.require_expected_lines(source, tools.execute(*run, *round_trip))
    else:
        raise Failure("the program expects nothing")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="+", type=toolchain.existing_path, metavar="PATH",
                        help="a program, or a folder of them")
    toolchain.add_toolchain_option(parser, toolchain.build_folder(__file__) / "bin")
    parser.add_argument("--flags", type=shlex.split, action="append", metavar="'FLAG ...'",
                        help="flags for rplc; repeat it to try several sets (-O0 and -O2)")
    options = parser.parse_args()
    runs = [(source, flags) for source in toolchain.find_sources(options.paths)
            for flags in options.flags or [["-O0"], ["-O2"]]]
    failures = 0
    for source, flags in runs:
        try:
            with toolchain.scratch_folder() as folder:
                check(options.tools, source, flags, folder)
        except Failure as failure:
            failures += 1
            print(f"FAIL {source} with {shlex.join(flags)}: {failure.summary}\n{failure.details}")
    print(f"{len(runs) - failures} of {len(runs)} runs hold")
    return 0 if runs and not failures else 1


if __name__ == "__main__":
    terminal.run_main(main)
