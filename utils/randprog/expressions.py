"""Random paths and expressions that can be evaluated in the present state."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from . import syntax as ast
from .builder import Builder
from .machine import READ_ONLY, Allocation, Cell, Invalid, wrap
from .syntax import INT, NIL, ZERO, Binary, Const, Expr, Path

EXTREMES = [2**31 - 1, -2**31, -2**31 + 1, 2**30, -2**30, 65535, 65536, 32767, 32768, -32768,
            -32769, 255, -1, 0x55555555, -0x55555556]
FACTORS = [2, 3, 4, 5, 7, 8, 10, 16, 100, 255, 641, 1024, 65537, 1, -1, -2, -3, -8, -2**31]
VECTOR_INDICES = [0, 0, 1, 63, 64, 64, 65, 127, 128, 300]  # Around the ends of its pages.
NEGATED = {"<": ">=", ">=": "<", ">": "<=", "<=": ">", "=": "!=", "!=": "="}
MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "=": "=", "!=": "!="}
COMPARISONS = list(NEGATED)


class Place(NamedTuple):
    path: Path
    type: str  # As the compiler sees it.
    cell: Cell


def number(b: Builder) -> int:
    kind = b.rng.random()
    if kind < 0.6:
        return b.between(-2, 9)
    if kind < 0.75:
        return b.between(-300, 300)
    return b.pick(EXTREMES) if kind < 0.92 else wrap(b.rng.getrandbits(32))


def constant(b: Builder) -> Const:
    value = number(b)
    if b.chance(0.85):
        return Const(value)
    if ord("a") <= value <= ord("z"):
        return Const(value, f"'{chr(value)}'")
    return Const(value, format(value % 2**32, b.pick(["#x", "#x", "#b", "d"])))


def small(b: Builder, limit: int) -> Expr:
    """An expression from 0 up to `limit`, which is excluded."""
    kind = b.rng.random()
    if kind < 0.45:
        names = [name for name, type_ in b.here.types.items() if type_ == INT
                 and b.machine.variables[name].value in range(limit)
                 and not (b.here.repeats and b.writable(b.machine.variables[name]))]
        if names:
            chosen = ast.Var(b.pick(names[-3:]))
            return chosen if b.chance(0.8) else Binary(Const(limit - 1), "-", chosen)
    if kind < 0.65:
        return Const(b.between(0, limit - 1))
    e = variable(b) if b.chance(0.7) else expression(b, 1)
    if kind < 0.7 and "%" in b.operators:
        return Binary(Binary(e, "&", Const(255)), "%", Const(limit))
    return Binary(e, "&", Const(2 ** (limit.bit_length() - 1) - 1))


def variable(b: Builder) -> Expr:
    found = [path for path, type_ in b.here.roots if type_ == INT and isinstance(path, ast.Var)]
    return b.pick(found) if found else constant(b)


def member(b: Builder, path: Path, type_: str) -> tuple[Path, str]:
    """A field or an element of what `path` refers to."""
    referent = b.machine.referent(path)
    if type_ in b.program.classes:
        name, field_type = b.pick(list(b.program.fields(type_).items()))
        return ast.Dot(path, name), field_type
    if ast.is_vector(type_):
        index = Const(b.pick(VECTOR_INDICES)) if b.chance(0.5) else small(b, b.pick([2, 4, 16]))
    else:
        index = small(b, b.pick([referent.length] if referent.length else []))
    return ast.Index(path, index), ast.element_type(type_)


def place(b: Builder, wanted: Callable[[Place], object], tries: int = 12) -> Place:
    """Walks from a random variable through fields and elements until it likes a place."""
    for _ in range(tries):
        path, type_ = b.pick(b.here.roots)
        try:
            for _ in range(4):
                found = Place(path, type_, b.machine.cell(path))
                ends = type_ == INT or not found.cell.value
                if (ends or b.chance(0.75)) and wanted(found):
                    return found
                if ends:
                    break
                path, type_ = member(b, path, type_)
        except Invalid:
            continue
    raise Invalid("no such place")


def can_write(b: Builder, found: Place) -> bool:
    return found.cell.type != READ_ONLY and b.writable(found.cell)


def int_target(b: Builder) -> Place:
    return place(b, lambda p: p.type == INT and b.writable(p.cell))


def reference(b: Builder) -> Place:
    return place(b, lambda p: p.type != INT)


def leaf(b: Builder) -> Expr:
    if b.chance(0.25):
        return constant(b)
    try:
        return place(b, lambda p: p.type == INT, tries=3).path
    except Invalid:
        return constant(b)


def expression(b: Builder, depth: int = 2) -> Expr:
    kind = b.rng.random()
    if depth <= 0 or kind < 0.25:
        return leaf(b)
    if kind < 0.37 and b.here.expressions:
        return b.pick(b.here.expressions[-5:])
    if kind < 0.45:
        return condition(b, depth - 1)
    if kind < 0.49:
        return ast.Unary("-", expression(b, depth - 1))
    left, op = expression(b, depth - 1), b.pick(b.operators)
    if op in "*/%" and b.chance(0.55):
        right: Expr = Const(b.pick(FACTORS))
    else:
        right = left if b.chance(0.04) and depth < 3 else expression(b, depth - 1)
        if op in "/%" and (b.here.repeats or not b.machine.value(right)):
            right = Binary(right, "|", Const(b.pick([1, 2, 16])))
    made = Binary(left, op, right)
    if depth < 3:
        b.here.expressions.append(made)
    return made


def comparison(b: Builder, depth: int) -> Expr:
    left = expression(b, depth)
    kind = b.rng.random()
    if kind < 0.25:
        right: Expr = Const(wrap(b.machine.number(left) + b.between(-1, 1)))
    elif kind < 0.35:  # Their difference may overflow.
        right = Binary(variable(b), "+", Const(b.pick(EXTREMES[:3])))
    else:
        right = ZERO if kind < 0.55 else expression(b, depth)
    return Binary(left, b.pick(COMPARISONS), right)


def reference_test(b: Builder) -> Expr:
    left = reference(b)
    right = NIL if b.chance(0.6) else place(b, lambda p: b.program.is_a(p.type, left.type)).path
    return Binary(left.path, b.pick(["=", "!="]), right)


def first_member(b: Builder, path: Path, type_: str) -> Expr:
    """An int that is read through `path`, which may be nil."""
    if type_ in b.program.classes:
        return ast.Dot(path, b.pick(b.int_fields(type_)))
    element = ast.Index(path, ZERO)
    return element if ast.element_type(type_) == INT else Binary(element, "=", NIL)


def guarded(b: Builder) -> Expr:
    """A condition whose right side would fail but for its left."""
    kind, e = b.rng.random(), leaf(b)
    if kind < 0.2 and "/" in b.operators:
        guard, risky = Binary(e, "!=", ZERO), Binary(leaf(b), b.pick("/%"), e)
        return conjoin(b, guard, risky)
    found = reference(b)
    array = found.cell.value
    if isinstance(array, Allocation) and found.type in ("int[]", "vector<int>") and kind < 0.8:
        guard = Binary(e, ">=", ZERO)
        if ast.is_array(found.type):
            guard = Binary(guard, b.pick(["&&", "&"]), Binary(e, "<", Const(array.length)))
        return conjoin(b, guard, ast.Index(found.path, e))
    return conjoin(b, Binary(found.path, "!=", NIL), first_member(b, found.path, found.type))


def conjoin(b: Builder, guard: Expr, risky: Expr) -> Expr:
    if b.chance(0.7):
        risky = Binary(risky, b.pick(COMPARISONS), leaf(b))
    return Binary(guard, "&&", risky) if b.chance(0.6) else Binary(negation(guard), "||", risky)


def condition(b: Builder, depth: int = 2) -> Expr:
    kind = b.rng.random()
    if depth > 0 and kind < 0.33:
        op = b.pick(["&&", "&&", "||", "||", "&", "&", "|", "|", "^", "="])
        return Binary(condition(b, depth - 1), op, condition(b, depth - 1))
    if kind > 0.9:
        return Binary(leaf(b), "&", Const(b.pick([1, 2, 6]))) if b.chance(0.6) else leaf(b)
    if kind > 0.68:
        try:
            made = guarded(b) if b.chance(0.65) else reference_test(b)
            b.machine.value(made)
            return made
        except Invalid:
            pass
    return comparison(b, b.between(0, min(depth, 1)))


def negation(e: Expr) -> Expr:
    if isinstance(e, Binary) and e.op in NEGATED:
        return Binary(e.left, NEGATED[e.op], e.right)
    if isinstance(e, Binary) and e.op in ("&&", "||"):
        return Binary(negation(e.left), "||" if e.op == "&&" else "&&", negation(e.right))
    return Binary(e, "=", ZERO)


def reworded(b: Builder, e: Expr) -> Expr:
    """Another condition that is true just when `e` is."""
    if isinstance(e, Binary) and e.op in MIRRORED and b.chance(0.7):
        return Binary(e.right, MIRRORED[e.op], e.left)
    if isinstance(e, Binary) and e.op in ("&&", "||") and b.chance(0.7):
        return Binary(reworded(b, e.left), e.op, reworded(b, e.right))
    return Binary(negation(e), "=", ZERO)


def condition_that_is(b: Builder, truth: bool) -> Expr:
    """A condition with this truth in the present state, and by chance in others."""
    e = condition(b)
    return e if bool(b.machine.value(e)) == truth else negation(e)


def expression_equal_to(b: Builder, value: int) -> Expr:
    """An expression with this value in the present state, and by chance in others."""
    if b.chance(0.3):
        return Const(value)
    e = expression(b, 1)
    actual = b.machine.number(e)
    if actual == value:
        return e
    if b.chance(0.3):
        return Binary(e, "^", Const(actual ^ value))
    return Binary(e, "+", Const(wrap(value - actual)))
