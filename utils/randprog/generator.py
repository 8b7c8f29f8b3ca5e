"""Makes the program of a seed.

Each program draws its own classes, operators and mix of statements. Leaving features out makes
the others meet more often, and lets the optimizer see programs without a heap or without output.
"""

from __future__ import annotations

import random
from collections.abc import Iterator

from . import calls, control, facts, heap, recursion, updates
from . import expressions as ex
from . import syntax as ast
from .builder import Builder, Maker
from .machine import Allocation
from .syntax import INT, MAIN_CLASS, Class, Path

DEFAULT_SIZE = 45
DIGEST = "digest"

Weights = dict[Maker, int]
SIMPLE: Weights = {updates.swap: 3, updates.echo: 2, updates.aliased: 1, calls.call_known: 4}
SIMPLE_HEAP: Weights = {heap.swap: 2, heap.copy: 2, heap.uncopy: 1, heap.new_either: 1}
NESTED: Weights = {
    control.branch: 7, control.local: 5, control.from_loop: 4, control.for_loop: 2,
    control.search_loop: 1, control.switch: 1, control.within: 2, control.move: 1,
    control.order_pair: 1, control.pressure: 1, updates.large_update: 1, calls.call_new: 9,
    calls.call_and_uncall: 3, calls.call_wide: 1, recursion.countdown: 3, recursion.transfer: 1,
    control.fixed_loop: 2,
    facts.bounded: 2, facts.counter_range: 2, facts.two_counters: 2, facts.nested_uncomputing: 1,
    facts.constant_calls: 1,
}
NESTED_HEAP: Weights = {heap.new: 3, heap.delete: 3, heap.alias: 3, heap.lifetimes: 2,
                        control.nil_guard: 2, control.sweep: 3, updates.shifting_swap: 1,
                        heap.recycle: 1, facts.neighbours: 2, facts.sliding: 3}
NESTED_OBJECTS: Weights = {
    heap.construct: 2, recursion.walk: 5, recursion.walk_argument: 2, recursion.grow: 2,
    recursion.append: 2, recursion.search: 1, recursion.push_loop: 1, recursion.reverse_loop: 1,
}


def _declare(prefix: str, types: list[str]) -> dict[str, str]:
    return {f"{prefix}{i}": type_ for i, type_ in enumerate(types)}


def _classes(rng: random.Random) -> dict[str, Class]:
    def some(probability: float, *types: str) -> list[str]:
        return [type_ for type_ in types if rng.random() < probability]

    arrays = some(0.55, "int[]")
    vectors = some(0.15, "vector<int>")
    held = arrays + some(0.6, *arrays) + vectors + some(0.4, *(f"vector<{v}>" for v in vectors))
    classes, base = {}, None
    if rng.random() < 0.7:
        node = [INT, "A", *some(0.5, INT, "A"), *some(0.25, MAIN_CLASS, *arrays, *vectors)]
        rng.shuffle(node)
        classes["A"] = Class(None, _declare("a", node))
        for name in "BCD"[:rng.randrange(4)]:
            parent = rng.choice([*classes, *some(0.3, "")])
            own = some(0.6, INT) + some(0.2, INT, "A") if parent else [INT, *some(0.6, "A", INT)]
            classes[name] = Class(parent or None, _declare(name.lower(), own))
        held += ["A", *some(0.6, *classes), *some(0.35, "A", "A[]")]
        held += some(0.5, "vector<A>") if vectors else []
        base = "A" if rng.random() < 0.12 else None
    held += [INT] * rng.randint(4, 7)
    rng.shuffle(held)
    return classes | {MAIN_CLASS: Class(base, _declare("x", held))}


def _mix(b: Builder, weights: Weights) -> list[Maker]:
    return [maker for maker, weight in weights.items()
            for _ in range(weight * b.pick([0, 1, 1, 1, 1, 3]))]


def _choose_features(b: Builder) -> list[Maker]:
    """Fills in the builder's choices, and returns the makers that begin `main`."""
    b.operators = list("+++--^^&|") + (list("**/%") if b.chance(0.45) else [])
    b.simple_makers = [updates.update] * 14 + _mix(b, SIMPLE)
    b.simple_makers += [updates.output] * (3 if b.chance(0.2) else 0)
    b.simple_makers += [updates.arithmetic] * (4 if "/" in b.operators else 0)
    nested = _mix(b, NESTED)
    opening: list[Maker] = []
    references = sum(type_ != INT for type_ in b.program.fields(MAIN_CLASS).values())
    if references:
        b.simple_makers += _mix(b, SIMPLE_HEAP)
        nested += _mix(b, NESTED_HEAP)
        opening += [heap.new] * b.between(references // 2, references)
        opening += [heap.copy] * b.between(0, 2)
    if recursion.NODE in b.program.classes:
        nested += _mix(b, NESTED_OBJECTS)
        opening.insert(0, b.pick([recursion.push_loop, recursion.grow, heap.new]))
    b.makers = b.simple_makers + nested
    return opening


def _unprinted(b: Builder) -> Iterator[Path]:
    """Paths to the ints that are left in the heap and are not among the printed fields."""
    seen = {b.machine.main_object}
    pending: list[tuple[Path, str]] = [
        (ast.Var(name), type_) for name, type_ in b.program.fields(MAIN_CLASS).items()
        if type_ not in (INT, "int[]", "vector<int>")]
    for path, type_ in pending:
        value = b.machine.value(path)
        if isinstance(value, int):
            if value:
                yield path
        elif isinstance(value, Allocation) and value not in seen:
            seen.add(value)
            if type_ in b.program.classes:
                pending += [(ast.Dot(path, f), t) for f, t in b.program.fields(type_).items()]
            else:
                pending += [(ast.Index(path, ast.Const(int(i))), cell.type)
                            for i, cell in value.cells.items() if cell.value]


def generate(seed: int, size: int = DEFAULT_SIZE) -> ast.Program:
    """`size` is roughly the number of statements to draw."""
    rng = random.Random(seed)
    program = ast.Program(_classes(rng), terse=rng.random() < 0.5)
    b = Builder(rng, program, size)
    for name in b.int_fields(MAIN_CLASS):
        if b.chance(0.75):
            program.inputs[name] = b.machine.main_object.cells[name].value = ex.number(b)
    opening = _choose_features(b)
    body = b.some(*opening)
    b.budget = size
    for _ in range(size):
        if b.budget > 0:
            b.extend(body, b.makers)
    digest = [ast.Update(ast.Var(DIGEST), "+^"[i % 2], path)
              for i, path in enumerate(b.shuffled(_unprinted(b))[:10])]
    if digest:
        program.classes[MAIN_CLASS].fields[DIGEST] = INT
    program.classes[MAIN_CLASS].methods[ast.MAIN] = ast.Method(MAIN_CLASS, {}, [*body, *digest])
    program.drop_uncalled_methods()
    return program
