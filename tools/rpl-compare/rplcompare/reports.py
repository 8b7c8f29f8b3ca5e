"""The results as a terminal table, CSV, JSON and HTML."""

from __future__ import annotations

import base64
import csv
import html
import io
import json
from dataclasses import dataclass

from rpltools import terminal

from .experiment import OK, Run

# The terminal has room for these only.
BRIEF = {"program": "program", "opt": "-O", "regalloc": "regalloc", "regs": "regs", "heap": "heap",
         "gc": "gc", "steps": "steps", "words": "words", "spills": "spills",
         "heap_high_water": "high water", "heap_footprint": "footprint",
         "heap_least_footprint": "least", "collections": "collections", "words_copied": "copied",
         "words_scanned": "scanned", "longest_pause": "pause", "status": "status"}

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; margin: 2em auto; max-width: 88em;
       padding: 0 1em }
figure { display: inline-block; vertical-align: top; margin: 0 2em 1.5em 0; max-width: 36em }
figcaption, p { color: #555 }
img { max-width: 100% }
div { overflow-x: auto }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .25em .7em; border-bottom: 1px solid #ddd; text-align: left }
th { border-bottom: 2px solid #222; vertical-align: bottom }
.number { text-align: right }
.failed { background: #fde8e4; color: #8c1d04 }
"""


@dataclass
class Picture:
    name: str  # Fit for a file.
    program: str
    caption: str
    svg: str


def _columns_in_use(runs: list[Run]) -> list[str]:
    rows = [run.row() for run in runs]
    return [name for name in rows[0] if any(row[name] is not None for row in rows)]


def summary(runs: list[Run]) -> str:
    failed = sum(run.status != OK for run in runs)
    if failed:
        return f"{failed} of {len(runs)} runs failed."
    return f"All {len(runs)} runs agree." if len(runs) > 1 else "The run succeeded."


def as_table(runs: list[Run]) -> str:
    used = _columns_in_use(runs)
    columns = [name for name in BRIEF if name in used]
    rows = [[row[name] for name in columns] for row in map(Run.row, runs)]
    return terminal.table([BRIEF[name] for name in columns], rows)


def _inert(value: object) -> object:
    """Keeps a spreadsheet from taking a name for a formula."""
    return f"'{value}" if isinstance(value, str) and value[:1] in "=+-@\t\r" else value


def as_csv(runs: list[Run]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(runs[0].row())
    writer.writerows(map(_inert, run.row().values()) for run in runs)
    return text.getvalue()


def as_json(runs: list[Run]) -> str:
    return json.dumps([run.row() | {"routines": run.routines} for run in runs], indent=1) + "\n"


def _html_table(runs: list[Run]) -> str:
    columns, rows = _columns_in_use(runs), [run.row() for run in runs]
    numeric = {name for name in columns if any(isinstance(row[name], (int, float)) for row in rows)}

    def cell(tag: str, column: str, text: str) -> str:
        style = ' class="number"' if column in numeric else ""
        return f"<{tag}{style}>{html.escape(text)}</{tag}>"

    lines = ["<tr>" + "".join(cell("th", name, name.replace("_", " ")) for name in columns)]
    for row in rows:
        opening = "<tr>" if row["status"] == OK else '<tr class="failed">'
        lines.append(opening + "".join(cell("td", name, terminal.cell_text(row[name]))
                                       for name in columns))
    return "<div><table>\n" + "</tr>\n".join(lines) + "</tr>\n</table></div>"


def _html_figure(picture: Picture) -> str:
    data, caption = base64.b64encode(picture.svg.encode()).decode(), html.escape(picture.caption)
    return (f'<figure><img alt="{caption}" src="data:image/svg+xml;base64,{data}">'
            f"<figcaption>{caption}</figcaption></figure>")


def as_html(runs: list[Run], pictures: list[Picture], command: str) -> str:
    parts = ['<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
             '<meta name="viewport" content="width=device-width">',
             f"<title>rpl-compare</title><style>{STYLE}</style></head><body>",
             f"<h1>rpl-compare</h1><p><code>{html.escape(command)}</code></p>",
             f"<p>{summary(runs)}</p>"]
    for program in dict.fromkeys(picture.program for picture in pictures):
        parts.append(f"<h2>{html.escape(program)}</h2>")
        parts += [_html_figure(picture) for picture in pictures if picture.program == program]
    return "\n".join([*parts, "<h2>All runs</h2>", _html_table(runs), "</body></html>\n"])
