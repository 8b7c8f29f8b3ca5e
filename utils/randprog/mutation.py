"""Turns a valid program into invalid ones, each by one small edit."""

from __future__ import annotations

import pickle
import random
from collections.abc import Callable, Iterator

from . import syntax as ast
from .machine import Invalid, Machine
from .syntax import Block, Expr, Program, Stmt

EXPRESSIONS = (ast.Const, ast.Unary, ast.Binary, *ast.PATHS)
FUEL = 20_000
TRIES_A_MUTANT = 18
# The interpreter's own limits, and what the compiler would refuse.
NO_RUN_TIME_ERRORS = ("too long", "too deeply", "unknown", "this is changed")


class _Tracer(Machine):
    """Notes the statements that run, so that no edit is wasted on the others."""

    def __init__(self, program: Program) -> None:
        self.places: dict[tuple[int, int], tuple[Block, int]] = {}
        super().__init__(program, FUEL)

    def run(self, block: Block, undo: bool = False) -> None:
        self.places.update({(id(block), at): (block, at) for at in range(len(block))})
        super().run(block, undo)


def fault_of(program: Program) -> Invalid | None:
    """The run-time condition that the program breaks within a bounded run."""
    try:
        Machine(program, FUEL).run(program.main.body)
    except Invalid as fault:
        return None if any(words in str(fault) for words in NO_RUN_TIME_ERRORS) else fault
    except (TypeError, AssertionError, KeyError):  # An edit mixed up ints and references.
        pass
    return None


def _off_by_some(e: Expr, rng: random.Random) -> Expr:
    return ast.Binary(e, rng.choice("+-"), ast.Const(rng.choice([1, 1, 1, 2, 7])))


def _disturb(e: Expr, rng: random.Random) -> Expr:
    """Changes a number or an index in `e`, if it has one. A path stays a path."""
    match e:
        case ast.Const():
            return _off_by_some(e, rng)
        case ast.Index():
            return ast.Index(e.array, _off_by_some(e.index, rng))
        case ast.Dot() if isinstance(owner := _disturb(e.owner, rng), ast.PATHS):
            return ast.Dot(owner, e.name)
        case ast.Unary():
            return ast.Unary(e.op, _disturb(e.operand, rng))
        case ast.Binary() if rng.random() < 0.5:
            return ast.Binary(_disturb(e.left, rng), e.op, e.right)
        case ast.Binary():
            return ast.Binary(e.left, e.op, _disturb(e.right, rng))
    return e


def _change_operand(block: Block, at: int, rng: random.Random) -> None:
    s = block[at]
    if isinstance(s, ast.Call) and s.args:
        s.args = [_disturb(arg, rng) for arg in s.args]
    elif names := [name for name, part in vars(s).items() if isinstance(part, EXPRESSIONS)]:
        name = rng.choice(names)
        is_number = name == "length" or isinstance(s, ast.For) or (
            name == "value" and isinstance(s, ast.Update))
        vars(s)[name] = (_off_by_some if is_number else _disturb)(vars(s)[name], rng)


def _remove(block: Block, at: int, _: random.Random) -> None:
    del block[at]


def _repeat(block: Block, at: int, _: random.Random) -> None:
    block.insert(at, block[at])


def _move(block: Block, at: int, rng: random.Random) -> None:
    moved = block.pop(at)
    block.insert(rng.randint(0, len(block)), moved)


def _invert(block: Block, at: int, _: random.Random) -> None:
    block[at] = ast.Sequence([block[at]], undo=True)


def _undo_later(block: Block, at: int, rng: random.Random) -> None:
    """What stands between may have changed what the inverse needs."""
    block.insert(rng.randint(at + 1, len(block)), ast.Sequence([block[at]], undo=True))


EDITS: list[Callable[[Block, int, random.Random], None]] = [
    _change_operand, _change_operand, _change_operand, _remove, _repeat, _move, _invert,
    _undo_later]


def _has_loop(s: Stmt) -> bool:
    return isinstance(s, ast.Loop | ast.For)


def _mutate(program: Program, rng: random.Random, aims_at_uncall: bool) -> None:
    tracer = _Tracer(program)
    tracer.run(program.main.body)
    places = list(tracer.places.values())
    calls = [(block, at) for block, at in places if isinstance(block[at], ast.Call)]
    loops = [(block, at) for block, at in places if _has_loop(block[at])]
    if aims_at_uncall and calls:
        rng.choice([_invert, _undo_later, _undo_later])(*rng.choice(calls), rng)
    elif loops and rng.random() < 0.2:
        _change_operand(*rng.choice(loops), rng)
    elif places:
        rng.choice(EDITS)(*rng.choice(places), rng)


def _is_under_uncall(fault: Invalid) -> bool:
    is_undone = False
    for s in reversed(fault.trail[1:]):
        is_undone ^= isinstance(s, ast.Call | ast.Sequence) and s.undo
        if is_undone and isinstance(s, ast.Call):
            return True
    return False


def mutants(program: Program, seed: int, count: int) -> Iterator[Program]:
    """Up to `count` programs that fail. Every third does so under uncall, if it can."""
    rng, stored = random.Random(f"mutants of {seed}"), pickle.dumps(program)
    for number in range(count):
        for attempt in range(TRIES_A_MUTANT):
            mutant: Program = pickle.loads(stored)
            wants_uncall = number % 3 == 2 and attempt < TRIES_A_MUTANT * 2 // 3
            try:
                _mutate(mutant, rng, wants_uncall and attempt % 2 == 0)
            except Invalid:  # Even the original runs too long.
                return
            if not (fault := fault_of(mutant)) or (wants_uncall and not _is_under_uncall(fault)):
                continue
            # What follows the fault takes time to compile, though it affects the analyses.
            if rng.random() < 0.7:
                del mutant.main.body[mutant.main.body.index(fault.trail[-1]) + 1:]
                mutant.drop_uncalled_methods()
            if fault_of(mutant):
                yield mutant
                break
