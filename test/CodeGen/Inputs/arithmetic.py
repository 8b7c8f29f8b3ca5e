"""Writes a program that multiplies and divides extreme numbers, and what it must print.

Usage: arithmetic.py PROGRAM EXPECTED PART [SEED]

PART is `constants`, `variables`, or `narrow` for operands of which some bits are known.
"""

import random
import sys
from collections.abc import Callable
from pathlib import Path

# An operand as the program spells it, around a variable, and its value.
Operand = tuple[str, Callable[[int], int]]
PLAIN: Operand = ("{}", lambda n: n)
NEAR_POWERS = [2**n + d for n in (4, 8, 12, 16, 27, 28, 30, 31) for d in (-1, 0, 1)]


def wrap(number: int) -> int:
    return (number + 2**31) % 2**32 - 2**31


def literal(number: int) -> str:
    return hex(number % 2**32)


def constant(number: int) -> Operand:
    return literal(number), lambda _: number


def masked(bits: int, offset: int = 0) -> Operand:
    mask = 2**bits - 1
    return f"(({{}} & {mask}) + {literal(offset)})", lambda n: (n & mask) + offset


def results(a: int, b: int) -> str:
    quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
    rest = a - quotient * b
    return "".join(f"<int> {wrap(n)}" for n in (a * b, quotient, rest, rest == 0)) + "\n"


class Program:
    def __init__(self) -> None:
        self.methods: list[str] = []
        self.main: list[str] = []
        self.expected: list[str] = []

    def add(self, left: Operand, right: Operand, lefts: list[int], rights: list[int]) -> None:
        """Tries every pair. They come from arrays, so that the compiler knows nothing of them."""
        a, b = left[0].format("a[i]"), right[0].format("b[j]")
        name = f"try{len(self.main)}"
        self.main.append(f"call {name}()")
        arrays = (("a", lefts), ("b", rights))
        self.methods += [f"method {name}()", "local int[] a = nil local int[] b = nil"]
        for array, numbers in arrays:
            self.methods.append(f"new int[{len(numbers)}] {array}")
            self.methods += [f"{array}[{i}] ^= {literal(n)}" for i, n in enumerate(numbers)]
        self.methods += [
            f"for j in (0..{len(rights) - 1}) do for i in (0..{len(lefts) - 1}) do",
            f'show({a} * {b}) show({a} / {b}) show({a} % {b}) show({a} % {b} = 0) print("\\n")',
            "end end",
        ]
        for array, numbers in reversed(arrays):
            self.methods += [f"{array}[{i}] ^= {literal(n)}" for i, n in enumerate(numbers)]
            self.methods.append(f"delete int[{len(numbers)}] {array}")
        self.methods.append("delocal int[] b = nil delocal int[] a = nil")
        self.expected += [results(left[1](x), right[1](y)) for y in rights for x in lefts]


def near_multiples(divisor: int, largest: int, draw: random.Random) -> list[int]:
    """An estimated quotient is most easily off by one next to a large multiple."""
    multiples = [largest // abs(divisor), draw.randint(0, largest // abs(divisor)), 1]
    near = [m * abs(divisor) + d for m in multiples for d in (-1, 0)]
    return [wrap(sign * n) for n in [*near, largest] for sign in (1, -1)] + [0, -(2**31)]


def main() -> None:
    part = sys.argv[3]
    draw = random.Random(sys.argv[4] if sys.argv[4:] else 1)
    scattered = [draw.getrandbits(n) | 1 for n in range(5, 33, 2)]
    magnitudes = [0, 1, 2, 3, 10, *NEAR_POWERS, *scattered]
    values = sorted({wrap(sign * n) for n in magnitudes for sign in (1, -1)})
    program = Program()
    if part == "variables":
        program.add(PLAIN, PLAIN, values, [n for n in values if n])
    elif part == "constants":
        for divisor in [*range(1, 15), 100, 641, 1000, *NEAR_POWERS, *scattered, -1, -2, -7, -1000]:
            dividends = near_multiples(divisor, 2**31 - 1, draw)
            program.add(PLAIN, constant(wrap(divisor)), dividends, [0])
    else:
        some = [-1, 0, *draw.sample(values, 10)]
        for bits in (1, 3, 8, 12, 13, 17, 30):
            program.add(masked(31), masked(bits, 1), some, some)
            program.add(masked(bits), PLAIN, some, [n for n in some if n])
            program.add(PLAIN, masked(bits, -(2**bits)), some, some)
            for divisor in (3, 10, draw.choice(scattered[:5])):
                dividends = near_multiples(divisor, 2**bits - 1, draw)
                offset = draw.choice((0, 0, 5, -(2**bits), -(2 ** (bits - 1))))
                shifted = [wrap(n - offset) for n in dividends]
                program.add(masked(bits, offset), constant(divisor), shifted, [0])

    lines = ["class Program", "int unused", *program.methods, "method main()", *program.main]
    Path(sys.argv[1]).write_text("\n".join(lines) + "\n")
    Path(sys.argv[2]).write_text("".join(program.expected))


main()
