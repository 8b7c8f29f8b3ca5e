"""Makers of statements that allocate, free, copy and move references."""

from __future__ import annotations

from . import calls, control, updates
from . import expressions as ex
from . import syntax as ast
from .builder import Builder
from .machine import Allocation, Cell, require
from .syntax import INT, NIL, Binary, Block, Const, Path, Stmt, Var

LENGTHS = [0, 1, 2, 2, 3, 4, 4, 4, 5, 8] * 3 + [14, 17, 31, 300]


def vacancy(b: Builder) -> ex.Place:
    return ex.place(b, lambda p: p.type != INT and not p.cell.value and ex.can_write(b, p))


def allocation(b: Builder, target: Path, type_: str) -> ast.New:
    if type_ in b.program.classes:
        choices = [c for c in b.program.subclasses(type_) if c != ast.MAIN_CLASS or b.chance(0.2)]
        return ast.New(b.pick(choices or [type_]), target)
    if ast.is_vector(type_):
        return ast.New(type_, target)
    if b.chance(0.3):
        return ast.New(type_, target, Binary(ex.small(b, 4), "+", Const(b.pick([0, 1, 2, 6]))))
    return ast.New(type_, target, Const(b.pick(LENGTHS)))


def fill(b: Builder, path: Path, type_: str) -> Block:
    """Gives some members of a new object or array a value."""
    def initialize(b: Builder) -> Stmt:
        part, part_type = ex.member(b, path, type_)
        if part_type == INT:
            return updates.update_of(b, part, 1)
        return allocation(b, part, part_type)

    if type_ in b.program.classes and isinstance(path, Var) and b.budget > 0 and b.chance(0.3):
        receiver = ex.Place(path, type_, b.machine.cell(path))
        return b.some(lambda b: calls.call_new_on(b, receiver, ast.CONSTRUCTOR))
    return b.some(*[initialize] * b.between(1, 2))


def new(b: Builder) -> Stmt:
    found = vacancy(b)
    made = b.run(allocation(b, found.path, found.type))
    return ast.Sequence([*made, ast.Sequence(fill(b, found.path, found.type))])


def new_either(b: Builder) -> Stmt:
    """An object whose class depends on a condition."""
    found, test = vacancy(b), ex.condition(b, 0)
    return ast.If(test, [allocation(b, found.path, found.type)],
                  [allocation(b, found.path, found.type)], test)


def delete(b: Builder) -> Stmt:
    """Clears and frees whatever it finds, so blocks are freed in any order."""
    found = ex.place(b, lambda p: isinstance(p.cell.value, Allocation) and ex.can_write(b, p)
                     and p.cell.value.references.value == 1)
    dead = b.machine.referent(found.path)
    block: Block = []
    for key, cell in list(dead.cells.items()):
        if cell.value:
            require(cell.type == INT and len(block) < 8, "too much to clear")
            require(isinstance(key, int) or key in b.program.fields(found.type), "a hidden field")
            part: Path = (ast.Index(found.path, Const(key)) if isinstance(key, int)
                          else ast.Dot(found.path, key))
            block += b.some(lambda b: updates.observe(b, part))
            block += b.run(ast.Update(part, b.pick("-^"), Const(b.machine.number(part))))
    length = ex.expression_equal_to(b, dead.length) if ast.is_array(dead.type) else None
    return ast.Sequence([*block, ast.New(dead.type, found.path, length, undo=True)])


def recycle(b: Builder) -> Stmt:
    """Frees a block, and soon takes another for the same type."""
    found, name = vacancy(b), b.fresh("h")
    kept = allocation(b, found.path, found.type)
    brief = [ast.New(kept.type, Var(name), kept.length, undo=undo) for undo in (False, True)]
    made = b.run(ast.Local(found.type, name, [*brief], NIL, NIL)) + b.block(0, 2) + b.run(kept)
    return ast.Sequence([*made, ast.Sequence(fill(b, found.path, found.type))])


def copy(b: Builder) -> Stmt:
    target = vacancy(b)
    source = ex.place(b, lambda p: p.type == target.type and p.cell is not target.cell
                      and (p.cell.value or b.chance(0.1)))
    return ast.Copy(target.type, source.path, target.path)


def uncopy(b: Builder) -> Stmt:
    """Drops one of two equal references, not always the one that was the copy."""
    target = ex.place(b, lambda p: isinstance(p.cell.value, Allocation) and ex.can_write(b, p)
                      and p.cell.value.references.value != 1)
    source = ex.place(b, lambda p: p.type == target.type and p.cell is not target.cell
                      and p.cell.value is target.cell.value, tries=20)
    return ast.Copy(target.type, source.path, target.path, undo=True)


def swap(b: Builder) -> Stmt:
    left = ex.place(b, lambda p: p.type != INT and ex.can_write(b, p))
    right = ex.place(b, lambda p: b.program.is_a(p.type, left.type) and ex.can_write(b, p)
                     and p.path != left.path)
    return ast.Swap(*b.shuffled([left.path, right.path]))


def alias(b: Builder) -> Stmt:
    """A local copy of a reference, used beside the original."""
    source, name = ex.place(b, lambda p: p.type != INT and p.cell.value), b.fresh("c")
    cell = Cell(source.type, source.cell.value)
    b.machine.share(cell.value, 1)
    with b.inside(b.keeping([cell, *b.inputs_of(source.path)])), b.declaring({name: cell}):
        with b.inside(b.favouring(source.path, source.type)):
            body = b.some(updates.aliased) + b.block(0, 2)
    if b.chance(0.6):
        return ast.Local(source.type, name, body, source.path, source.path)
    closing = ast.Copy(source.type, source.path, Var(name), undo=True)
    return ast.Local(source.type, name, [ast.Sequence(body), closing], source.path, NIL)


def used(b: Builder, variables: dict[str, Cell]) -> Stmt:
    """Fills new objects, uses them, and clears them again."""
    def setup() -> Block:
        return [ast.Sequence(fill(b, Var(name), cell.type)) for name, cell in variables.items()]

    name = b.pick(list(variables))
    part = ex.first_member(b, Var(name), variables[name].type)
    return control.uncomputing(b, setup, lambda: b.block(0, 1) + control.observed(b, part))


def construct(b: Builder) -> Stmt:
    type_, name = b.pick([c for c in b.program.classes if c != ast.MAIN_CLASS]), b.fresh("o")
    made = b.machine.allocate(type_, on_heap=False)
    variables = {name: Cell(type_, made)}
    with b.inside(b.keeping([made, variables[name]])), b.declaring(variables):
        return ast.Construct(type_, name, [used(b, variables)])


def lifetimes(b: Builder) -> Stmt:
    """Blocks that are taken in one order and given back in another."""
    variables = {b.fresh("h"): Cell(ex.reference(b).type) for _ in range(b.between(1, 4))}
    news = [allocation(b, Var(name), cell.type) for name, cell in variables.items()]
    with b.declaring(variables):
        mark = b.machine.mark()
        b.run(*news)
        with b.inside(b.keeping(b.machine.touched_since(mark))):
            body = [*news, used(b, dict(list(variables.items())[:2]))]
    body += b.shuffled(ast.New(s.type, s.target, s.length, undo=True) for s in news)
    for name, cell in variables.items():
        body = [ast.Local(cell.type, name, body, NIL, NIL)]
    return body[0]
