"""Valid programs of any length, in shapes that strain different parts of a compiler."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

MAIN_CLASS = ["class Program", "int x", "int y", "int z"]


def _work(k: int) -> list[str]:
    """Ten lines on x, y and z."""
    return [f"x += y ^ {k}", f"local int t = x & {k % 13 + 1}",
            f"if t > {k % 5} && y != {k} then", "z += t + y", "else", "z ^= x",
            f"fi t > {k % 5} && y != {k}", f"delocal int t = x & {k % 13 + 1}", "y -= z", "x <=> z"]


def many_classes(lines: int) -> list[str]:
    """Families of four classes; `main` makes an object of each and calls it."""
    text, calls = [], []
    for k in range(lines // 19):
        family = f"C{k - k % 4}"
        text += [f"class C{k}" + (f" inherits {family}" if k % 4 else ""), f"int own{k}",
                 "method work(int x, int y, int z)", *_work(k), f"y += own{k} + {k}"]
        calls += [f"local {family} o = nil", f"new C{k} o", "call o::work(x, y, z)",
                  f"delete C{k} o", f"delocal {family} o = nil"]
    return [*text, *MAIN_CLASS, "method main()", *calls]


def long_method(lines: int) -> list[str]:
    return [*MAIN_CLASS, "method main()", *(line for k in range(lines // 10) for line in _work(k))]


def call_chain(lines: int) -> list[str]:
    """Each method calls the next, every seventh by `uncall`."""
    text, count = [*MAIN_CLASS, "method main()", "call m0()"], lines // 12
    for k in range(count):
        text += [f"method m{k}()", *_work(k), f"{'call' if k % 7 else 'uncall'} m{k + 1}()"]
    return [*text, f"method m{count}()", "x += 1"]


def _nest(levels: int, opening: str, closing: str) -> list[str]:
    """`{k}` in the two patterns is the level."""
    return [*MAIN_CLASS, "method main()", *(opening.format(k=k) for k in range(levels)), "x += 1",
            *(closing.format(k=k) for k in reversed(range(levels)))]


def nested_ifs(lines: int) -> list[str]:
    return _nest(lines // 2, "if y <= {k} then x += z", "fi y <= {k}")


def nested_loops(lines: int) -> list[str]:
    return _nest(lines // 2, "from y = 0 do", "until y = z")


def nested_locals(lines: int) -> list[str]:
    return _nest(lines // 2, "local int v{k} = y + {k}", "x += v{k} delocal int v{k} = y + {k}")


def long_switch(lines: int) -> list[str]:
    cases = (line for k in range(lines // 2) for line in (f"case {k}", f"x += {k} esac {k} break"))
    return [*MAIN_CLASS, "method main()", "switch y", *cases, "default skip break", "hctiws y"]


def deep_expression(lines: int) -> list[str]:
    """An operator on each line, nested to the right."""
    levels = lines - 10
    return [*MAIN_CLASS, "method main()", "x +=",
            *(f"(z + {k}) {'^*&|'[k % 4]} (" for k in range(levels)), "y" + ")" * levels]


def long_condition(lines: int) -> list[str]:
    return [*MAIN_CLASS, "method main()", "x += y = 0",
            *(f"&& z != {k + 1}" for k in range(lines - 10))]


def chain(methods: int) -> list[str]:
    """Each tiny method passes its parameter on to the next, so all could be inlined into one."""
    return [*MAIN_CLASS,
            *(f"method m{k}(int a) a += y ^ {k} call m{k + 1}(a)" for k in range(methods)),
            f"method m{methods}(int a) a += 1", "method main() call m0(x)"]


def nested_for(levels: int) -> list[str]:
    return [*MAIN_CLASS, "method main()",
            *(f"for i{k} in (0..y) do x += i{k}" for k in range(levels)), *["end"] * levels]


def live_locals(count: int) -> list[str]:
    """All the variables are live at once, and each statement multiplies two distant ones."""
    return [*MAIN_CLASS, "method main()", *(f"local int v{k} = y * {k}" for k in range(count)),
            *(f"x += v{k} * v{(k * 7 + 3) % count}" for k in range(count)),
            *(f"delocal int v{k} = y * {k}" for k in reversed(range(count)))]


def inlined_methods(methods: int) -> list[str]:
    """`main` is the only caller of each method, so it could take in all their bodies."""
    return [*MAIN_CLASS,
            *(f"method m{k}() local int t = x + {k} if t < 9 then y += t else y ^= t fi t < 9"
              f" delocal int t = x + {k} x += y" for k in range(methods)),
            "method main()", *(f"call m{k}()" for k in range(methods))]


class Shape(NamedTuple):
    write: Callable[[int], list[str]]
    size: int = 1_000  # The smaller of the two that are compared, unless others are asked for.


SHAPES = {shape.write.__name__: shape for shape in [
    Shape(many_classes), Shape(long_method), Shape(call_chain), Shape(nested_ifs),
    Shape(nested_loops), Shape(nested_locals), Shape(long_switch), Shape(deep_expression),
    Shape(long_condition), Shape(chain), Shape(nested_for, 400), Shape(live_locals, 900),
    Shape(inlined_methods, 100)]}
