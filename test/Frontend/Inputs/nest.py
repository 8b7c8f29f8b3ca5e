"""Prints a program in which one construct is repeated: nest.py KIND COUNT."""

import sys

kind, count = sys.argv[1], int(sys.argv[2])
BODIES = {
    "parentheses": "x += " + "(" * count + "1" + ")" * count,
    "minus": "x += " + "- " * count + "1",
    "chain": "x += y" + " + 1" * count,
    "path": "x += next" + ".next" * count + ".y",
    "ifs": "if y = 0 then " * count + "x += 1" + " fi y = 0" * count,
    "loops": "from y = 0 do " * count + "x += 1" + " until y = 0" * count,
    "type": "local int" + "[]" * count + " a = nil skip delocal a = nil",
    "errors": "x += next\n" * count,
}
print("class Program int x int y Program next method main()")
print(BODIES[kind])
