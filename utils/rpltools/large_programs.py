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


SHAPES: dict[str, Callable[[int], list[str]]] = {
    "many classes": many_classes, "one long method": long_method, "a long call chain": call_chain,
}
