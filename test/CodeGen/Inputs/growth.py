"""Checks that four times the program gives about four times the code: growth.py FLAG..."""

import json
import subprocess
import sys

HEAD = "class Program int x int y int z int[] a Program next method main()\n"
RING = "local Program self = this copy Program self next {} uncopy Program self next " \
    "delocal Program self = this"


def shapes(n):
    """Each adds 1 to x."""
    yield "path", RING.format("x += 1 + next" + ".next" * n + ".y")
    yield "index", "new int[1] a x += 1 + " + "a[" * n + "0" + "]" * n
    yield "guards", RING.format("x += y = 1" + " || next.z = 1" * n + " || next.z = 0")
    yield "guards by line", RING.format("x += y = 1" + "\n|| next.z = 1" * n + " || next.z = 0")
    yield "index by line", "new int[1] a x += 1 + " + "a[\n" * n + "0" + "]" * n
    yield "masks", "x += 1 + " + "".join(f"((z + {k}) & " for k in range(n)) + "y" + ")" * n
    yield "sum", "x += y" + "".join(f" + (z ^ {k})" for k in range(n)) + f" = {sum(range(n))}"
    yield "locals", "".join(f"local int v{k} = y " for k in range(4 * n)) + "x += 1 " + "".join(
        f"x += v{k} " for k in range(4 * n)) + "".join(
        f"delocal int v{k} = y " for k in reversed(range(4 * n)))
    yield "switch", "y += 7 switch y " + "".join(
        f"case {k} x += {k - 6} esac {k} break " for k in range(n)) + "default skip break hctiws y"


def words(body):
    code = subprocess.run(["rplc", *sys.argv[1:], "-", "-o", "-"], input=HEAD + body, check=True,
                          stdout=subprocess.PIPE, text=True).stdout
    result = json.loads(subprocess.run(["pisa-sim", "--json", "--round-trip", "-"], input=code,
                                       check=True, stdout=subprocess.PIPE, text=True).stdout)
    assert result["fields"]["x"] == 1, result
    return result["words"]


for (name, small), (_, large) in zip(shapes(300), shapes(1200)):
    # Most of the smaller program's locals are substituted away, so it is no yardstick.
    most = 30 * 4 * 1200 if name == "locals" else 6 * words(small)
    assert words(large) < most, name
