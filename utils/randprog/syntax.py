"""The syntax tree of a generated program.

Types are spelled as in source. Expressions are never changed, so they may be shared; statements
are changed in place when a program is repaired or shrunk.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

INT = "int"
MAIN_CLASS = "Program"
CONSTRUCTOR = "constructor"
OPPOSITE_UPDATE = {"+": "-", "-": "+", "^": "^"}


def is_array(type_: str) -> bool:
    return type_.endswith("[]")


def is_vector(type_: str) -> bool:
    return type_.endswith(">")


def element_type(type_: str) -> str:
    return type_[:-2] if is_array(type_) else type_[len("vector<"):-1]


@dataclass(slots=True)
class Const:
    value: int
    spelling: str = ""


@dataclass(slots=True)
class Nil:
    pass


@dataclass(slots=True)
class Var:
    name: str


@dataclass(slots=True)
class Index:
    array: Path
    index: Expr


@dataclass(slots=True)
class Dot:
    owner: Path
    name: str


@dataclass(slots=True)
class Unary:
    """A negation, or with no operator the parentheses that make an argument a temporary."""

    op: str
    operand: Expr


@dataclass(slots=True)
class Binary:
    left: Expr
    op: str
    right: Expr


Path = Var | Index | Dot
Expr = Const | Nil | Var | Index | Dot | Unary | Binary
PATHS = (Var, Index, Dot)
THIS = Var("this")
ZERO, ONE, NIL = Const(0), Const(1), Nil()


def operands(e: Expr) -> tuple[Expr, ...]:
    match e:
        case Binary():
            return e.left, e.right
        case Index():
            return e.array, e.index
        case Dot():
            return (e.owner,)
        case Unary():
            return (e.operand,)
    return ()


def subexpressions(e: Expr) -> list[Expr]:
    found = [e]
    for part in found:
        found += operands(part)
    return found


def substitute(e: Expr, old: Expr, new: Expr) -> Expr:
    """Replaces an int expression wherever it occurs."""
    if e == old:
        return new
    match e:
        case Binary():
            return Binary(substitute(e.left, old, new), e.op, substitute(e.right, old, new))
        case Unary():
            return Unary(e.op, substitute(e.operand, old, new))
        case Index() | Dot():
            return substitute_indices(e, old, new)
    return e


def substitute_indices(path: Path, old: Expr, new: Expr) -> Path:
    match path:
        case Index():
            return Index(substitute_indices(path.array, old, new), substitute(path.index, old, new))
        case Dot():
            return Dot(substitute_indices(path.owner, old, new), path.name)
    return path


class Stmt:
    """A statement; `blocks` gives those nested in it."""

    def blocks(self) -> list[Block]:
        return []


Block = list[Stmt]


@dataclass(eq=False)
class Update(Stmt):
    target: Path
    op: str
    value: Expr


@dataclass(eq=False)
class Swap(Stmt):
    left: Path
    right: Path


@dataclass(eq=False)
class New(Stmt):
    type: str
    target: Path
    length: Expr | None = None
    undo: bool = False


@dataclass(eq=False)
class Copy(Stmt):
    type: str
    source: Path
    target: Path
    undo: bool = False


@dataclass(eq=False)
class Call(Stmt):
    receiver: Path | None
    name: str
    args: list[Expr]
    undo: bool = False


@dataclass(eq=False)
class Show(Stmt):
    value: Expr


@dataclass(eq=False)
class Print(Stmt):
    text: str


@dataclass(eq=False)
class If(Stmt):
    entry: Expr
    then: Block
    otherwise: Block
    exit: Expr

    def blocks(self) -> list[Block]:
        return [self.then, self.otherwise]


@dataclass(eq=False)
class Loop(Stmt):
    entry: Expr
    do: Block
    loop: Block
    exit: Expr

    def blocks(self) -> list[Block]:
        return [self.do, self.loop]


@dataclass(eq=False)
class Scoped(Stmt):
    """A statement that declares a variable for its body."""

    type: str
    name: str
    body: Block

    def blocks(self) -> list[Block]:
        return [self.body]


@dataclass(eq=False)
class Construct(Scoped):
    pass


@dataclass(eq=False)
class Local(Scoped):
    entry: Expr
    exit: Expr


@dataclass(eq=False)
class For(Scoped):
    entry: Expr
    exit: Expr


@dataclass(eq=False)
class Cases:
    """A group of a switch. Way k runs from `entries[k]` to `exits[k]`.

    It runs the arms from the kth on, or in the mirror form those up to the kth.
    """

    entries: list[int]
    arms: list[Block]
    exits: list[int]
    mirrored: bool

    def way(self, k: int) -> Block:
        return [s for arm in (self.arms[:k + 1] if self.mirrored else self.arms[k:]) for s in arm]


@dataclass(eq=False)
class Switch(Stmt):
    entry: Path
    groups: list[Cases]
    default: Block
    exit: Path

    def blocks(self) -> list[Block]:
        return [*(arm for group in self.groups for arm in group.arms), self.default]


@dataclass(eq=False)
class Sequence(Stmt):
    """Statements that stand or fall together. With `undo`, their inverse."""

    body: Block
    undo: bool = False

    def blocks(self) -> list[Block]:
        return [self.body]


@dataclass(eq=False)
class Within(Stmt):
    """`setup`, then `body`, then the inverse of `setup`."""

    setup: Block
    body: Block

    def blocks(self) -> list[Block]:
        return [self.setup, self.body]


def statements(block: Block) -> Iterator[Stmt]:
    for s in block:
        yield s
        for inner in s.blocks():
            yield from statements(inner)


Signature = tuple[str, int]  # A method's name and number of parameters.
MAIN: Signature = ("main", 0)


@dataclass(eq=False)
class Method:
    owner: str
    params: dict[str, str]
    body: Block


@dataclass(eq=False)
class Class:
    base: str | None
    fields: dict[str, str]
    methods: dict[Signature, Method] = field(default_factory=dict)


@dataclass(eq=False)
class Program:
    classes: dict[str, Class]
    inputs: dict[str, int] = field(default_factory=dict)
    terse: bool = False  # Whether to print the short forms and the sugar.

    def lineage(self, name: str) -> list[str]:
        """A class and its ancestors, nearest first."""
        base = self.classes[name].base
        return [name, *self.lineage(base)] if base else [name]

    def is_a(self, type_: str, wider: str) -> bool:
        return type_ == wider or (type_ in self.classes and wider in self.lineage(type_))

    def subclasses(self, name: str) -> list[str]:
        return [other for other in self.classes if self.is_a(other, name)]

    def fields(self, name: str) -> dict[str, str]:
        cls = self.classes[name]
        return self.fields(cls.base) | cls.fields if cls.base else cls.fields

    def methods(self) -> list[Method]:
        return [method for cls in self.classes.values() for method in cls.methods.values()]

    @property
    def main(self) -> Method:
        return self.classes[MAIN_CLASS].methods[MAIN]

    def drop_uncalled_methods(self) -> None:
        called = [MAIN]
        for signature in called:
            for method in filter(None, (c.methods.get(signature) for c in self.classes.values())):
                for s in statements(method.body):
                    if isinstance(s, Call) and (s.name, len(s.args)) not in called:
                        called.append((s.name, len(s.args)))
        for cls in self.classes.values():
            cls.methods = {key: method for key, method in cls.methods.items() if key in called}
