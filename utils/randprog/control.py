"""Makers of branches, loops and local variables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from . import expressions as ex
from . import syntax as ast
from . import updates
from .builder import Builder
from .machine import Cell, Invalid, require, wrap
from .syntax import INT, NIL, ONE, ZERO, Binary, Block, Const, Expr, Stmt, Var

TRIP_LIMITS = [2, 4, 4, 4, 4, 9, 20]
SOFT_KEYWORDS = ["in", "end", "case", "default", "show", "print", "vector", "for", "reversal"]


def unreached(b: Builder) -> Block:
    """Code that does not run in this state, and that is fond of references that are nil."""
    with b.rehearsal():
        try:
            hole = ex.place(b, lambda p: p.type != INT and not p.cell.value, tries=4)
            b.machine.store(hole.cell, b.machine.allocate(hole.cell.type, 2))
        except Invalid:
            return b.block(1, 2)
        with b.inside(b.favouring(hole.path, hole.type)):
            return observed(b, ex.first_member(b, hole.path, hole.type))


def arms(b: Builder, taken: bool) -> tuple[Block, Block]:
    """The two arms of an `if`, of which one is run."""
    with b.rehearsal():
        other = [] if b.chance(0.25) else b.block(1, 2) if b.here.repeats else unreached(b)
    chosen = b.block(1, 3)
    return (chosen, other) if taken else (other, chosen)


def shift(b: Builder, e: Expr) -> tuple[ast.Update, Expr]:
    """An update of a variable of `e`, and what gives the old value of `e` after it."""
    moved = b.pick([part for part in ast.subexpressions(e) if isinstance(part, Var)
                    and b.here.types[part.name] == INT and b.writable(b.machine.cell(part))])
    op, amount = b.pick("+-^"), ex.constant(b)
    undone = Binary(moved, ast.OPPOSITE_UPDATE[op], amount)
    return ast.Update(moved, op, amount), ast.substitute(e, moved, undone)


def branch(b: Builder) -> Stmt:
    test = ex.condition(b)
    taken = bool(b.machine.value(test))
    if b.fits_state():
        then, otherwise = arms(b, taken)
        return ast.If(test, then, otherwise, ex.condition_that_is(b, taken))
    step, exit_ = shift(b, test) if b.chance(0.25) else (None, test)
    with b.inside(b.keeping(b.inputs_of(test))):
        then, otherwise = arms(b, taken)
    if step:
        then, otherwise = [ast.Sequence(then), step], [ast.Sequence(otherwise), replace(step)]
    return ast.If(test, then, otherwise, ex.reworded(b, exit_) if b.chance(0.3) else exit_)


def nil_guard(b: Builder) -> Stmt:
    """Uses a reference unless it is nil."""
    found = ex.reference(b)
    test = Binary(found.path, "!=", NIL)
    with b.inside(b.keeping(b.inputs_of(test))), b.inside(b.favouring(found.path, found.type)):
        if not found.cell.value:
            b.machine.store(found.cell, b.machine.allocate(found.cell.type, 2))
        return ast.If(test, b.block(1, 2), [], test)


def order_pair(b: Builder) -> Stmt:
    """Puts two cells in order for a while; a flag remembers whether that swapped them."""
    left, right = ex.int_target(b).path, ex.int_target(b).path
    name = b.fresh("t")
    order = ast.If(Binary(left, b.pick("<>"), right),
                   [ast.Swap(left, right), ast.Update(Var(name), "^", ONE)], [], Var(name))
    with b.declaring({name: Cell(INT)}):
        body = uncomputing(b, lambda: b.run(order), lambda: observed(b, left))
    return ast.Local(INT, name, [body], ZERO, ZERO)


def observed(b: Builder, e: Expr) -> Block:
    """A block that lets `e` reach the result, among other things."""
    return b.block(0, 1) + b.some(lambda b: updates.observe(b, e))


def counted(b: Builder, first: Expr, last: Expr, body: Callable[[Var], Block]) -> Stmt:
    """A `for` loop; `body` is made in the state of its first trip."""
    name, counter = b.fresh("i"), Cell(INT, b.machine.value(first))
    with b.inside(b.keeping([counter, *b.inputs_of(first, last)], repeats=True)):
        with b.declaring({name: counter}):
            return ast.For(INT, name, body(Var(name)), first, last)


def for_loop(b: Builder) -> Stmt:
    first, last = ex.small(b, 4), ex.small(b, b.pick(TRIP_LIMITS))
    if b.chance(0.15):
        base = Const(b.pick([2**31 - 4, -2**31, -2]))
        first, last = Binary(base, "+", first), Binary(base, "+", last)
    return counted(b, first, last, lambda _: b.block())


def sweep(b: Builder) -> Stmt:
    """A loop over the elements of an array or a vector."""
    found = ex.place(b, lambda p: p.type not in (INT, *b.program.classes) and p.cell.value)
    length = b.machine.referent(found.path).length if ast.is_array(found.type) else 10
    first, last = b.shuffled([Const(max(0, length - 5)), Const(length - 1)])

    def body(index: Var) -> Block:
        with b.inside(b.favouring(ast.Index(found.path, index), ast.element_type(found.type))):
            return b.block()

    return counted(b, first, last, body)


def from_loop(b: Builder) -> Stmt:
    """A loop with a counter of its own, which may make no trip at all."""
    trips, stride = ex.small(b, b.pick(TRIP_LIMITS)), b.pick([1, 1, 1, 1, -1, 2, 3])
    start = ZERO if b.chance(0.6) else ex.leaf(b)
    span = trips if stride == 1 else Binary(trips, "*", Const(stride))
    stop = span if start == ZERO else Binary(start, "+", span)
    name, counter = b.fresh("i"), Cell(INT, b.machine.value(start))
    step = ast.Update(Var(name), "+", Const(stride))
    with b.inside(b.keeping([counter, *b.inputs_of(stop)], repeats=True)):
        with b.declaring({name: counter}):
            do = b.block(1, 2) if b.chance(0.5) else []
            body = b.block(0 if do else 1, 3) if b.machine.value(trips) else unreached(b)
    parts: Block = [ast.Sequence(body), step]
    if do and not body:  # The shape of a do-while loop.
        do, parts, stop = [ast.Sequence(do), step], [], Binary(stop, "+", Const(stride))
    below, above = ("<=", ">=") if stride > 0 else (">=", "<=")
    loop = ast.Loop(Binary(Var(name), b.pick(["=", "=", below]), start), do,
                    parts if b.chance(0.7) else parts[::-1],
                    Binary(Var(name), b.pick(["=", "=", above]), stop))
    return ast.Local(INT, name, [loop], start, stop)


def fixed_loop(b: Builder) -> Stmt:
    """A loop between constants, stepped in several places, that itself runs twice."""
    start = b.pick([0, 0, 1, -3, 2**31 - 5, -2**31 + 2])
    amounts = b.pick([[1], [1], [-1], [2], [1, 2], [3, -1], [-2, -1]])
    stride, name = sum(amounts), b.fresh("i")
    stop = start + stride * b.between(1, 11)
    test, bound = "=", stop
    if stop == wrap(stop) and b.chance(0.4):
        sign = 1 if stride > 0 else -1
        test, bound = b.pick([(">=", stop), (">", stop - sign), (">", stop - stride)])
        test = test if stride > 0 else test.replace(">", "<")
    counter = Cell(INT, start)

    def body(_: Var) -> Block:
        with b.inside(b.keeping([counter])), b.declaring({name: counter}):
            do: Block = [ast.Sequence(b.block(1, 1)), ast.Sequence(b.some(updates.update))]
        steps = [ast.Update(Var(name), "+", Const(amount)) for amount in amounts]
        loop = ast.Loop(Binary(Var(name), "=", Const(start)), b.shuffled([*do, *steps]), [],
                        Binary(Var(name), test, Const(wrap(bound))))
        return [ast.Local(INT, name, [loop], Const(start), Const(wrap(stop)))]

    return counted(b, ZERO, ONE, body)


def search_loop(b: Builder) -> Stmt:
    """A loop that ends early when a condition holds; its counter stays behind as a result."""
    counter = ex.int_target(b)
    start = ex.expression_equal_to(b, b.machine.number(counter.path))
    entry = Binary(counter.path, "=", start)
    with b.inside(b.keeping(b.inputs_of(entry), repeats=True)):
        with b.inside(b.favouring(counter.path, INT)):
            stop = Binary(Binary(counter.path, "-", start), ">=", Const(b.between(1, 5)))
            exit_ = Binary(stop, b.pick(["||", "|"]), ex.condition_that_is(b, False))
            body = b.block(1, 2)
    if b.chance(0.3):
        entry = Binary(entry, "&&", ex.condition_that_is(b, True))
    return ast.Loop(entry, [], [ast.Sequence(body), ast.Update(counter.path, "+", ONE)], exit_)


def switch(b: Builder) -> Stmt:
    selector = ex.int_target(b) if b.chance(0.5) else None
    initial = selector.path if selector else ex.small(b, 6)
    value = b.machine.number(initial)
    labels = b.shuffled(wrap(value + offset) for offset in range(-2, 3))
    name, cell = b.fresh("s"), Cell(INT, value)
    path = selector.path if selector else Var(name)
    stride = b.pick([0, 7, 100]) if selector else 0  # Each arm that runs adds this to the selector.

    def arm() -> Block:
        with b.rehearsal():
            step: Block = [ast.Update(path, "+", Const(stride))] if stride else []
            return [ast.Sequence(b.block(1, 1)), *step]

    def group(count: int) -> ast.Cases:
        entries, mirrored = [labels.pop() for _ in range(count)], b.chance(0.5)
        exits = [wrap(label + stride * (k + 1 if mirrored else count - k))
                 for k, label in enumerate(entries)]
        return ast.Cases(entries, [arm() for _ in entries], exits, mirrored)

    with b.inside(b.keeping([cell, *b.inputs_of(initial)])):
        groups = [group(count) for count in b.pick([[1], [1, 1], [2], [3], [2, 1], [1, 2]])]
        made = ast.Switch(path, groups, b.block(0, 1), path)
    exits = [label for each in groups for label in each.exits]
    require(len(set(exits)) == len(exits), "two ways share an exit label")
    return made if selector else ast.Local(INT, name, [made], initial, initial)


def local_name(b: Builder) -> str:
    """Mostly a new name; sometimes that of a field, or a word that some dialects reserve."""
    if b.chance(0.9):
        return b.fresh("t")
    return b.pick(b.int_fields(b.here.owner) if b.chance(0.7) else SOFT_KEYWORDS)


def local(b: Builder) -> Stmt:
    name, entry = local_name(b), ex.expression(b, b.between(0, 2))
    cell, kind = Cell(INT, b.machine.value(entry)), b.rng.random()
    if b.fits_state():
        with b.declaring({name: cell}):
            body = b.block(2, 4)
        assert isinstance(cell.value, int)
        exit_ = ex.expression_equal_to(b, cell.value)
    else:
        step, exit_ = shift(b, entry) if kind < 0.2 else (None, entry)
        if kind > 0.6:
            step = ast.Update(Var(name), b.pick("+-^"), ex.expression(b, 1))
            exit_ = Binary(entry, step.op, step.value)
        with b.inside(b.keeping([cell, *b.inputs_of(entry, exit_)])), b.declaring({name: cell}):
            body = b.block(1, 3)
            if step:
                body = [ast.Sequence(body), *b.run(step), ast.Sequence(b.block(0, 2))]
    require(Var(name) not in ast.subexpressions(Binary(entry, "+", exit_)), "reads its own name")
    return ast.Local(INT, name, body, entry, exit_)


def move(b: Builder) -> Stmt:
    """Takes a cell's value into a local, and rebuilds the cell from it."""
    source, name = ex.int_target(b), b.fresh("t")
    op, amount = b.pick("+-^"), ex.constant(b)
    ways: list[tuple[Expr, Stmt]] = [(ZERO, ast.Swap(Var(name), source.path)),
                                     (source.path, ast.Update(source.path, "-", Var(name)))]
    entry, take = b.pick(ways)
    cell = Cell(INT, b.machine.value(entry))
    with b.inside(b.keeping([cell, *b.inputs_of(source.path)])), b.declaring({name: cell}):
        body = [*b.run(take), ast.Sequence(b.block(0, 2)),
                ast.Update(source.path, "^", Binary(Var(name), op, amount))]
    return ast.Local(INT, name, body, entry, Binary(source.path, ast.OPPOSITE_UPDATE[op], amount))


def uncomputing(b: Builder, setup: Callable[[], Block], body: Callable[[], Block]) -> ast.Within:
    """The setup may change anything, for it is undone; the body leaves alone what it touched."""
    mark = b.machine.mark()
    with b.inside(replace(b.here, protected=frozenset())):
        done = setup()
    with b.inside(b.keeping(b.machine.touched_since(mark))):
        return ast.Within(done, body())


def within(b: Builder) -> Stmt:
    return uncomputing(b, b.block, lambda: b.block(1, 2))


def pressure(b: Builder) -> Stmt:
    """Many variables that are all live across whatever stands in the middle."""
    values = {b.fresh("r"): ex.expression(b, 1) for _ in range(b.pick([5, 7, 9, 14, 32]))}
    cells = {name: Cell(INT, b.machine.value(e)) for name, e in values.items()}
    ring = [Var(name) for name in values]
    total: Expr = ring[0]
    for term in ring[1:]:
        total = Binary(total, b.pick("+-^"), term)

    def stir() -> Block:
        return b.run(*(ast.Update(x, b.pick("+-^"), y) for x, y in zip(ring[1:8], ring)))

    with b.inside(b.keeping([*cells.values(), *b.inputs_of(*values.values())])), b.declaring(cells):
        made: Stmt = uncomputing(b, stir, lambda: observed(b, total))
    for name, e in reversed(values.items()):
        made = ast.Local(INT, name, [made], e, e)
    return made
