"""Makes a failing program small, keeping it valid and keeping its failure."""

from __future__ import annotations

import pickle
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from operator import delitem, setitem

from . import printer
from . import syntax as ast
from .machine import Invalid, expected_output
from .syntax import Block, Expr, Program

Edit = Callable[[], object]
MAX_REFITS = 4


def _blocks(program: Program) -> Iterator[Block]:
    for method in reversed(program.methods()):
        yield method.body
        for s in ast.statements(method.body):
            yield from s.blocks()


def _remove_statements(program: Program) -> Iterator[Edit]:
    """Later statements go first, since they may need the earlier ones."""
    for block in _blocks(program):
        length = len(block)
        while length:
            for end in range(len(block), length - 1, -length):
                yield partial(delitem, block, slice(end - length, end))
            length //= 3 if length > 2 else 2


def _unwrap_statements(program: Program) -> Iterator[Edit]:
    def splice(block: Block, at: int, inner: Block) -> None:
        block[at:at + 1] = inner

    for block in _blocks(program):
        for at, s in enumerate(block):
            for inner in s.blocks():
                yield partial(splice, block, at, inner)


def _simpler(e: Expr) -> Iterator[Expr]:
    if e not in (ast.ZERO, ast.ONE, ast.NIL):
        yield from (ast.ZERO, ast.ONE)
    if isinstance(e, ast.Unary):
        yield e.operand
    elif isinstance(e, ast.Binary):
        yield from (e.left, e.right)
        yield from (ast.Binary(left, e.op, e.right) for left in _simpler(e.left))
        yield from (ast.Binary(e.left, e.op, right) for right in _simpler(e.right))
    elif isinstance(e, ast.Index):
        yield from (ast.Index(e.array, index) for index in _simpler(e.index))


def _simplify_expressions(program: Program) -> Iterator[Edit]:
    for s in [s for block in _blocks(program) for s in block]:
        parts = vars(s)
        for name in ("value", "length", "entry", "exit", "target", "left", "right"):
            if parts.get(name) is not None:
                # An entry and an exit that are the same stay the same.
                twins = ["entry", "exit"] if parts[name] == parts.get("exit") else [name]
                needs_path = isinstance(s, ast.Switch) or name in ("target", "left", "right")
                for e in _simpler(parts[name]):
                    if isinstance(e, ast.PATHS) or not needs_path:
                        yield partial(parts.update, dict.fromkeys(twins, e))
        if isinstance(s, ast.Call):
            for at, arg in enumerate(s.args):
                yield from (partial(setitem, s.args, at, e) for e in _simpler(arg))


def _remove_parameter(program: Program, signature: ast.Signature, at: int) -> None:
    for s in [s for block in _blocks(program) for s in block]:
        if isinstance(s, ast.Call) and (s.name, len(s.args)) == signature:
            s.args = s.args[:at] + s.args[at + 1:]
    for cls in program.classes.values():
        if method := cls.methods.pop(signature, None):
            del method.params[list(method.params)[at]]
            cls.methods[signature[0], len(method.params)] = method


def _remove_declarations(program: Program) -> Iterator[Edit]:
    words = printer.source(program).translate(str.maketrans("[]()<>.,:-", " " * 10)).split()
    yield from (partial(delitem, program.inputs, name) for name in program.inputs)
    for name, cls in program.classes.items():
        if name != ast.MAIN_CLASS and words.count(name) == 1:
            yield partial(delitem, program.classes, name)
        for field in cls.fields:
            if words.count(field) == 1 and field not in program.inputs:
                yield partial(delitem, cls.fields, field)
        for signature in cls.methods:
            if signature != ast.MAIN:
                yield partial(delitem, cls.methods, signature)
            for at in range(signature[1]):
                yield partial(_remove_parameter, program, signature, at)


def make_valid(program: Program) -> bool:
    """Whether the program runs, once the exit expressions that an edit broke are constants."""
    for _ in range(MAX_REFITS):
        try:
            expected_output(program)
            return True
        except Invalid as problem:
            if problem.actual is None:
                break
            vars(problem.trail[0])["exit"] = ast.Const(problem.actual)
        except (TypeError, AssertionError, KeyError):  # An edit mixed up ints and references.
            break
    return False


def _weight(program: Program) -> tuple[int, int]:
    return len(printer.source(program)), len(program.inputs) + len(list(_blocks(program)))


def shrink(program: Program, still_fails: Callable[[Program], bool], seconds: float,
           admit: Callable[[Program], object] = make_valid) -> Program:
    """Applies edits for as long as one of them makes a lighter program that `admit` takes."""
    deadline, before = time.monotonic() + seconds, None
    while before != (before := _weight(program)):
        for edits in (_remove_statements, _unwrap_statements, _remove_declarations,
                      _simplify_expressions):
            position = 0
            while time.monotonic() < deadline:
                trial: Program = pickle.loads(pickle.dumps(program))
                edit = next(islice(edits(trial), position, None), None)
                if edit is None:
                    break
                edit()
                trial.drop_uncalled_methods()
                if admit(trial) and _weight(trial) < _weight(program) and still_fails(trial):
                    program = trial
                else:
                    position += 1
    return program
