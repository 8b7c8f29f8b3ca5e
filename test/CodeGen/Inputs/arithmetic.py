"""Writes a program that multiplies and divides extreme numbers, and what it must print.

Usage: arithmetic.py PROGRAM EXPECTED
"""

import random
import sys
from pathlib import Path


def wrap(number: int) -> int:
    return (number + 2**31) % 2**32 - 2**31


def results(a: int, b: int) -> str:
    quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
    return "".join(f"<int> {wrap(n)}" for n in (a * b, quotient, a - quotient * b)) + "\n"


def literal(number: int) -> str:
    return hex(number % 2**32)


def shows(a: str, b: str) -> str:
    return f'show({a} * {b}) show({a} / {b}) show({a} % {b}) print("\\n")'


def main() -> None:
    draw = random.Random(1)
    near_powers = [2**n + d for n in (4, 8, 16, 27, 28, 30, 31) for d in (-1, 0, 1)]
    scattered = [draw.getrandbits(n) | 1 for n in range(5, 33, 2)]
    constants = [wrap(n) for n in [*range(1, 15), 100, 641, 1000, *near_powers, *scattered]]
    constants += [-1, -2, -3, -7, -10, -(2**28), -(2**28) - 1]
    magnitudes = [0, 1, 2, 3, 10, *near_powers, *scattered]
    values = sorted({wrap(sign * n) for n in magnitudes for sign in (1, -1)})

    lines = ["class Program", "int[] values", "int[] divisors"]
    expected = ""
    # An estimated quotient is most easily off by one next to a large multiple.
    for number, constant in enumerate(constants):
        largest = (2**31 - 1) // abs(constant) * abs(constant)
        edges = [wrap(s * (largest + d)) for d in (-1, 0, 1) for s in (1, -1)]
        lines += [f"method by{number}(int n)", shows("n", literal(constant))]
        lines += [f"method try{number}()", f"for i in (0..{len(values) - 1}) do"]
        lines += [f"call by{number}(values[i])", "end"]
        lines += [f"call by{number}({literal(edge)})" for edge in edges]
        expected += "".join(results(value, constant) for value in values + edges)

    lines.append("method main()")
    for name, numbers in (("values", values), ("divisors", constants)):
        lines.append(f"new int[{len(numbers)}] {name}")
        lines += [f"{name}[{i}] += {literal(n)}" for i, n in enumerate(numbers)]
    lines += [f"call try{number}()" for number in range(len(constants))]
    lines += [f"for j in (0..{len(constants) - 1}) do", f"for i in (0..{len(values) - 1}) do"]
    lines += [shows("values[i]", "divisors[j]"), "end", "end"]
    expected += "".join(results(value, divisor) for divisor in constants for value in values)

    Path(sys.argv[1]).write_text("\n".join(lines) + "\n")
    Path(sys.argv[2]).write_text(expected)


main()
