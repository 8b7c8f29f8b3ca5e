"""Grows a program while running it.

A *maker* proposes a statement for the state that the machine is in, so it knows which references
are nil and which cells coincide. The proposal is kept only if it runs. A nested statement has been
tried in one state only; if it fails in another, as on a loop's second trip, it is taken out.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TypeVar

from . import syntax as ast
from .machine import Allocation, Cell, Invalid, Machine, require
from .syntax import INT, Block, Expr, Path, Stmt

T = TypeVar("T")
Maker = Callable[["Builder"], Stmt]

MAX_NESTING = 4
FUEL = 500  # The most statements that one proposal may run.
TRIES = 4


@dataclass
class Context:
    """What holds at a point of the source."""

    owner: str
    types: dict[str, str]  # Of the variables in scope.
    roots: list[tuple[Path, str]]  # Where paths start; a repeated one is more likely.
    expressions: list[Expr] = field(default_factory=list)  # Earlier ones, to use again.
    statements: list[Stmt] = field(default_factory=list)  # Likewise.
    protected: frozenset[Cell | Allocation] = frozenset()  # No statement may leave these changed.
    repeats: bool = False  # Whether the code should be valid in other states than this one.
    nesting: int = 0


class Builder:
    def __init__(self, rng: random.Random, program: ast.Program, budget: int) -> None:
        self.rng, self.program, self.budget = rng, program, budget
        self.machine = Machine(program, FUEL)
        self.here = self.class_context(ast.MAIN_CLASS)
        self.simple_makers: list[Maker] = []  # A repeated one is more likely.
        self.makers: list[Maker] = []
        self.operators: list[str] = []
        self.signatures: dict[ast.Signature, ast.Method] = {}  # With the topmost definition.
        self.accepted: list[tuple[Stmt, Block]] = []
        self.names = 0

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def pick(self, choices: Sequence[T]) -> T:
        require(choices, "nothing to choose from")
        return choices[int(self.rng.random() * len(choices))]

    def between(self, low: int, high: int) -> int:
        return self.pick(range(low, high + 1))

    def shuffled(self, items: Iterable[T]) -> list[T]:
        return sorted(items, key=lambda _: self.rng.random())

    def fresh(self, prefix: str) -> str:
        self.names += 1
        return f"{prefix}{self.names}"

    def fits_state(self) -> bool:
        """Whether to write something that is valid only in the present state."""
        return self.chance(0.04 if self.here.repeats else 0.45)

    def writable(self, cell: Cell) -> bool:
        return cell not in self.here.protected and cell.owner not in self.here.protected

    def class_context(self, owner: str) -> Context:
        fields = self.program.fields(owner)
        roots: list[tuple[Path, str]] = [(ast.Var(name), type_) for name, type_ in fields.items()]
        return Context(owner, fields | {ast.THIS.name: owner}, [*roots, (ast.THIS, owner)])

    @contextmanager
    def inside(self, context: Context) -> Iterator[None]:
        outer, variables = self.here, self.machine.variables
        self.here = context
        try:
            yield
        finally:
            self.here, self.machine.variables = outer, variables

    @contextmanager
    def rehearsal(self) -> Iterator[None]:
        """Takes back whatever is run meanwhile."""
        mark = self.machine.mark()
        try:
            yield
        finally:
            self.machine.roll_back(mark)

    def keeping(self, cells: Iterable[Cell | Allocation], repeats: bool = False) -> Context:
        return replace(self.here, protected=self.here.protected.union(cells),
                       repeats=repeats or self.here.repeats)

    def inputs_of(self, *expressions: Expr) -> list[Cell | Allocation]:
        mark = self.machine.mark()
        for e in expressions:
            self.machine.value(e)
        return self.machine.touched_since(mark)

    def favouring(self, path: Path, type_: str) -> Context:
        return replace(self.here, roots=self.here.roots + [(path, type_)] * 5)

    @contextmanager
    def declaring(self, cells: dict[str, Cell], types: Iterable[str] = ()) -> Iterator[None]:
        """Brings variables into scope; `types` overrides those of the cells."""
        here = self.here
        declared = dict(zip(cells, types or [cell.type for cell in cells.values()]))
        inner = Context(here.owner, here.types | declared, list(here.roots), [], [],
                        here.protected, here.repeats, here.nesting)
        if any(name in here.types for name in cells):
            inner.roots = [(ast.Var(name), type_) for name, type_ in here.types.items()
                           if name not in cells]
        else:
            inner.expressions, inner.statements = here.expressions[-4:], here.statements[-4:]
        inner.roots += [(ast.Var(name), type_) for name, type_ in declared.items()] * 3
        with self.inside(inner):
            self.machine.variables = self.machine.variables | cells
            yield

    def int_fields(self, owner: str) -> list[str]:
        return [name for name, type_ in self.program.fields(owner).items() if type_ == INT]

    def run(self, *block: Stmt) -> Block:
        self.machine.fuel = FUEL
        self.machine.run(list(block))
        return list(block)

    def block(self, low: int = 1, high: int = 3) -> Block:
        """Makes and runs about so many statements."""
        block: Block = []
        for _ in range(self.between(low, high) if self.budget > 0 else low):
            nests = self.budget > 0 and self.chance(1 - self.here.nesting / MAX_NESTING)
            self.extend(block, self.makers if nests else self.simple_makers)
        return block

    def some(self, *makers: Maker) -> Block:
        """Makes and runs a statement of each kind, where that is possible."""
        block: Block = []
        for maker in makers:
            self.extend(block, [maker])
        return block

    def extend(self, block: Block, makers: Sequence[Maker]) -> None:
        for _ in range(TRIES):
            first_nested = len(self.accepted)
            self.here.nesting += 1
            try:
                with self.rehearsal():
                    proposal = self.pick(makers)(self)
            except Invalid:
                continue
            finally:
                self.here.nesting -= 1
            if self.settle(proposal, dict(self.accepted[first_nested:])):
                block.append(proposal)
                self.accepted.append((proposal, block))
                self.budget -= 1
                if isinstance(proposal, (ast.Update, ast.Swap, ast.Call)):
                    self.here.statements.append(proposal)
                return

    def settle(self, proposal: Stmt, nested: dict[Stmt, Block]) -> bool:
        """Runs the proposal, without those of its nested statements that turn out to fail."""
        mark = self.machine.mark()
        for _ in range(TRIES):
            try:
                self.run(proposal)
                require(all(map(self.writable, self.machine.changed_since(mark))), "protected")
                return True
            except Invalid as problem:
                self.machine.roll_back(mark)
                # An inner proposal may have dropped a statement already.
                culprit = next((s for s in problem.trail if s in nested.get(s, ())), None)
                if culprit is None:
                    break
                nested.pop(culprit).remove(culprit)
        return False
