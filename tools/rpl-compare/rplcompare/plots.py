"""Draws the runs of each program. Only this module needs matplotlib.

A plot varies one or two choices, and holds the others at those of `reference`.
"""

from __future__ import annotations

import io
import math
import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from operator import itemgetter
from typing import Any

import matplotlib
from matplotlib import figure, ticker

from rpltools import terminal

from .experiment import OK, Configuration, Run, by_program, reference, varying
from .reports import Picture

Axes = Any
Plot = Callable[[Axes, list[Run]], str | None]  # Returns the caption, or None if it has no data.

# Okabe and Ito's colours. With the markers and dashes, the lines stay apart in black and white.
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#000000"]
MARKERS = "os^Dv<>"
DASHES = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1))]
GREY = "#c8c8c8"
WIDTH, HEIGHT = 5.2, 3.2  # Inches.
MAX_ROUTINES = 14
MAX_LABEL = 32
SETTINGS = {
    "font.size": 9, "axes.spines.top": False, "axes.spines.right": False, "axes.axisbelow": True,
    "grid.color": "#e6e6e6", "legend.frameon": False, "legend.fontsize": 8,
    "text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "rpl-compare",
}


def _label(name: object) -> str:
    text = terminal.cell_text(name)
    return text if len(text) <= MAX_LABEL else "…" + text[1 - MAX_LABEL:]


def _held(runs: list[Run], *varied: str) -> str:
    """The choices that a plot holds fixed, as flags."""
    fixed = reference(runs).without(*varied)
    return " ".join(flag for flag in fixed.flags() if not flag.startswith("--target"))


def _count_axis(axis: Any) -> None:
    axis.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.0f}"))
    axis.grid(True)


def _legend(axes: Axes, handles: list[Any], names: list[str]) -> None:
    axes.legend(handles, map(_label, names), loc="upper left", bbox_to_anchor=(1, 1))


def _style(k: int) -> dict[str, object]:
    return {"color": COLOURS[k % len(COLOURS)], "linestyle": DASHES[k % len(DASHES)]}


def _marker(k: int) -> dict[str, object]:
    return {"marker": MARKERS[k % len(MARKERS)], "markersize": 5, "markerfacecolor": "none"}


def _against_registers(statistic: str, meaning: str, axes: Axes, runs: list[Run]) -> str | None:
    shown = sorted(varying(runs, "regalloc", "regs"), key=lambda run: run.configuration.regs or 0)
    counts = sorted({run.configuration.regs or 0 for run in shown})
    if len(counts) < 2:
        return None
    names, lines = list(dict.fromkeys(str(run.configuration.regalloc) for run in shown)), []
    for k, name in enumerate(names):
        points = [(run.configuration.regs,
                   run.statistics[statistic] if run.status == OK else math.nan)
                  for run in shown if run.configuration.regalloc == name]
        lines += axes.plot(*zip(*points), linewidth=1.2, clip_on=False, **_style(k), **_marker(k))
    axes.set(xlabel="Registers", ylabel=meaning, xticks=counts[::math.ceil(len(counts) / 13)],
             ylim=(0, max(1, axes.dataLim.y1) * 1.05))
    _count_axis(axes.yaxis)
    _legend(axes, lines, names)
    return f"{meaning} against the number of registers ({_held(runs, 'regalloc', 'regs')})."


def _rows(axes: Axes, names: list[str]) -> None:
    axes.set_yticks(range(len(names)), list(map(_label, names)))
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.figure.set_figheight(max(1.6, 0.7 + 0.24 * len(names)))
    _count_axis(axes.xaxis)


def _pressure(axes: Axes, runs: list[Run]) -> str | None:
    shown = [run for run in varying(runs, "regalloc") if run.status == OK and run.routines]
    if not shown:
        return None
    routines = sorted(shown[0].routines, key=itemgetter("peak_live"), reverse=True)[:MAX_ROUTINES]
    names = [routine["name"] for routine in routines]
    handles = [axes.barh(range(len(names)), [r["peak_live"] for r in routines], 0.7, color=GREY)]
    for k, run in enumerate(shown):
        used = {routine["name"]: routine["registers"] for routine in run.routines}
        handles += axes.plot([used.get(name, math.nan) for name in names], range(len(names)),
                             **_style(k) | {"linestyle": "none"}, **_marker(k))
    axes.set_xlabel("Live values (bars) and registers (marks)")
    _rows(axes, names)
    _legend(axes, handles, ["peak live", *(str(run.configuration.regalloc) for run in shown)])
    return f"Register pressure by routine, highest first ({_held(runs, 'regalloc')})."


def _heap_over_time(axes: Axes, runs: list[Run]) -> str | None:
    shown = [run for run in varying(runs, "heap")
             if run.status == OK and any(words for _, words in run.heap_use)]
    if not shown:
        return None
    lines = []
    for k, run in enumerate(shown):
        lines += axes.step(*zip(*run.heap_use), where="post", linewidth=1.1, **_style(k))
    axes.set(xlabel="Steps", ylabel="Words in allocated blocks", xlim=(0, None), ylim=(0, None))
    _count_axis(axes.xaxis)
    _count_axis(axes.yaxis)
    _legend(axes, lines, [run.configuration.manager for run in shown])
    return f"Heap use over time ({_held(runs, 'heap')})."


def _footprints(axes: Axes, runs: list[Run]) -> str | None:
    native = Configuration("native", reference(runs).opt)
    shown = varying(runs, "heap")
    shown += [run for run in runs if run.configuration.without("heap", "gc") == native]
    shown = [run for run in shown if run.status == OK and run.statistics.get("heap_footprint")]
    if len(shown) < 2:
        return None
    kinds = ["reversible" if run.configuration.target == "pisa"
             else "explicit" if run.configuration.heap else "automatic" for run in shown]
    handles = []
    for k, kind in enumerate(dict.fromkeys(kinds)):
        rows = [row for row, other in enumerate(kinds) if other == kind]
        words = [shown[row].statistics["heap_footprint"] for row in rows]
        handles.append(axes.barh(rows, words, 0.7, color=COLOURS[k]))
        axes.bar_label(handles[-1], [f"{count:,}" for count in words], padding=3, fontsize=8)
    names = list(dict.fromkeys(kinds))
    if least := shown[0].statistics.get("heap_least_footprint"):
        handles.append(axes.axvline(least, color="black", linestyle=":", linewidth=1))
        names.append("least reversible")
    axes.set_xlabel("High-water mark with tables, words")
    axes.margins(x=0.18)
    _rows(axes, [run.configuration.manager for run in shown])
    if len(handles) > 1:
        _legend(axes, handles, names)
    return f"The memory that each heap manager takes (-O{native.opt})."


PLOTS: dict[str, Plot] = {
    "steps": partial(_against_registers, "steps", "Steps"),
    "spills": partial(_against_registers, "spills", "Spill instructions"),
    "pressure": _pressure, "heap": _heap_over_time, "high-water": _footprints,
}


def _draw(plot: Plot, runs: list[Run]) -> tuple[str, str] | None:
    """The caption and the SVG."""
    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # The viewer's fonts draw the text, not ours.
        canvas, svg = figure.Figure(figsize=(WIDTH, HEIGHT), layout="constrained"), io.StringIO()
        caption = plot(canvas.subplots(), runs)
        if caption is None:
            return None
        canvas.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return caption, svg.getvalue()


def pictures(runs: list[Run]) -> Iterator[Picture]:
    stems: list[str] = []
    for program, group in by_program(runs).items():
        stem = re.sub(r"[^\w-]", "_", program.stem, flags=re.ASCII)[:100]
        stems.append(stem)
        prefix = f"{stem}.{stems.count(stem)}" if stems.count(stem) > 1 else stem
        for kind, plot in PLOTS.items():
            if any(run.status == OK for run in group) and (drawn := _draw(plot, group)):
                yield Picture(f"{prefix}-{kind}.svg", str(program), *drawn)
