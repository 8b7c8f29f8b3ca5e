"""Makers of calls. A new method is written at its first call, with the real arguments bound."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from . import control, updates
from . import expressions as ex
from . import syntax as ast
from .builder import Builder
from .machine import Allocation, Cell, Invalid, require
from .syntax import INT, THIS, Block, Expr, Path, Stmt, Var


@dataclass
class Site:
    """A call whose method is yet to be written."""

    receiver: Path
    owner: str  # The class that will declare it.
    args: list[Expr]
    types: list[str]
    backwards: bool = False  # Whether the method is the inverse of what this call is to do.

    def call(self, b: Builder, name: str) -> ast.Call:
        return call_on(b, self.receiver, name, self.args, self.backwards)


def call_on(b: Builder, receiver: Path, name: str, args: list[Expr], undo: bool) -> ast.Call:
    return ast.Call(None if receiver == THIS and b.chance(0.9) else receiver, name, args, undo)


def receiver_place(b: Builder, wider: str | None = None) -> ex.Place:
    def fits(p: ex.Place) -> bool:
        return (p.type in b.program.classes and bool(p.cell.value)
                and b.program.is_a(p.type, wider or p.type))

    this = ex.Place(THIS, b.here.owner, b.machine.cell(THIS))
    if fits(this) and b.chance(0.4):
        return this
    return ex.place(b, fits, tries=20)


def temporary(b: Builder) -> Expr:
    e = ex.expression(b, 1)
    return ast.Unary("", e) if isinstance(e, ast.PATHS) else e


def argument(b: Builder, type_: str, others: list[Expr]) -> Expr:
    passed = b.machine.bind(others)
    try:
        if b.chance(0.8 if type_ == INT else 0.97):
            return ex.place(b, lambda p: b.program.is_a(p.type, type_)
                            and p.cell not in passed).path
    except Invalid:
        pass
    return temporary(b) if type_ == INT else ast.NIL


def new_site(b: Builder, receiver: ex.Place, count: int) -> Site:
    """Often passes a cell together with another way to it: its object, or its array."""
    site = Site(receiver.path, b.pick(b.program.lineage(receiver.type)), [], [], b.chance(0.3))
    with b.inside(b.favouring(receiver.path, receiver.type) if b.chance(0.4) else b.here):
        if count >= 2 and b.chance(0.5):
            holder = ex.reference(b)
            site.args.append(holder.path)
            site.types.append(b.pick(b.program.lineage(holder.type))
                              if holder.type in b.program.classes else holder.type)
            if holder.cell.value and b.chance(0.7):
                path, type_ = ex.member(b, holder.path, holder.type)
                site.args.append(path)
                site.types.append(type_)
        while len(site.args) < count:
            site.types.append(INT if b.chance(0.85) else ex.reference(b).type)
            site.args.append(argument(b, site.types[-1], site.args))
    return site


def method_name(b: Builder, site: Site) -> str:
    """Mostly a new name; sometimes that of a field, or of a method with another arity."""
    if b.chance(0.15):
        name = b.pick([*b.int_fields(site.owner), *(name for name, _ in b.signatures)])
        if (name, len(site.args)) not in b.signatures and name != ast.CONSTRUCTOR:
            return name
    return b.fresh("m")


def stand_in(b: Builder, class_name: str) -> Allocation:
    made = b.machine.allocate(class_name)
    for name in b.int_fields(class_name):
        made.cells[name].value = ex.number(b)
    return made


def write_method(b: Builder, site: Site, owner: str, body: Callable[[list[Var]], Block],
                 repeats: bool) -> ast.Method:
    mark = b.machine.mark()
    this, cells = b.machine.referent(site.receiver), b.machine.bind(site.args)
    fixed: list[Cell | Allocation] = b.machine.touched_since(mark)
    fixed += [cell for arg, cell in zip(site.args, cells) if not isinstance(arg, ast.PATHS)]
    names = [b.fresh("p") for _ in cells]
    if names and b.chance(0.1):
        names[-1] = b.pick(b.int_fields(owner))
    context = replace(b.class_context(owner), protected=b.here.protected.union(fixed),
                      repeats=repeats or b.here.repeats,
                      nesting=max(1, b.here.nesting - b.between(0, 1)))
    with b.rehearsal(), b.inside(context):
        this = this if b.program.is_a(this.type, owner) else stand_in(b, owner)
        b.machine.variables = b.machine.frame(this, owner)
        with b.declaring(dict(zip(names, cells)), site.types):
            made = body([Var(name) for name in names])
    return ast.Method(owner, dict(zip(names, site.types)), [ast.Sequence(made, site.backwards)])


def define(b: Builder, site: Site, name: str, body: Callable[[list[Var]], Block],
           repeats: bool = True) -> None:
    """Writes a method, and overrides it in some subclasses."""
    b.budget -= 1
    owners = [cls for cls in b.program.subclasses(site.owner)
              if cls == site.owner or b.chance(0.4 if b.budget > 0 else 0.1)]
    methods = {owner: write_method(b, site, owner, body, repeats) for owner in owners}
    signature = name, len(site.args)
    require(signature not in b.signatures, "a nested method has taken the name")
    b.signatures[signature] = methods[site.owner]
    for owner, method in methods.items():
        b.program.classes[owner].methods[signature] = method


def call_new_on(b: Builder, receiver: ex.Place, name: str | None = None) -> ast.Call:
    site = new_site(b, receiver, b.pick([0, 1, 1, 2, 2, 2, 3, 3, 4]))
    name = name or method_name(b, site)
    if name == ast.CONSTRUCTOR:
        site.backwards = False

    def body(_: list[Var]) -> Block:
        return (b.some(updates.aliased) if b.chance(0.3) else []) + b.block(1, 4)

    define(b, site, name, body, repeats=b.chance(0.7))
    return site.call(b, name)


def call_new(b: Builder) -> Stmt:
    return call_new_on(b, receiver_place(b))


def call_wide(b: Builder) -> Stmt:
    """A method with more parameters than there may be registers."""
    receiver = receiver_place(b)
    site = new_site(b, receiver, b.pick([6, 8, 12, 33]))

    def body(params: list[Var]) -> Block:
        total: Expr = ast.ONE
        for param, type_ in zip(params[3:], site.types[3:]):
            term: Expr = param if type_ == INT else ast.Binary(param, "=", ast.NIL)
            total = ast.Binary(total, b.pick("+-^"), term)
        return b.block(1, 3) + control.observed(b, total)

    name = method_name(b, site)
    define(b, site, name, body)
    return site.call(b, name)


def call_known(b: Builder) -> Stmt:
    """Calls a method again, with other arguments that may alias in other ways."""
    (name, _), method = b.pick(list(b.signatures.items())[-6:])
    receiver = receiver_place(b, method.owner)
    args: list[Expr] = []
    for type_ in method.params.values():
        args.append(argument(b, type_, args))
    return call_on(b, receiver.path, name, args, b.chance(0.4))


def call_and_uncall(b: Builder) -> Stmt:
    """Computes, uses the result, and uncomputes."""
    return control.uncomputing(b, lambda: b.some(b.pick([call_new, call_new, call_known])),
                               lambda: b.block(1, b.between(1, 2)))
