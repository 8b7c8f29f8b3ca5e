#!/usr/bin/env python3
"""Measures the code that rplc emits, and the time that it takes.

  utils/benchmark.py [PATH...]         steps, words, peak stack and compile time at each level
  utils/benchmark.py --exact           steps and words alone: the table that test/Benchmark keeps
  utils/benchmark.py --rooplppc EXE    the same beside ROOPLPPC
  utils/benchmark.py --passes          what each pass contributes at -O2
  utils/benchmark.py --scaling         how compile time and memory grow with ten times the source

The programs are those of benchmarks/ unless files or folders are named. Every run must agree with
the program's EXPECT comments and with its other runs. Times are the best of several.
"""

from __future__ import annotations

import argparse
import itertools
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from statistics import geometric_mean

from rpltools import cases, large_programs, terminal, toolchain
from rpltools.toolchain import Command, Failure, Toolchain

BUILD = toolchain.build_folder(__file__)
PEER = "ROOPLPPC"
TARGETS = ["pisa", "native"]


@dataclass
class Measurement:
    steps: int
    words: int
    stack: int | None
    milliseconds: float
    fields: dict[str, int]


Configurations = dict[str, list[str] | None]  # Flags by name; None stands for the peer.
Results = dict[str, dict[Path, Measurement]]  # By configuration and program.


@dataclass
class Cost:
    wall_ms: float
    processor_ms: float  # Of the command and its children, such as clang.
    megabytes: float  # The peak of the largest of those processes.


def cost_of(command: Command) -> Cost:
    with tempfile.TemporaryFile("w+", errors="replace") as said:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=said)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        if child.returncode:
            said.seek(0)
            raise Failure(f"{Path(command[0]).name} failed: {said.readline().strip()}")
    return Cost(seconds * 1000, (usage.ru_utime + usage.ru_stime) * 1000, usage.ru_maxrss / 1024)


def best_wall_ms(command: Command, repeats: int) -> float:
    return min((cost_of(command).wall_ms for _ in range(repeats)), default=0.0)


def mean_ratio(pairs: Iterable[tuple[float, float]]) -> float | None:
    ratios = [a / b for a, b in pairs if a and b]
    return geometric_mean(ratios) if ratios else None


class Benchmark:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options, self.folder = options, folder
        self.tools: Toolchain = options.tools
        self.sources = (toolchain.find_sources(options.paths)
                        or sorted((BUILD.parent / "benchmarks").glob("*.rplpp")))
        self.failures = 0

    def measure(self, source: Path, flags: list[str], repeats: int) -> Measurement:
        build, run = self.tools.commands(source, flags + self.options.flags, self.folder / "out")
        self.tools.execute(*build)
        run = [*run, *toolchain.set_options(dict(self.options.set))]
        if not self.options.set:
            cases.require_expected_lines(source, self.tools.execute(*run))
        return self.count(run, best_wall_ms(build, repeats))

    def measure_peer(self, source: Path) -> Measurement:
        bare, output = self.folder / "peer.rplpp", self.folder / "peer.pal"
        # It cannot read a comment before the first class.
        bare.write_bytes(re.sub(rb"\A(\s|//.*)*", b"", source.read_bytes()))
        output.unlink(missing_ok=True)
        build = [self.options.rooplppc.absolute(), bare, output]
        said = toolchain.attempt(build, self.tools.seconds).stderr
        if not output.exists():  # It exits with status 0 after an error.
            raise Failure(" ".join(said.split())[:100] or "it wrote nothing")
        return self.count([self.tools.simulator, output], best_wall_ms(build, self.options.repeat))

    def count(self, run: Command, milliseconds: float) -> Measurement:
        report = toolchain.parse_json(self.tools.execute(*run, "--json", "--stats"))
        fields = {name: value for name, value in report["fields"].items() if isinstance(value, int)}
        return Measurement(report["steps"], report["words"], report.get("peak_stack"),
                           milliseconds, fields)

    def measure_all(self, configurations: Configurations, repeats: int) -> Results:
        """A failure of the peer is told, but does not count as one."""
        results: Results = {name: {} for name in configurations}
        progress = terminal.Progress(len(self.sources) * len(configurations))
        for source in self.sources:
            agreed: dict[str, int] = {}
            for name, flags in configurations.items():
                try:
                    found = (self.measure_peer(source) if flags is None
                             else self.measure(source, flags, repeats))
                    for field, value in agreed.items():
                        if found.fields.get(field, value) != value:
                            raise Failure(f"{field} is {found.fields[field]}, not {value}")
                    agreed, results[name][source] = agreed or found.fields, found
                except Failure as failure:
                    self.failures += flags is not None
                    progress.clear()
                    print(f"{source}: {name} failed: {failure.summary}", file=sys.stderr)
                progress.advance()
        progress.clear()
        return results

    def levels(self) -> None:
        configurations: Configurations = {f"-O{n}": [f"-O{n}"] for n in self.options.opt}
        if self.options.rooplppc:
            configurations[PEER] = None
        results = self.measure_all(configurations, self.options.repeat)
        baseline = PEER if self.options.rooplppc else next(iter(results))
        rows: list[list[object]] = []
        totals: list[list[object]] = []
        for source in self.sources:
            for name, found in results.items():
                if m := found.get(source):
                    rows.append([source.stem, name, m.steps, m.words, m.stack, m.milliseconds,
                                 *gains({source: m}, results[baseline])])
        for name, found in results.items():
            columns = zip(*((m.steps, m.words, m.milliseconds) for m in found.values()))
            if found:
                steps, words, milliseconds = map(geometric_mean, columns)
                totals.append([name, len(found), round(steps), round(words), milliseconds,
                               *gains(found, results[baseline])])
        ratios = ["fewer steps", "fewer words", "time ratio"]
        print(terminal.table(["program", "", "steps", "words", "stack", "compile ms", *ratios],
                             rows))
        print(f"\nGeometric means; ratios are against {baseline}, on the programs that both run.\n")
        print(terminal.table(["", "programs", "steps", "words", "compile ms", *ratios], totals))

    def exact(self) -> None:
        """A line for each program and level, so that a diff shows just what has changed."""
        results = self.measure_all({f"-O{n}": [f"-O{n}"] for n in self.options.opt}, repeats=0)
        line = "{:<20} {:<5} {:>12} {:>8}".format
        print(line("program", "level", "steps", "words"))
        for source in self.sources:
            for name, found in results.items():
                if m := found.get(source):
                    print(line(source.stem, name, m.steps, m.words))

    def passes(self) -> None:
        names = (self.options.passes.split(",") if self.options.passes
                 else self.tools.execute(self.tools.rplc, "-mllvm", "-rpl-list-passes").split())
        configurations: Configurations = {"-O2": ["-O2"]}
        for name in names:
            configurations[name] = ["-O2", "-mllvm", f"-rpl-disable={name}"]
        results = self.measure_all(configurations, repeats=0)
        rows: list[list[object]] = []
        for name in names:
            losses = {source: m.steps / results["-O2"][source].steps
                      for source, m in results[name].items() if source in results["-O2"]}
            worst = max((s for s in losses if losses[s] > 1), key=losses.__getitem__, default=None)
            rows.append([name, *gains(results["-O2"], results[name])[:2],
                         *((losses[worst], worst.stem) if worst else (None, None))])
        print("With one pass turned off, as a multiple of -O2 (geometric means).\n")
        print(terminal.table(["pass", "steps", "words", "most steps", "in"], rows))

    def scaling(self) -> None:
        rows: list[list[object]] = []
        for name, target, level in itertools.product(self.options.shapes, self.options.target,
                                                     self.options.opt):
            shape = large_programs.SHAPES[name]
            sizes = self.options.sizes or [shape.size, shape.size * 10]
            flags = [f"--target={target}", f"-O{level}", *self.options.flags]
            costs = self.compile_costs([shape.write(size) for size in sizes], flags)
            for size, cost, before in zip(sizes, costs, [None, *costs]):
                rows.append([name, target, f"-O{level}", size, round(cost.processor_ms),
                             cost.processor_ms / before.processor_ms if before else None,
                             round(cost.megabytes),
                             cost.megabytes / before.megabytes if before else None])
        print(terminal.table(["shape", "target", "", "size", "CPU ms", "growth", "peak MB",
                              "growth"], rows))

    def compile_costs(self, programs: list[list[str]], flags: list[str]) -> list[Cost]:
        """Each program must also run."""
        commands = []
        for number, lines in enumerate(programs):
            source = self.folder / f"large-{number}.rplpp"
            source.write_text("\n".join(lines) + "\n")
            commands.append(self.tools.commands(source, flags, source.with_suffix("")))
        # In turn, so that a busy spell of the machine falls on every size.
        turns = [[cost_of(build) for build, _ in commands] for _ in range(self.options.repeat)]
        for _, run in commands:
            self.tools.execute(*run, *([] if toolchain.NATIVE in flags else ["--round-trip"]))
        return [min(costs, key=attrgetter("processor_ms")) for costs in zip(*turns)]


def gains(ours: dict[Path, Measurement], theirs: dict[Path, Measurement]) -> list[float | None]:
    """How many times fewer steps and words, and how many times the compile time."""
    pairs = [(ours[source], theirs[source]) for source in ours if source in theirs]
    return [mean_ratio((b.steps, a.steps) for a, b in pairs),
            mean_ratio((b.words, a.words) for a, b in pairs),
            mean_ratio((a.milliseconds, b.milliseconds) for a, b in pairs)]


def sizes_argument(text: str) -> list[int]:
    return [toolchain.positive_argument(item) for item in text.split(",")]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("paths", nargs="*", type=toolchain.existing_path, metavar="PATH")
    toolchain.add_toolchain_option(parser, BUILD / "bin")
    toolchain.add_set_option(parser)
    add("--opt", type=toolchain.list_argument(toolchain.LEVELS), default=toolchain.LEVELS,
        metavar="LEVEL,...", help="the -O levels (all)")
    add("--flags", type=shlex.split, default=[], metavar="'FLAG ...'", help="more flags for rplc")
    add("--repeat", type=toolchain.positive_argument, default=3, metavar="N",
        help="how often to time each compilation (%(default)s)")
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("--rooplppc", type=toolchain.existing_path, metavar="EXE", help="compare with it")
    mode("--exact", action="store_true", help="print only steps and words, which never vary")
    mode("--passes", nargs="?", const="", metavar="NAME,...", help="turn each of these off (all)")
    mode("--scaling", action="store_true", help="time generated programs of two sizes")
    add = parser.add_argument_group("with --scaling").add_argument
    shapes = list(large_programs.SHAPES)
    add("--shapes", type=toolchain.list_argument(shapes), default=shapes, metavar="NAME,...",
        help=f"some of {', '.join(shapes)} (all)")
    add("--sizes", type=sizes_argument, metavar="N,...",
        help="for every shape, instead of its own two")
    add("--target", type=toolchain.list_argument(TARGETS), default=TARGETS, metavar="NAME,...",
        help="pisa or native (both)")
    options = parser.parse_args()
    if options.paths and not toolchain.find_sources(options.paths):
        parser.error("there is no program in those folders")
    if options.rooplppc and options.set:
        parser.error(f"the output of {PEER} takes no inputs")
    return options


def main() -> int:
    options = parse_arguments()
    with toolchain.scratch_folder() as folder:
        benchmark = Benchmark(options, folder)
        try:
            if options.scaling:
                benchmark.scaling()
            elif options.exact:
                benchmark.exact()
            elif options.passes is not None:
                benchmark.passes()
            else:
                benchmark.levels()
        except Failure as failure:
            sys.exit(f"benchmark.py: error: {failure.summary}")
    return 1 if benchmark.failures else 0


if __name__ == "__main__":
    terminal.run_main(main)
