"""Makers of what the analyses reason about: counters, ranges, indices and inverse pairs.

Each stays close to the edge of a fact, where an analysis that is off by one would go wrong.
"""

from __future__ import annotations

from . import calls, control, updates
from . import expressions as ex
from . import syntax as ast
from .builder import Builder, Maker
from .machine import Cell, require, wrap
from .syntax import INT, ONE, ZERO, Binary, Block, Const, Expr, Stmt, Var

ORDERS = ["<", "<=", ">", ">=", "=", "!="]


def _near(b: Builder, number: int) -> Const:
    return Const(wrap(number + b.pick([-2, -1, -1, 0, 0, 1, 1, 2, 7])))


def _range_question(b: Builder, e: Expr) -> Expr:
    """An expression that a range of `e` may decide or make cheaper."""
    value = b.machine.number(e)
    shifted = Binary(e, b.pick("+-"), Const(b.pick([0, 1, 3, 2**31 - 2])))
    return b.pick([
        Binary(e, b.pick(ORDERS), _near(b, value)),
        Binary(shifted, b.pick(ORDERS), b.pick([ZERO, e, ex.variable(b)])),
        Binary(shifted, b.pick("/%"), Const(b.pick([2, 3, 4, 8, 10, -4]))),
        Binary(b.pick([e, shifted]), "&", Const(b.pick([1, 3, 7, 15, 255, 2**31 - 1]))),
        Binary(shifted, "*", ex.variable(b)),
        Binary(ex.variable(b), b.pick("/%"), Binary(e, "|", ONE)),
    ])


def _questions(b: Builder, e: Expr) -> Block:
    def observed(b: Builder) -> Stmt:
        return updates.observe(b, _range_question(b, e))

    return b.some(*[observed] * b.between(1, 3))


def bounded(b: Builder) -> Stmt:
    """A test that bounds a value, around arithmetic on that value."""
    e = ex.variable(b)
    value = b.machine.number(e)
    test = Binary(e, b.pick(ORDERS), b.pick([_near(b, value), ZERO, ex.variable(b)]))
    if b.chance(0.5):
        test = Binary(test, b.pick(["&&", "||"]), Binary(e, b.pick(ORDERS), _near(b, value)))
    with b.inside(b.keeping(b.inputs_of(test))):
        with b.rehearsal():
            then = _questions(b, e)
        return ast.If(test, then, _questions(b, e), test)


def counter_range(b: Builder) -> Stmt:
    """A loop that asks about its counter, which may cross zero or wrap."""
    base = Const(b.pick([0, 0, 0, -3, 2**31 - 4, -2**31]))
    first, last = b.shuffled(Binary(base, "+", ex.small(b, limit)) for limit in (4, 9))
    return control.counted(b, first, last, lambda i: _questions(b, i))


def two_counters(b: Builder) -> Stmt:
    """One counter starts a loop and another ends it; the body uses both, one or neither."""
    turns = Binary(ex.small(b, 9), "+", ONE)
    first, last = (b.pick([ZERO, ex.leaf(b)]) for _ in range(2))
    names, signs = [b.fresh("u"), b.fresh("v")], [b.pick("+-"), b.pick("+-")]
    starts = [first, Binary(last, ast.OPPOSITE_UPDATE[signs[1]], turns)]
    ends = [Binary(first, signs[0], turns), last]
    cells = {name: Cell(INT, b.machine.value(e)) for name, e in zip(names, starts)}
    steps: Block = [ast.Update(Var(name), sign, ONE) for name, sign in zip(names, signs)]

    def body(_: Var) -> Block:
        fixed = [*cells.values(), *b.inputs_of(*starts, *ends)]
        with b.inside(b.keeping(fixed, repeats=True)):
            makers: list[Maker] = [updates.swap, updates.update, _constant_step]
            work = b.some(*b.shuffled(makers)[:b.between(0, 2)])
            with b.declaring(cells):
                work += [s for name in names if b.chance(0.4) for s in _questions(b, Var(name))]
        do = b.shuffled([*steps, ast.Sequence(work)])
        made: Stmt = ast.Loop(Binary(Var(names[0]), "=", first), do, [],
                              Binary(Var(names[1]), "=", last))
        for name, start, end in zip(names, starts, ends):
            made = ast.Local(INT, name, [made], start, end)
        return [made]

    return control.counted(b, ZERO, ONE, body)


def _constant_step(b: Builder) -> Stmt:
    return ast.Update(ex.int_target(b).path, b.pick("+-"), ex.constant(b))


def neighbours(b: Builder) -> Stmt:
    """Work on an element is undone after work on another, or perhaps on the same."""
    array = ex.place(b, lambda p: p.type == "int[]" and p.cell.value).path
    length = b.machine.referent(array).length
    require(length > 1, "no neighbour")
    index = ex.small(b, length - 1)
    other = b.pick([Binary(index, "+", ONE), index, ex.small(b, length)])

    def work_on(at: Expr) -> Block:
        return b.run(updates.update_of(b, ast.Index(array, at), 1))

    def setup() -> Block:
        return b.run(control.counted(b, ZERO, ex.small(b, 4), lambda _: work_on(index)))

    body = b.some(lambda b: updates.observe(b, ast.Index(array, other))) if b.chance(0.4) else []
    return ast.Within(setup() if b.chance(0.5) else work_on(index), body or work_on(other))


def sliding(b: Builder) -> Stmt:
    """A loop that stirs the elements next to its counter, so that turns share cells."""
    array = ex.place(b, lambda p: p.type == "int[]" and p.cell.value).path
    length = b.machine.referent(array).length
    require(length > 3, "too short")
    name, step = b.fresh("i"), b.pick([1, 1, -1])
    first, last = [Const(1), Const(length - 2)][::step]

    def element() -> ast.Index:
        return ast.Index(array, Binary(Var(name), "+", Const(b.pick([-1, 0, 0, 1]))))

    def stir(b: Builder) -> Stmt:
        scaled = Binary(Binary(element(), "*", ex.variable(b)), "/", Const(4))
        sources: list[Expr] = [element(), scaled, Binary(Var(name), "*", ex.variable(b))]
        source = b.pick(sources)
        target = b.pick([element(), element(), ex.int_target(b).path])
        require(not updates.mentions(source, target), "reads its target")
        return ast.Update(target, b.pick("+-^"), source) if b.chance(0.6) \
            else ast.Swap(element(), target)

    counter = Cell(INT, first.value)
    with b.inside(b.keeping([counter, *b.inputs_of(array)], repeats=True)):
        with b.declaring({name: counter}):
            do = b.some(*[stir] * b.between(1, 4))
    do.append(ast.Update(Var(name), "+", Const(step)))
    loop = ast.Loop(Binary(Var(name), "=", first), do, [], Binary(Var(name), "=", last))
    return ast.Local(INT, name, [loop], first, last)


def nested_uncomputing(b: Builder) -> Stmt:
    """Uncomputes what itself uncomputes, so that the inner halves may cancel."""
    return control.uncomputing(b, lambda: b.some(control.within), lambda: b.block(1, 1))


def constant_calls(b: Builder) -> Stmt:
    """A method is called in a loop with constants, which may differ from call to call."""
    receiver = calls.receiver_place(b)
    site = calls.new_site(b, receiver, 0)
    site.args, site.types = [ex.constant(b)], [INT]
    name = calls.method_name(b, site)
    calls.define(b, site, name, lambda params: _questions(b, params[0]))
    made: Block = [calls.call_on(b, receiver.path, name, [argument], b.chance(0.3))
                   for argument in (site.args[0], b.pick([ex.constant(b), calls.temporary(b)]))]
    return control.counted(b, ZERO, Const(5), lambda _: made)
