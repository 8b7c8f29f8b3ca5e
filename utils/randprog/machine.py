"""Runs a generated program in either direction, and refuses any step that is not valid.

Every store is logged, so that the generator can try a statement and take it back.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import syntax as ast
from .syntax import INT, Block, Expr, Path, Stmt

MAX_CALL_DEPTH = 24
MAX_LENGTH = 400  # Of an array, and of the part of a vector that is written.
READ_ONLY = "read-only"  # The type of the cell `this`: no value fits it.


class Invalid(Exception):
    """A run-time condition failed. `trail` holds the statements being run, innermost first."""

    def __init__(self, reason: str, actual: int | None = None) -> None:
        super().__init__(reason)
        self.actual = actual  # What an exit expression should have been, where that is a number.
        self.trail: list[Stmt] = []


def require(holds: object, reason: str) -> None:
    if not holds:
        raise Invalid(reason)


@dataclass(eq=False, slots=True)
class Cell:
    type: str
    value: Value = 0
    owner: Allocation | None = None


class Allocation:
    """An object, an array or a vector. Its cells come into being when first named."""

    def __init__(self, type_: str, length: int = 0, on_heap: bool = True) -> None:
        self.type, self.length, self.on_heap = type_, length, on_heap
        self.cells: dict[str | int, Cell] = {}
        self.references = Cell(INT, 1, self)


Value = int | Allocation  # Nil is 0.
Mark = tuple[int, int, int]


def wrap(number: int) -> int:
    return ((number + 0x8000_0000) & 0xFFFF_FFFF) - 0x8000_0000


def _divide(a: int, b: int) -> int:
    require(b, "division by zero")
    return a // b if (a < 0) == (b < 0) else -(-a // b)


def _remainder(a: int, b: int) -> int:
    return a - b * _divide(a, b)


OPERATORS: dict[str, Callable[[Any, Any], int]] = {
    "+": operator.add, "-": operator.sub, "^": operator.xor, "&": operator.and_, "|": operator.or_,
    "*": operator.mul, "/": _divide, "%": _remainder,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "=": operator.eq, "!=": operator.ne,
}


class Machine:
    def __init__(self, program: ast.Program, fuel: int) -> None:
        self.program = program
        self.fuel = fuel  # How many more statements may run.
        self.depth = 0
        self.stores: list[tuple[Cell, Value]] = []
        self.reads: list[Cell | Allocation] = []  # Also what `new` made, for `delete` reads it.
        self.output: list[str] = []
        self.main_object = self.allocate(ast.MAIN_CLASS, on_heap=False)
        for name, value in program.inputs.items():
            self.main_object.cells[name].value = value
        self.variables = self.frame(self.main_object, ast.MAIN_CLASS)
        self.rules: dict[type, Callable[[Any, bool], None]] = {
            ast.Update: self.update, ast.Swap: self.swap, ast.New: self.new, ast.Copy: self.copy,
            ast.Call: self.call, ast.Show: self.show, ast.Print: self.print, ast.If: self.branch,
            ast.Loop: self.loop, ast.For: self.count, ast.Switch: self.switch,
            ast.Local: self.local, ast.Construct: self.construct, ast.Within: self.within,
            ast.Sequence: lambda s, undo: self.run(s.body, undo != s.undo),
        }

    def mark(self) -> Mark:
        return len(self.stores), len(self.reads), len(self.output)

    def roll_back(self, mark: Mark) -> None:
        for cell, value in reversed(self.stores[mark[0]:]):
            cell.value = value
        del self.stores[mark[0]:], self.reads[mark[1]:], self.output[mark[2]:]

    def changed_since(self, mark: Mark) -> list[Cell]:
        oldest = dict(reversed(self.stores[mark[0]:]))
        return [cell for cell, value in oldest.items() if cell.value != value]

    def touched_since(self, mark: Mark) -> list[Cell | Allocation]:
        return self.reads[mark[1]:] + [cell for cell, _ in self.stores[mark[0]:]]

    def store(self, cell: Cell, value: Value) -> None:
        if cell.type != INT:
            require(cell.type != READ_ONLY, "this is changed")
            if isinstance(value, Allocation):
                require(self.program.is_a(value.type, cell.type), "wrong class")
        self.stores.append((cell, cell.value))
        cell.value = value

    def allocate(self, type_: str, length: int = 0, on_heap: bool = True) -> Allocation:
        made = Allocation(type_, length, on_heap)
        if type_ in self.program.classes:
            for name, field_type in self.program.fields(type_).items():
                made.cells[name] = Cell(field_type, 0, made)
        self.reads.append(made)
        return made

    def share(self, value: Value, change: int) -> None:
        if isinstance(value, Allocation):
            assert isinstance(value.references.value, int)
            self.store(value.references, value.references.value + change)
            require(value.references.value, "the last reference is dropped")

    def frame(self, this: Allocation, owner: str) -> dict[str, Cell]:
        variables = {name: this.cells[name] for name in self.program.fields(owner)}
        variables[ast.THIS.name] = Cell(READ_ONLY, this)
        return variables

    def value(self, e: Expr) -> Value:
        if type(e) is ast.Const:
            return e.value
        if type(e) is ast.Binary:
            left = self.value(e.left)
            if e.op == "&&":
                return 1 if left and self.value(e.right) else 0
            if e.op == "||":
                return 1 if left or self.value(e.right) else 0
            return wrap(OPERATORS[e.op](left, self.value(e.right)))
        if isinstance(e, ast.PATHS):
            cell = self.cell(e)
            self.reads.append(cell)
            return cell.value
        if type(e) is ast.Unary:
            return wrap(-self.number(e.operand)) if e.op else self.value(e.operand)
        return 0

    def number(self, e: Expr) -> int:
        value = self.value(e)
        assert isinstance(value, int)
        return value

    def referent(self, path: Path) -> Allocation:
        value = self.value(path)
        if isinstance(value, int):
            raise Invalid("nil is used")
        return value

    def cell(self, path: Path) -> Cell:
        if isinstance(path, ast.Var):
            if path.name not in self.variables:
                raise Invalid("unknown variable")
            return self.variables[path.name]
        if isinstance(path, ast.Dot):
            return self.referent(path.owner).cells[path.name]
        array, index = self.referent(path.array), self.number(path.index)
        require(index >= 0 and (index < array.length or ast.is_vector(array.type)), "bounds")
        if index not in array.cells:
            array.cells[index] = Cell(ast.element_type(array.type), 0, array)
        return array.cells[index]

    def target(self, path: Path) -> Cell:
        """The cell of a path that may be written."""
        if isinstance(path, ast.Index):
            require(self.number(path.index) < MAX_LENGTH, "a vector grows too long")
        return self.cell(path)

    def run(self, block: Block, undo: bool = False) -> None:
        for s in reversed(block) if undo else block:
            self.spend()
            try:
                self.rules[type(s)](s, undo)
            except Invalid as problem:
                problem.trail.append(s)
                raise

    def spend(self) -> None:
        self.fuel -= 1
        if self.fuel < 0:
            raise Invalid("the run is too long")

    def run_with(self, s: ast.Scoped, cell: Cell, undo: bool) -> None:
        outer = self.variables
        self.variables = outer | {s.name: cell}
        try:
            self.run(s.body, undo)
        finally:
            self.variables = outer

    def update(self, s: ast.Update, undo: bool) -> None:
        start = len(self.reads)
        cell, operand = self.target(s.target), self.value(s.value)
        require(cell not in self.reads[start:], "an update reads its own cell")
        op = ast.OPPOSITE_UPDATE[s.op] if undo else s.op
        self.store(cell, wrap(OPERATORS[op](cell.value, operand)))

    def swap(self, s: ast.Swap, undo: bool) -> None:
        left, right = self.target(s.left), self.target(s.right)
        held = left.value
        self.store(left, right.value)
        self.store(right, held)
        require(self.cell(s.left) is left and self.cell(s.right) is right, "a path changes")

    def new(self, s: ast.New, undo: bool) -> None:
        cell, length = self.target(s.target), self.number(s.length or ast.ZERO)
        if undo == s.undo:
            require(cell.value == 0 and 0 <= length <= MAX_LENGTH, "new cannot be done")
            self.store(cell, self.allocate(s.type, length))
        else:
            dead = self.referent(s.target)
            require((dead.type, dead.length, dead.on_heap) == (s.type, length, True), "bad delete")
            self.release(dead)
            self.store(cell, 0)
        require(self.cell(s.target) is cell and self.number(s.length or ast.ZERO) == length,
                "a path or length changes")

    def release(self, dead: Allocation) -> None:
        require(dead.references.value == 1, "a copy is live")
        require(not any(cell.value for cell in dead.cells.values()), "a field is not zero")

    def copy(self, s: ast.Copy, undo: bool) -> None:
        source, target = self.target(s.source), self.target(s.target)
        value, making = self.value(s.source), undo == s.undo
        require(source is not target and target.value == (0 if making else value), "bad copy")
        self.share(value, 1 if making else -1)
        self.store(target, value if making else 0)
        require(self.cell(s.source) is source and self.cell(s.target) is target, "a path changes")

    def show(self, s: ast.Show, undo: bool) -> None:
        self.output.append(f"<int> {self.number(s.value)}")

    def print(self, s: ast.Print, undo: bool) -> None:
        self.output.append(s.text)

    def within(self, s: ast.Within, undo: bool) -> None:
        self.run(s.setup)
        self.run(s.body, undo)
        self.run(s.setup, True)

    def branch(self, s: ast.If, undo: bool) -> None:
        first, last = (s.exit, s.entry) if undo else (s.entry, s.exit)
        taken = bool(self.value(first))
        self.run(s.then if taken else s.otherwise, undo)
        if bool(self.value(last)) != taken:
            raise Invalid("fi", None if undo else int(taken))

    def loop(self, s: ast.Loop, undo: bool) -> None:
        first, last = (s.exit, s.entry) if undo else (s.entry, s.exit)
        require(self.value(first), "from is false on entry")
        self.run(s.do, undo)
        while not self.value(last):
            self.run(s.loop, undo)
            require(not self.value(first), "from is true on a repeat")
            self.run(s.do, undo)
            self.spend()

    def count(self, s: ast.For, undo: bool) -> None:
        bounds = self.number(s.entry), self.number(s.exit)
        first, last = bounds[::-1] if undo else bounds
        for number in range(first, last + 1) if first <= last else range(first, last - 1, -1):
            counter = Cell(INT, number)
            self.run_with(s, counter, undo)
            require((counter.value, self.value(s.entry), self.value(s.exit)) == (number, *bounds),
                    "the counter or a bound changes")
            self.spend()

    def switch(self, s: ast.Switch, undo: bool) -> None:
        def way(at_exit: bool) -> tuple[ast.Cases, int] | None:
            value = self.number(s.exit if at_exit else s.entry)
            for group in s.groups:
                if value in (labels := group.exits if at_exit else group.entries):
                    return group, labels.index(value)
            return None

        taken = way(undo)
        self.run(taken[0].way(taken[1]) if taken else s.default, undo)
        require(way(not undo) == taken, "the exit selects another case")

    def local(self, s: ast.Local, undo: bool) -> None:
        first, last = (s.exit, s.entry) if undo else (s.entry, s.exit)
        cell = Cell(s.type, self.value(first))
        self.share(cell.value, 1)
        self.run_with(s, cell, undo)
        if cell.value != self.value(last):
            actual = cell.value if isinstance(cell.value, int) else None
            raise Invalid("delocal", actual if s.type == INT and not undo else None)
        self.share(cell.value, -1)

    def construct(self, s: ast.Construct, undo: bool) -> None:
        made = self.allocate(s.type, on_heap=False)
        cell = Cell(s.type, made)
        self.run_with(s, cell, undo)
        require(cell.value is made, "destruct of another object")
        self.release(made)

    def bind(self, args: list[Expr]) -> list[Cell]:
        """The cells that a call passes; an argument that is no path gets a temporary."""
        cells = [self.target(a) if isinstance(a, ast.PATHS)
                 else Cell(READ_ONLY if a == ast.NIL else INT, self.value(a)) for a in args]
        require(len(set(cells)) == len(cells), "a cell is passed twice")
        return cells

    def dispatch(self, this: Allocation, signature: ast.Signature) -> ast.Method:
        for name in self.program.lineage(this.type):
            if method := self.program.classes[name].methods.get(signature):
                return method
        raise Invalid("unknown method")

    def call(self, s: ast.Call, undo: bool) -> None:
        require(self.depth < MAX_CALL_DEPTH, "the calls nest too deeply")
        receiver = s.receiver or ast.THIS
        this, cells = self.referent(receiver), self.bind(s.args)
        method, before = self.dispatch(this, (s.name, len(cells))), [c.value for c in cells]
        caller = self.variables
        self.variables = self.frame(this, method.owner) | dict(zip(method.params, cells))
        self.depth += 1
        try:
            self.run(method.body, undo != s.undo)
        finally:
            self.variables = caller
            self.depth -= 1
        require(self.value(receiver) is this, "the receiver changes")
        for arg, cell, value in zip(s.args, cells, before):
            if isinstance(arg, ast.PATHS):
                require(self.cell(arg) is cell, "a path changes")
            else:
                require(cell.value == value == self.value(arg), "a temporary changes")

    def printed(self) -> str:
        """What pisa-sim would print if the program ended now."""
        text = "".join(self.output)
        lines = text.removesuffix("\n").split("\n") if text else []
        for name, cell in self.main_object.cells.items():
            value = cell.value
            if isinstance(value, int):
                lines.append(f"{name} = {value if cell.type == INT else 'nil'}")
            elif value.type in ("int[]", "vector<int>"):
                held = {int(i): part.value for i, part in value.cells.items() if part.value}
                length = max(value.length, max(held, default=-1) + 1)
                lines += [f"{name}[{i}] = {held.get(i, 0)}" for i in range(length)]
            else:
                lines.append(f"{name} = <ref>")
        return "".join(line + "\n" for line in lines)


def expected_output(program: ast.Program, and_back: bool = False) -> str:
    """What the program prints, perhaps with `main` undone after it. Raises Invalid."""
    machine = Machine(program, fuel=100_000)
    machine.run(program.main.body)
    if and_back:
        machine.run(program.main.body, undo=True)
    return machine.printed()
