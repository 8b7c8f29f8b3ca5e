"""Makers of recursive methods, and of the lists and trees that they walk."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from . import calls, control, heap, updates
from . import expressions as ex
from . import syntax as ast
from .builder import Builder
from .machine import Cell, require
from .syntax import INT, NIL, ONE, THIS, ZERO, Binary, Block, Const, Dot, Expr, Path, Stmt, Var

NODE = "A"  # The class with links.


def links(b: Builder) -> list[str]:
    require(NODE in b.program.classes, "there are no objects")
    return [name for name, type_ in b.program.fields(NODE).items() if type_ == NODE]


def filler(b: Builder, probability: float) -> Stmt:
    return ast.Sequence(b.block(1, 2) if b.chance(probability) else [])


def add_passengers(b: Builder, site: calls.Site) -> None:
    """Arguments that are handed down: cells to accumulate in, and values."""
    for _ in range(b.between(1, 3)):
        site.args.append(calls.argument(b, INT, site.args))
        site.types.append(INT)


def handed_down(b: Builder, site: calls.Site, params: list[Var], first: int) -> list[Expr]:
    """The passengers of a recursive call: cells may change places, and values may change."""
    pairs = list(zip(params, site.args))[first:]
    cells: list[Expr] = [param for param, arg in pairs if isinstance(arg, ast.PATHS)]
    if b.chance(0.3):
        cells = b.shuffled(cells)
    if cells and b.chance(0.1) and (field := Var(b.pick(b.int_fields(b.here.owner)))) not in params:
        cells[0] = field
    return [cells.pop(0) if isinstance(arg, ast.PATHS)
            else param if b.chance(0.5) else Binary(param, b.pick("+^"), ex.constant(b))
            for param, arg in pairs]


def step(b: Builder, test: Expr, descend: Callable[[], Stmt], tail: bool) -> Stmt:
    """The `if` that decides whether to go deeper."""
    with b.inside(b.keeping(b.inputs_of(test))):
        with b.rehearsal():
            base: Block = [filler(b, 0.5)]
        deeper = [filler(b, 0.7), descend(), filler(b, 0 if tail else 0.7)]
    if b.chance(0.3):
        test, deeper, base = ex.negation(test), base, deeper
    return ast.If(test, deeper, base, ex.reworded(b, test) if b.chance(0.2) else test)


def fenced(b: Builder, inner: Callable[[], Stmt], tail: bool) -> Stmt:
    """Now and then puts one more conditional around a recursive call."""
    if b.chance(0.7):
        return inner()
    return step(b, ex.condition_that_is(b, b.chance(0.85)), lambda: fenced(b, inner, tail), tail)


def perhaps_narrowed(b: Builder, test: Expr) -> Expr:
    if b.chance(0.7):
        return test
    return Binary(test, b.pick(["&&", "&"]), Binary(ex.condition_that_is(b, True), "!=", ZERO))


def countdown(b: Builder) -> Stmt:
    """Recursion on a number: single, double or mutual, by call or uncall, in the tail or not."""
    receiver = calls.receiver_place(b)
    depth = Binary(ex.small(b, 4), "+", Const(b.between(0, 1)))
    site = calls.Site(receiver.path, receiver.type, [depth], [INT], b.chance(0.3))
    add_passengers(b, site)
    names = [b.fresh("down") for _ in range(b.pick([1, 1, 1, 2]))]
    tail = b.chance(0.5)

    def body(params: list[Var], callee: str) -> Block:
        n = params[0]

        def recur(smaller: Expr) -> Stmt:
            args = [smaller, *handed_down(b, site, params, 1)]
            return calls.call_on(b, THIS, callee, args, site.backwards != b.chance(0.12))

        def once() -> Stmt:
            kind, less = b.rng.random(), Binary(n, *b.pick([("-", ONE)] * 3 + [("/", Const(2))]))
            if kind < 0.4:
                return ast.Within([ast.Update(n, "-", ONE)], [recur(n)])
            if kind < 0.7:
                return recur(less)
            name = b.fresh("t")
            return ast.Local(INT, name, [recur(Var(name))], less, less)

        def descend() -> Stmt:
            return ast.Sequence([once(), filler(b, 0.5), once()]) if b.chance(0.2) else once()

        tests: list[Expr] = [Binary(n, ">", ZERO), Binary(n, "!=", ZERO), n]
        test = perhaps_narrowed(b, b.pick(tests))
        deeper = fenced(b, lambda: step(b, test, lambda: fenced(b, descend, tail), tail), tail)
        return [filler(b, 0.3), deeper, filler(b, 0 if tail else 0.3)]

    for name, callee in zip(names, reversed(names)):
        calls.define(b, site, name, lambda params: body(params, callee))
    return site.call(b, names[0])


def transfer(b: Builder) -> Stmt:
    """Recursion that uses up its counter, so that its exit assertion reads another variable."""
    depth, source, sink, name = ex.small(b, 5), b.fresh("t"), b.fresh("t"), b.fresh("drain")
    cells = {source: Cell(INT, b.machine.value(depth)), sink: Cell(INT)}
    receiver = calls.receiver_place(b)
    site = calls.Site(receiver.path, receiver.type, [Var(source), Var(sink)], [INT, INT],
                      b.chance(0.3))

    def body(params: list[Var]) -> Block:
        args = [*params[:2], *handed_down(b, site, params, 2)]
        deeper = [filler(b, 0.5), ast.Update(params[0], "-", ONE),
                  ast.Call(None, name, args, site.backwards),
                  ast.Update(params[1], "+", ONE), filler(b, 0.7)]
        return [ast.If(Binary(params[0], "=", ZERO), [filler(b, 0.5)], deeper,
                       Binary(params[1], "=", ZERO))]

    with b.inside(b.keeping([*cells.values(), *b.inputs_of(depth)])), b.declaring(cells):
        add_passengers(b, site)
        calls.define(b, site, name, body)
    return ast.Local(INT, source, [ast.Local(INT, sink, [site.call(b, name)], ZERO, depth)],
                     depth, ZERO)


def node_site(b: Builder) -> calls.Site:
    """A call on a node, if possible one that has a successor."""
    successors = links(b)
    found = ex.place(b, lambda p: b.program.is_a(p.type, NODE) and p.cell.value and (
        b.chance(0.1) or any(b.machine.value(Dot(p.path, link)) for link in successors)), tries=25)
    return calls.Site(found.path, NODE, [], [], b.chance(0.3))


def walk(b: Builder) -> Stmt:
    """A method that visits a list or a tree by calling itself on the successors."""
    site, name, tail = node_site(b), b.fresh("walk"), b.chance(0.6)
    add_passengers(b, site)
    followed = b.shuffled(links(b))[:b.between(1, 2)]

    def body(params: list[Var]) -> Block:
        def follow(link: str) -> Stmt:
            again = ast.Call(Var(link), name, handed_down(b, site, params, 0),
                             site.backwards != b.chance(0.08))
            return step(b, perhaps_narrowed(b, Binary(Var(link), "!=", NIL)), lambda: again, tail)

        first = filler(b, 0.9)
        visits = [fenced(b, partial(follow, link), tail) for link in followed]
        if len(visits) == 2 and b.chance(0.5):  # As in a search tree.
            test = ex.comparison(b, 0)
            visits = [ast.If(test, visits[:1], visits[1:], test)]
        return [first, *visits, filler(b, 0 if tail else 0.8)]

    calls.define(b, site, name, body)
    return site.call(b, name)


def search(b: Builder) -> Stmt:
    """Builds a search tree, and looks up a key with two tests that exclude each other."""
    root, fields, children = heap.vacancy(b), b.int_fields(NODE), links(b)
    require(root.type == NODE and bool(children), "not a place for a node")
    key, left, right = Var(b.pick(fields)), Var(children[0]), Var(children[-1])
    held, insert, find = Var(b.fresh("h")), b.fresh("insert"), b.fresh("find")

    def inserting(params: list[Var]) -> Block:
        node, wanted = params
        test = Binary(wanted, "<", key)

        def side(link: Var) -> Block:
            more = Binary(link, "!=", NIL)
            return [adoption(b, link, node),
                    ast.If(more, [ast.Call(link, insert, [node, wanted], False)], [], more)]

        return [ast.If(test, side(left), side(right), test)]

    def finding(params: list[Var]) -> Block:
        def side(link: Var, order: str) -> Stmt:
            test = Binary(Binary(params[0], order, key), b.pick(["&", "&&"]),
                          Binary(link, "!=", NIL))
            return ast.If(test, [ast.Call(link, find, [*params], False)], [], test)

        require(params[1] != key, "the parameter hides the key")
        visit = ast.Update(params[1], "+", Binary(key, "+", ONE))
        return [visit, side(left, "<"), side(right, ">")]

    made = b.run(heap.allocation(b, root.path, NODE))
    for count in range(b.between(2, 5)):
        value = Const(b.between(-4, 4))
        site = calls.Site(root.path, NODE, [held, value], [NODE, INT])
        with b.declaring({held.name: Cell(NODE)}):
            steps = b.run(heap.allocation(b, held, NODE))
            steps += b.run(ast.Update(Dot(held, key.name), "+", value))
            if count == 0:
                calls.define(b, site, insert, inserting)
            steps += b.run(site.call(b, insert))
        made.append(ast.Local(NODE, held.name, steps, NIL, NIL))
    site = calls.Site(root.path, NODE, [Const(b.between(-4, 4))], [INT], b.chance(0.3))
    site.args.append(ex.place(b, lambda p: p.type == INT and ex.can_write(b, p)).path)
    site.types.append(INT)
    calls.define(b, replace(site, backwards=False), find, finding)
    return ast.Sequence([*made, site.call(b, find)])


def walk_argument(b: Builder) -> Stmt:
    """A method that visits a list by passing itself the link, which may be nil."""
    start, name, link = node_site(b), b.fresh("visit"), b.pick(links(b))
    site = calls.Site(THIS, b.here.owner, [start.receiver], [NODE], start.backwards)
    add_passengers(b, site)

    def body(params: list[Var]) -> Block:
        node = params[0]
        again = ast.Call(None, name, [Dot(node, link), *handed_down(b, site, params, 1)],
                         site.backwards)
        with b.inside(b.favouring(Dot(node, b.pick(b.int_fields(NODE))), INT)):
            return [step(b, Binary(node, "!=", NIL), lambda: again, b.chance(0.6))]

    calls.define(b, site, name, body)
    return site.call(b, name)


def grow(b: Builder) -> Stmt:
    """A recursive method that allocates a list or a tree; its uncall may follow."""
    root, name, followed = heap.vacancy(b), b.fresh("grow"), links(b)[:b.between(1, 2)]
    require(root.type == NODE, "not a place for a node")
    depth = Binary(ex.small(b, 2), "+", Const(3 - len(followed)))
    site = calls.Site(root.path, NODE, [depth], [INT], b.chance(0.3))

    def body(params: list[Var]) -> Block:
        test, deeper = Binary(params[0], ">", ZERO), []
        for link in followed:
            deeper += [heap.allocation(b, Var(link), NODE),
                       ast.Call(Var(link), name, [Binary(params[0], "-", ONE)], site.backwards)]
        value = Binary(params[0], "^", ex.constant(b))
        label = ast.Update(Var(b.pick(b.int_fields(NODE))), "+", value)
        require(label.target != params[0], "the parameter hides the field")
        return [label, ast.If(test, deeper, [], test)]

    def build() -> Block:
        made = b.run(heap.allocation(b, root.path, NODE))
        calls.define(b, site, name, body)
        return made + b.run(site.call(b, name))

    if b.chance(0.7):
        return ast.Sequence(build())
    return control.uncomputing(b, build, lambda: b.some(b.pick([walk, walk_argument])))


def adoption(b: Builder, link: Var, node: Var) -> Stmt:
    """Hands `node` to `link` if that is nil."""
    both = b.pick(["&", "&&"])
    return ast.If(Binary(Binary(link, "=", NIL), both, Binary(node, "!=", NIL)),
                  [ast.Swap(link, node)], [],
                  Binary(Binary(link, "!=", NIL), both, Binary(node, "=", NIL)))


def append(b: Builder) -> Stmt:
    """Hands a new node down a list until it finds the end, as the textbook list does."""
    site, name, link, held = node_site(b), b.fresh("append"), Var(b.pick(links(b))), b.fresh("h")
    site.args, site.types = [Var(held)], [NODE]

    def body(params: list[Var]) -> Block:
        node, more = params[0], Binary(link, "!=", NIL)
        return [adoption(b, link, node), filler(b, 0.3),
                ast.If(more, [ast.Call(link, name, [node], site.backwards)], [], more)]

    with b.declaring({held: Cell(NODE)}):
        made = b.run(heap.allocation(b, Var(held), NODE))
        made += b.some(lambda b: updates.update_of(b, Dot(Var(held), b.int_fields(NODE)[0]), 1))
        calls.define(b, site, name, body)
    return ast.Local(NODE, held, [*made, site.call(b, name)], NIL, NIL)


def push(node: Var, link: str, head: Path) -> Block:
    return [ast.Swap(Dot(node, link), head), ast.Swap(head, node)]


def list_head(b: Builder) -> ex.Place:
    return ex.place(b, lambda p: p.type == NODE and ex.can_write(b, p))


def push_loop(b: Builder) -> Stmt:
    """A loop that puts new nodes at the front of a list."""
    link, head, node = b.pick(links(b)), list_head(b).path, Var(b.fresh("h"))

    def body(index: Var) -> Block:
        value = Binary(index, "+", ex.leaf(b))
        label = ast.Update(Dot(node, b.pick(b.int_fields(NODE))), "+", value)
        steps = [heap.allocation(b, node, NODE), label, *push(node, link, head)]
        return [ast.Local(NODE, node.name, steps, NIL, NIL)]

    return control.counted(b, ONE, ex.small(b, 4), body)


def reverse_loop(b: Builder) -> Stmt:
    """A loop that turns a list round, node by node."""
    link, head = b.pick(links(b)), list_head(b).path
    node, done = Var(b.fresh("h")), Var(b.fresh("h"))
    look = updates.observe(b, Dot(node, b.pick(b.int_fields(NODE))))
    steps = [ast.Sequence(push(node, link, head), undo=True), look, *push(node, link, done)]
    loop = ast.Loop(Binary(done, "=", NIL), [], [ast.Local(NODE, node.name, steps, NIL, NIL)],
                    Binary(head, "=", NIL))
    return ast.Local(NODE, done.name, [loop, ast.Swap(head, done)], NIL, NIL)
