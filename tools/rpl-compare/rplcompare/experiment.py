"""Compiles and runs one program under one configuration, and sets the results side by side."""

from __future__ import annotations

import itertools
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rpltools import toolchain
from rpltools.toolchain import Failure, Toolchain

OK = "ok"
NO_COLLECTOR = "none"
STATISTICS = ["steps", "words", "spills", "allocator_steps", "peak_stack", "heap_peak_live",
              "heap_high_water", "internal_fragmentation", "external_fragmentation", "collections",
              "words_copied", "words_scanned", "longest_pause", "heap_footprint",
              "heap_least_footprint", "heap_order_bits", "heap_garbage"]


@dataclass(frozen=True)
class Configuration:
    """A choice that does not apply to the target is None."""

    target: str
    opt: int | str  # A number, or "s".
    regalloc: str | None = None
    regs: int | None = None
    heap: str | None = None
    gc: str | None = None

    @property
    def manager(self) -> str:
        return self.heap or self.gc or ""

    def without(self, *choices: str) -> Configuration:
        return replace(self, **dict.fromkeys(choices))

    def flags(self) -> list[str]:
        return [f"-O{self.opt}", *(f"--{name}={value}" for name, value in vars(self).items()
                                   if name != "opt" and value is not None)]


def configurations(levels: list[int | str], allocators: list[str], registers: list[int],
                   heaps: list[str], collectors: list[str]) -> Iterator[Configuration]:
    explicit = [heap for heap in heaps if heap in toolchain.NATIVE_HEAPS]
    reversible = [heap for heap in heaps if heap not in explicit]
    if NO_COLLECTOR in collectors and not explicit:
        explicit = ["segregated"]
    for level in levels:
        for allocator, count, heap in itertools.product(allocators, registers, reversible):
            yield Configuration("pisa", level, allocator, count, heap)
        for heap in explicit:
            yield Configuration("native", level, heap=heap, gc=NO_COLLECTOR)
        for collector in collectors:
            if collector != NO_COLLECTOR:
                yield Configuration("native", level, gc=collector)


@dataclass(eq=False)
class Run:
    program: Path
    configuration: Configuration
    status: str = OK
    statistics: dict[str, int | float] = field(default_factory=dict)
    result: dict[str, Any] = field(default_factory=dict)  # The fields and the output.
    routines: list[dict[str, Any]] = field(default_factory=list)  # As rplc --report gives them.
    heap_use: list[list[int]] = field(default_factory=list)  # Pairs of a step and words in use.

    def row(self) -> dict[str, object]:
        return {"program": str(self.program), **vars(self.configuration), "status": self.status,
                **{name: self.statistics.get(name) for name in STATISTICS}}


@dataclass(frozen=True)
class Bench:
    """What all the runs have in common."""

    tools: Toolchain
    flags: list[str]
    inputs: dict[str, int]

    def perform(self, run: Run) -> None:
        try:
            with toolchain.scratch_folder() as folder:
                self._measure(run, folder)
        except Failure as failure:
            run.status = failure.summary

    def _measure(self, run: Run, folder: Path) -> None:
        build, start = self.tools.commands(run.program, run.configuration.flags() + self.flags,
                                           folder / "program")
        start = [*start, *toolchain.set_options(self.inputs)]
        if run.configuration.target == "pisa":
            report = self.tools.execute(*build, "--report=json")
            run.routines = toolchain.parse_json(report)["functions"]
            run.statistics["spills"] = sum(routine["spills"] for routine in run.routines)
        else:
            self.tools.execute(*build)
        outcome = toolchain.parse_json(self.tools.execute(*start, "--json", "--stats"))
        run.result = {"fields": outcome["fields"], "output": outcome.get("output", "")}
        run.statistics |= {name: outcome[name] for name in STATISTICS if name in outcome}
        if run.configuration.target == "native":  # Its headers and free lists are in its heap.
            run.statistics["heap_footprint"] = outcome["heap_high_water"]
        run.heap_use = outcome.get("heap_use", [])


def by_program(runs: Iterable[Run]) -> dict[Path, list[Run]]:
    groups: dict[Path, list[Run]] = {}
    for run in runs:
        groups.setdefault(run.program, []).append(run)
    return groups


def reference(runs: list[Run]) -> Configuration:
    """The fastest level and the most registers, with the first allocator and the first heap."""
    by_speed: list[int | str] = [0, 1, "s", 2, 3]
    return max((run.configuration for run in runs),
               key=lambda c: (by_speed.index(c.opt), c.regs or 0))


def varying(runs: list[Run], *choices: str) -> list[Run]:
    """The runs on PISA that differ from the reference in these choices alone."""
    rest = replace(reference(runs), target="pisa").without(*choices)
    return [run for run in runs if run.configuration.without(*choices) == rest]


def mark_disagreements(runs: Iterable[Run]) -> None:
    """Fails each run whose result is not the most common one for its program."""
    for group in by_program(run for run in runs if run.status == OK).values():
        votes = Counter(json.dumps(run.result) for run in group)
        usual = json.loads(votes.most_common(1)[0][0])
        for run in group:
            if run.result != usual:
                run.status = "disagrees: " + _difference(run.result, usual)


def _difference(result: dict[str, Any], usual: dict[str, Any]) -> str:
    for name in usual["fields"] | result["fields"]:
        found, wanted = result["fields"].get(name), usual["fields"].get(name)
        if found != wanted:
            return f"{name} is {found!s:.30}, not {wanted!s:.30}"
    return "it prints something else"
