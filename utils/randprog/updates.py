"""Makers of updates, swaps and output."""

from __future__ import annotations

from dataclasses import replace

from . import expressions as ex
from . import printer
from . import syntax as ast
from .builder import Builder
from .machine import require
from .syntax import INT, Expr, Path, Stmt


def mentions(e: Expr, path: Path) -> bool:
    """Whether `e` plainly reads `path`, which the compiler refuses even where it is not reached."""
    def spelling(part: Expr) -> str:
        return printer.expression(part).replace("this.", "")

    wanted = spelling(path)
    return any(isinstance(part, ast.PATHS) and spelling(part) == wanted
               for part in ast.subexpressions(e))


def update_of(b: Builder, target: Path, depth: int = 2) -> ast.Update:
    for _ in range(3):
        value = ex.expression(b, depth)
        if not mentions(value, target):
            break
    else:
        value = ex.constant(b)
    return ast.Update(target, b.pick("++-^"), value)


def update(b: Builder) -> Stmt:
    return update_of(b, ex.int_target(b).path, b.pick([0, 1, 1, 2, 2, 3]))


def large_update(b: Builder) -> Stmt:
    """An expression that needs many temporaries."""
    target = ex.int_target(b).path
    terms = [ex.expression(b, 1) for _ in range(b.between(5, 12))]
    terms = [term for term in terms if not mentions(term, target)] or [ast.ONE]
    while len(terms) > 1:
        at = b.between(0, len(terms) - 2)
        terms[at:at + 2] = [ast.Binary(terms[at], b.pick("+-^&|<"), terms[at + 1])]
    return ast.Update(target, b.pick("+-^"), terms[0])


def observe(b: Builder, source: Expr) -> Stmt:
    """Lets a value reach the result."""
    target = ex.place(b, lambda p: p.type == INT and b.writable(p.cell)
                      and not mentions(source, p.path))
    return ast.Update(target.path, b.pick("+-^"), source)


def arithmetic(b: Builder) -> Stmt:
    """A product, quotient or remainder that reaches the result undiluted, often of a negative."""
    left = ex.leaf(b)
    if b.chance(0.4):
        left = ast.Binary(left, "-", ast.Const(b.pick([1001, 123456789, -2**31])))
    power = 2 ** b.pick([1, 1, 2, 2, 3, b.between(4, 30)])
    factor = b.pick([power, power, -power, power + 1, power - 1, b.pick(ex.FACTORS)])
    right = ast.Const(factor) if b.chance(0.7) else ex.leaf(b)
    return observe(b, ast.Binary(left, b.pick("*//%"), right))


def swap(b: Builder) -> Stmt:
    left, right = ex.int_target(b).path, ex.int_target(b).path
    require(left != right or b.chance(0.1), "a dull swap")
    return ast.Swap(left, right)


def shifting_swap(b: Builder) -> Stmt:
    """Changes what its own index is computed from, though not the index."""
    array, other = ex.place(b, lambda p: p.type == "int[]").path, ex.int_target(b).path
    low = ast.Binary(other, "&", ast.Const(255))
    divisor = ast.Binary(ast.Binary(ex.variable(b), "&", ast.Const(2)), "|", ast.ONE)
    index = b.pick([ast.Binary(low, "%", divisor), ast.Binary(low, ">", ast.Const(200)),
                    ast.Binary(low, "/", ast.Binary(divisor, "+", ast.Const(200)))])
    element = ast.Index(array, index)
    require(b.writable(b.machine.cell(element)), "a cell that must stay")
    return ast.Swap(element, other)


def aliased(b: Builder) -> Stmt:
    """Reads a cell by one name before and after changing it by another."""
    written = ex.int_target(b)
    read = ex.place(b, lambda p: p.cell is written.cell and p.path != written.path, tries=20).path
    return ast.Sequence([observe(b, read), update_of(b, written.path, 1), observe(b, read),
                         update_of(b, read, 0), observe(b, written.path)][b.between(0, 1):])


def echo(b: Builder) -> Stmt:
    """An earlier statement again, or its inverse, which may or may not cancel it."""
    earlier = b.pick(b.here.statements[-4:])
    assert isinstance(earlier, (ast.Update, ast.Swap, ast.Call))
    return ast.Sequence([replace(earlier)], undo=b.chance(0.7))


def output(b: Builder) -> Stmt:
    if b.chance(0.7):
        return ast.Show(ex.expression(b, 1))
    return ast.Print(b.pick([" ", "\n", "ab", "; x\n", "%d{0}"]))
