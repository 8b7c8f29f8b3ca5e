"""Valid programs of any length, in shapes that strain different parts of a compiler."""

from __future__ import annotations

from collections.abc import Callable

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


SHAPES: dict[str, Callable[[int], list[str]]] = {
    "many classes": many_classes, "one long method": long_method, "a long call chain": call_chain,
    "nested ifs": nested_ifs, "nested loops": nested_loops, "nested locals": nested_locals,
    "a long switch": long_switch, "a deep expression": deep_expression,
    "a long condition": long_condition,
}
