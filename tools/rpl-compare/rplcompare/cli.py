"""The command line of rpl-compare."""

from __future__ import annotations

import argparse
import difflib
import importlib.util
import os
import re
import shlex
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from rpltools import terminal, toolchain

from . import experiment, output, reports
from .experiment import Run

DESCRIPTION = """\
Compiles and runs each program under every combination of the choices, checks that they all agree
on its result, and compares what they cost. A LIST is separated by commas, or is 'all'.
"""
EXAMPLES = """\
examples:
  rpl-compare --regalloc=all --regs=6..12,30 --html report.html prog.rplpp
  rpl-compare --heap=all --gc=all --csv heaps.csv benchmarks/
"""
REGISTERS = range(6, 31)
HEAPS = toolchain.PISA_HEAPS + toolchain.NATIVE_HEAPS
REFUSED, RUN_FAILED = 1, 3


def _registers(text: str) -> list[int]:
    counts: list[int] = []
    for item in text.split(",") if text != "all" else [f"{REGISTERS[0]}..{REGISTERS[-1]}"]:
        found = re.fullmatch(r"(\d{1,2})(?:\.\.(\d{1,2}))?", item)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not span or not set(span) <= set(REGISTERS):
            raise argparse.ArgumentTypeError(
                f"'{item}' is not a number or a range from {REGISTERS[0]} to {REGISTERS[-1]}")
        counts += span
    return list(dict.fromkeys(counts))


def _heaps(text: str) -> list[str]:
    files = [item for item in text.split(",") if os.path.isfile(item)]
    return toolchain.list_argument(HEAPS + files)(text)


def _output_file(text: str) -> Path:
    path = Path(text)
    if path.is_dir() or not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"'{text}' is not a file in an existing folder")
    if path.suffix in toolchain.SOURCE_SUFFIXES:
        raise argparse.ArgumentTypeError(f"'{text}' is the name of a source file")
    return path


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(terminal.printable(message))


def _make_parser(programs: Path, version: str) -> argparse.ArgumentParser:
    parser = _Parser(prog="rpl-compare", usage="%(prog)s [options] FILE...",
                     description=DESCRIPTION, epilog=EXAMPLES, allow_abbrev=False,
                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("paths", nargs="*", type=Path, metavar="FILE", help="a program, or a folder of them")
    for name, choices, default in [
            ("--opt", toolchain.LEVELS, "2"),
            ("--gc", [experiment.NO_COLLECTOR, *toolchain.COLLECTORS], None)]:
        add(name, type=toolchain.list_argument(choices), default=default, metavar="LIST",
            help=f"{', '.join(choices)} ({default or 'no native runs'})")
    add("--regalloc", default="greedy", metavar="LIST",
        help=f"{', '.join(toolchain.ALLOCATORS)}, or that of a plugin (%(default)s)")
    add("--regs", type=_registers, default="30", metavar="LIST",
        help="numbers from 6 to 30, or ranges such as 6..12 (30)")
    add("--heap", type=_heaps, default="buddy", metavar="LIST",
        help=f"{', '.join(HEAPS)}, or the file of an allocator (buddy)")
    add("--flags", type=shlex.split, default=[], metavar="'FLAG ...'",
        help="more flags for rplc, as in --flags=--no-inline")
    add("--plugin", "-fplugin", action="append", default=[], metavar="FILE",
        help="load passes and register allocators into rplc")
    toolchain.add_set_option(parser)
    add("-j", dest="jobs", type=toolchain.positive_argument, default=os.cpu_count(), metavar="N",
        help="how many runs at a time (one for each processor)")
    add("--timeout", type=toolchain.positive_argument, default=60, metavar="SECONDS",
        help="fail a compilation or a run that takes longer (%(default)s)")
    add("--csv", type=_output_file, metavar="FILE", help="write the rows as CSV")
    add("--json", type=_output_file, metavar="FILE", help="write the rows and routines as JSON")
    add("--html", type=_output_file, metavar="FILE", help="write a report with plots")
    add("--svg", type=Path, metavar="DIR", help="write each plot to a file")
    toolchain.add_toolchain_option(parser, programs)
    add("--version", action="version", version=f"%(prog)s {version}")
    return parser


def _parse_arguments(parser: argparse.ArgumentParser) -> argparse.Namespace:
    words = sys.argv[1:]
    # parse_intermixed_args would drop the `--`, and take what follows for options.
    end = words.index("--") if "--" in words else len(words)
    known = re.findall(r"--\w+", parser.format_help())
    for word in words[:end]:
        name = word.partition("=")[0]
        if re.fullmatch(r"--\w+", name) and name not in known:
            nearest = difflib.get_close_matches(name, known, 1)
            hint = f"; did you mean '{nearest[0]}'?" if nearest else ""
            parser.error(f"unknown option '{name}'{hint}")
    options = parser.parse_intermixed_args(words[:end])
    options.paths += map(Path, words[end + 1:])
    if not options.paths:
        parser.error("the following arguments are required: FILE")
    options.flags += [f"-fplugin={plugin}" for plugin in options.plugin]
    try:
        options.regalloc = toolchain.list_argument(_allocators(options))(options.regalloc)
    except argparse.ArgumentTypeError as error:
        parser.error(f"argument --regalloc: {error}")
    return options


def _allocators(options: argparse.Namespace) -> list[str]:
    """Ours, and those of any plugin that the flags for rplc name."""
    if not any(flag.startswith(("-fplugin", "-fpass-plugin", "@")) for flag in options.flags):
        return toolchain.ALLOCATORS
    try:
        listing = toolchain.execute([options.tools.rplc, *options.flags, "--print-allocators"],
                                    options.timeout)
    except toolchain.Failure as failure:
        _refuse(failure.summary)
    return listing.splitlines()


def _refuse(message: str) -> NoReturn:
    print(f"rpl-compare: error: {terminal.printable(message)}", file=sys.stderr)
    sys.exit(REFUSED)


def _plan(options: argparse.Namespace) -> list[Run]:
    sources = list(dict.fromkeys(toolchain.find_sources(options.paths)))
    for source in sources:
        if not source.is_file():
            _refuse(f"'{source}' is not a file")
    if not sources:
        _refuse("there is no program in those folders")
    levels: list[int | str] = [int(level) if level.isdigit() else level for level in options.opt]
    choices = list(experiment.configurations(levels, options.regalloc, options.regs, options.heap,
                                             options.gc or []))
    return [Run(source, choice) for source in sources for choice in choices]


def _perform(options: argparse.Namespace, runs: list[Run]) -> None:
    bench = experiment.Bench(replace(options.tools, seconds=options.timeout), options.flags,
                             dict(options.set))
    progress, pool = terminal.Progress(len(runs)), ThreadPoolExecutor(options.jobs)
    try:
        for finished in as_completed([pool.submit(bench.perform, run) for run in runs]):
            finished.result()
            progress.advance()
    finally:
        toolchain.end_all_commands()
        pool.shutdown(cancel_futures=True)
        progress.clear()
    experiment.mark_disagreements(runs)


def _inputs(options: argparse.Namespace) -> list[Path]:
    """The programs, and any file that --heap, --plugin or --flags names."""
    named = [*options.heap,
             *(re.sub(r"^(--heap=|-f(pass-)?plugin=|@)", "", flag) for flag in options.flags)]
    return [*toolchain.find_sources(options.paths),
            *(Path(name) for name in named if name not in HEAPS and os.path.isfile(name))]


def _check_output(options: argparse.Namespace, path: Path) -> None:
    if hazard := output.hazard(path, _inputs(options)):
        _refuse(f"the output '{path}' would overwrite {hazard}")


def _write(path: Path, text: str) -> None:
    try:
        output.write(path, text.encode("utf-8", "replace"))
    except OSError as error:
        _refuse(f"cannot write '{path}': {error.strerror}")


def _write_plots(options: argparse.Namespace, runs: list[Run]) -> None:
    from . import plots  # Slow to import, and needs matplotlib.

    pictures = list(plots.pictures(runs))
    if options.html:
        command = shlex.join(["rpl-compare", *sys.argv[1:]])
        _write(options.html, reports.as_html(runs, pictures, command))
    if options.svg:
        try:
            options.svg.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            _refuse(f"cannot make the folder '{options.svg}': {error.strerror}")
        for picture in pictures:
            _check_output(options, options.svg / picture.name)
            _write(options.svg / picture.name, picture.svg)


def _main(programs: Path, version: str) -> int:
    options = _parse_arguments(_make_parser(programs, version))
    runs = _plan(options)
    if (options.html or options.svg) and importlib.util.find_spec("matplotlib") is None:
        _refuse("plots need matplotlib; install the package python3-matplotlib")
    for path in options.csv, options.json, options.html:
        if path:
            _check_output(options, path)
    _perform(options, runs)
    if options.csv:
        _write(options.csv, reports.as_csv(runs))
    if options.json:
        _write(options.json, reports.as_json(runs))
    if options.html or options.svg:
        _write_plots(options, runs)
    print(f"{reports.as_table(runs)}\n\n{reports.summary(runs)}")
    return 0 if all(run.status == experiment.OK for run in runs) else RUN_FAILED


def start(programs: Path, version: str) -> NoReturn:
    """`programs` is the folder with rplc and pisa-sim."""
    terminal.run_main(lambda: _main(programs, version))
