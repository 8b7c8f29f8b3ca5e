#!/usr/bin/env python3
"""Prints the steps that a multiplication, a division and a vector's element take, as a table.

Usage: utils/operation-costs.py [--bin FOLDER] [RPLC FLAG...]

Each statement runs in a loop that reads its operands from arrays, so the compiler knows nothing of
them. Its cost is the steps of a turn, less those of a turn that only adds the same operands.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

TURNS = 32
PROGRAM = """
class Program
    int x int turns int left int right
    int[] a int[] b int[] array
    vector<int> v
    method main()
        new int[{turns}] a  new int[{turns}] b  new int[2048] array  new vector<int> v
        for i in (0..{turns} - 1) do
            a[i] += left  b[i] += right  array[left & 2047] += 1  v[left & 2047] += 1
        end
        local int i = 0
            from i = 0 do
                {statement}
                i += 1
            until i = turns
        delocal int i = turns
"""


class Row(NamedTuple):
    title: str
    statement: str
    baseline: str
    operands: list[tuple[int, int]]


BOTH, ONE = "x += a[i] + b[i]", "x += a[i]"
QUOTIENTS = [(5, 24), (1000, 7), (50001, 101)]
INDICES = [(10, 0), (1000, 0)]
ROWS = [
    Row(
        "`x += a * b`, `b` of 4, 8, 16 and 31 bits, all set",
        "x += a[i] * b[i]",
        BOTH,
        [(1000, 2**bits - 1) for bits in (4, 8, 16, 31)],
    ),
    Row("`x += a * b / 1024`, `b` of 16 bits", "x += a[i] * b[i] / 1024", BOTH, [(1000, 46341)]),
    Row("`x += a / b` for 5/24, 1000/7 and 50001/101", "x += a[i] / b[i]", BOTH, QUOTIENTS),
    Row("`x += a / b + a % b` for the same", "x += a[i] / b[i] + a[i] % b[i]", BOTH, QUOTIENTS),
    Row("`x += a / 10`", "x += a[i] / 10", ONE, [(1000, 0)]),
    Row("`x += (a & 1023) / 10`", "x += (a[i] & 1023) / 10", ONE, [(1000, 0)]),
    Row("`x += array[a]`", "x += array[a[i]]", ONE, INDICES[:1]),
    Row("`x += vector[a]`, at 10 and 1000", "x += v[a[i]]", ONE, INDICES),
    Row("`array[a] += 1`", "array[a[i]] += 1", ONE, INDICES[:1]),
    Row("`vector[a] += 1`, at 10 and 1000", "v[a[i]] += 1", ONE, INDICES),
]


def steps_per_turn(
    tools: Path, flags: list[str], statement: str, operands: list[tuple[int, int]]
) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        source, code = Path(folder, "turns.rplpp"), Path(folder, "turns.pal")
        source.write_text(PROGRAM.format(turns=TURNS, statement=statement))
        subprocess.run([tools / "rplc", "-O2", *flags, source, "-o", code], check=True)

        def steps(turns: int, left: int, right: int) -> int:
            inputs = [f"--set=turns={turns}", f"--set=left={left}", f"--set=right={right}"]
            output = subprocess.check_output([tools / "pisa-sim", "--json", *inputs, code])
            return int(json.loads(output)["steps"])

        half = TURNS // 2
        return [(steps(TURNS, *pair) - steps(half, *pair)) / half for pair in operands]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0], allow_abbrev=False)
    default = Path(__file__).resolve().parent.parent / "build" / "bin"
    parser.add_argument("--bin", type=Path, default=default, help="where rplc and pisa-sim are")
    options, flags = parser.parse_known_args()
    print("| Statement | Steps |\n|---|--:|")
    for row in ROWS:
        whole = steps_per_turn(options.bin, flags, row.statement, row.operands)
        simplest = steps_per_turn(options.bin, flags, row.baseline, row.operands)
        costs = ", ".join(f"{a - b:.0f}" for a, b in zip(whole, simplest, strict=True))
        print(f"| {row.title} | {costs} |")


if __name__ == "__main__":
    main()
