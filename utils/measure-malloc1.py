#!/usr/bin/env python3
"""Measures the buddy allocator at -O2, for a size known only at run time, under each allocator.

Registers and spills cover malloc1 and all that it calls. Steps run from the calling branch to its
return, and are the most for 3 or 4 words when the list of 4-word blocks has one block or several.
"""

import argparse
import re
from itertools import product
from pathlib import Path

from rpltools import toolchain

CALLER_STEPS = 2  # The calling branch runs twice: it sends, and receives the return.

# Frees `spare` blocks, none next to another, and takes one of them back if `again` is set.
PROGRAM = """
class Node
    int value
    method nothing() skip

class Program
    int length
    int spare
    int again
    int[] a
    int[][] held
    Node node

    method main()
        new Node node
        new int[][16] held
        for i in (0..7) do
            new int[length] held[i]
        end
        for i in (1..spare) do
            delete int[length] held[2 * i]
        end
        if again then
            new int[length] a
        fi again
"""


def code_by_routine(pal: str) -> dict[str, str]:
    """Each routine's labels and instructions."""
    return {part.split('"')[0]: "\n".join(re.findall(r"^[^;\n]+$", part.split("\n", 1)[1], re.M))
            for part in pal.split(';@ routine "')[1:]}


def with_callees(routines: dict[str, str], name: str) -> str:
    """The code of a routine that is not recursive, and of all that it calls."""
    targets = set(re.findall(r"BRA (\w+)", routines[name]))
    return "\n".join([routines[name]] + [
        with_callees(routines, other) for other, code in routines.items()
        if other != name and targets & set(re.findall(r"^(\w+):", code, re.M))])


def most_steps(tools: toolchain.Toolchain, pal: Path) -> int:
    def steps(**inputs: int) -> int:
        output = tools.execute(tools.simulator, "--stats", "--json", pal,
                               *toolchain.set_options(inputs))
        return int(toolchain.parse_json(output)["allocator_steps"])

    # An array's length takes one more word.
    return CALLER_STEPS + max(
        steps(length=length, spare=spare, again=1) - steps(length=length, spare=spare)
        for length, spare in product([2, 3], [1, 2, 3]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    toolchain.add_toolchain_option(parser, toolchain.build_folder(__file__) / "bin")
    parser.add_argument("--flags", default="", help="more flags for rplc, as in --flags=--regs=6")
    options = parser.parse_args()
    print("allocator  registers  spills  steps")
    with toolchain.scratch_folder() as folder:
        source, pal = folder / "malloc1.rplpp", folder / "malloc1.pal"
        source.write_text(PROGRAM)
        for allocator in toolchain.ALLOCATORS:
            options.tools.execute(options.tools.rplc, "-O2", f"--regalloc={allocator}",
                                  *options.flags.split(), source, "-o", pal)
            code = with_callees(code_by_routine(pal.read_text()), "malloc1")
            registers = set(re.findall(r"\$\d+", code)) - {"$0", "$1"}
            spills = len(re.findall(r"EXCH \$\d+ \$1$", code, re.M))
            print(f"{allocator:9}  {len(registers):9}  {spills:6}"
                  f"  {most_steps(options.tools, pal):5}")


if __name__ == "__main__":
    main()
