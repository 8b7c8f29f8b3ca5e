"""Compare pisa-sim with a model of PISA on seeded random programs.

Each program nests updates, exchanges, conditionals, calls and uncalls. It must end with the
model's registers after the model's number of steps, run back to its start, and be undone by its
printed inverse. Wrapped in a call and an uncall, it must change nothing.
"""

import json
import random
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field

MASK = 0xFFFFFFFF
REGISTERS = range(2, 10)
FLAG, ADDRESS, LINK = 10, 11, 20
EDGES = [0, 1, 2, 31, 32, 33, 0x7FFFFFFF, 0x80000000, MASK, 0x9E3779B9]


def signed(word: int) -> int:
    return (word ^ 0x80000000) - 0x80000000


def rotated(word: int, amount: int) -> int:
    return (word << 32 | word) >> (-amount % 32)


# An update gets the old value, the operand, and 1 or -1 for the direction.
UPDATES: dict[str, Callable[[int, int, int], int]] = {
    "ADD ADDI": lambda a, b, way: a + way * b,
    "SUB -": lambda a, b, way: a - way * b,
    "XOR XORI": lambda a, b, way: a ^ b,
    "RLV RL": lambda a, b, way: rotated(a, way * b),
    "RRV RR": lambda a, b, way: rotated(a, -way * b),
}
XORED: dict[str, Callable[[int, int], int]] = {
    "ANDX ANDIX": lambda b, c: b & c,
    "ORX ORIX": lambda b, c: b | c,
    "NORX -": lambda b, c: ~(b | c),
    "SLTX SLTIX": lambda b, c: int(signed(b) < signed(c)),
    "SLLVX SLLX": lambda b, c: b << c % 32,
    "SRLVX SRLX": lambda b, c: b >> c % 32,
    "SRAVX SRAX": lambda b, c: signed(b) >> c % 32,
}
TESTS: dict[str, Callable[[int], bool]] = {
    "BEQ $0": lambda a: a == 0, "BNE $0": lambda a: a != 0, "BGEZ": lambda a: a >= 0,
    "BGTZ": lambda a: a > 0, "BLEZ": lambda a: a <= 0, "BLTZ": lambda a: a < 0,
}


@dataclass
class State:
    registers: dict[int, int]
    memory: dict[int, int] = field(default_factory=dict)
    steps: int = 0


Effect = Callable[[State, int], None]


class Generator:
    """Writes code, and returns for each piece its effect in either direction."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.routines: list[str] = []
        self.labels = 0

    def word(self) -> int:
        return self.random.choice([self.random.getrandbits(32), self.random.choice(EDGES)])

    def label(self) -> str:
        self.labels += 1
        return f"l{self.labels}"

    def arithmetic(self, code: list[str]) -> Effect:
        a, b, c = self.random.sample(REGISTERS, 3)
        names = self.random.choice([*UPDATES, *XORED, "NEG -"])
        by_register, by_number = names.split()
        number = None if by_number == "-" or self.random.random() < 0.5 else self.word()
        last = f"${c}" if number is None else signed(number)
        operands = f"${b} {last}" if names in XORED else last if names in UPDATES else ""
        code.append(f"{by_register if number is None else by_number} ${a} {operands}")

        def effect(state: State, way: int) -> None:
            old = state.registers
            operand = old[c] if number is None else number
            old[a] = MASK & (UPDATES[names](old[a], operand, way) if names in UPDATES else
                             old[a] ^ XORED[names](old[b], operand) if names in XORED else -old[a])
            state.steps += 1
        return effect

    def exchange(self, code: list[str]) -> Effect:
        a = self.random.choice(REGISTERS)
        address = self.random.choice([100_000, 100_001, 0x7FFFFFFF, 0x80000000, MASK])
        move = f"XORI ${ADDRESS} {signed(address)}"
        code += [move, f"EXCH ${a} ${ADDRESS}", move]

        def effect(state: State, way: int) -> None:
            state.registers[a], state.memory[address] = (state.memory.get(address, 0),
                                                         state.registers[a])
            state.steps += 3
        return effect

    def conditional(self, code: list[str], depth: int) -> Effect:
        test, flag = self.random.choice(list(TESTS)), self.random.choice([-1, 0, 1])
        register, top, bottom = FLAG + 2 + depth, self.label(), self.label()
        code += [f"XORI ${register} {flag}", f"{top}: {test} ${register} {bottom}"]
        body = self.block(code, depth + 1)
        code += [f"{bottom}: {test} ${register} {top}", f"XORI ${register} {flag}"]

        def effect(state: State, way: int) -> None:
            state.steps += 4
            if not TESTS[test](flag):
                body(state, way)
        return effect

    def routine(self, depth: int) -> tuple[str, Effect]:
        name, link = self.label(), LINK + depth
        code = [f"{name}t: BRA {name}e", f"{name}: SWAPBR ${link}", f"NEG ${link}"]
        body = self.block(code, depth + 1)
        self.routines += [*code, f"{name}e: BRA {name}t"]
        return name, body

    def call(self, code: list[str], depth: int) -> Effect:
        name, body = self.routine(depth)
        turn = self.random.choice([1, -1])
        code.append(f"{'BRA' if turn > 0 else 'RBRA'} {name}")

        def effect(state: State, way: int) -> None:
            state.steps += 7
            body(state, way * turn)
        return effect

    def block(self, code: list[str], depth: int) -> Effect:
        parts = []
        for _ in range(self.random.randint(4, 12)):
            draw = self.random.random() if depth < 3 else self.random.uniform(0.3, 1)
            parts.append(self.call(code, depth) if draw < 0.15 else
                         self.conditional(code, depth) if draw < 0.3 else
                         self.exchange(code) if draw < 0.4 else self.arithmetic(code))

        def effect(state: State, way: int) -> None:
            for part in parts[::way]:
                part(state, way)
        return effect

    def program(self, main: list[str]) -> str:
        return "\n".join([";; pendulum pal file", "START", *main, "FINISH", *self.routines, ""])


def simulate(text: str, *options: str) -> str:
    return subprocess.run(["pisa-sim", "-", *options], input=text, stdout=subprocess.PIPE,
                          text=True, check=True).stdout


def run(text: str, registers: dict[int, int]) -> tuple[dict[int, int], int]:
    settings = [f"--set=${number}={value}" for number, value in registers.items()]
    report = json.loads(simulate(text, "--json", "--round-trip", *settings))
    left = {int(name[1:]): value & MASK for name, value in report["registers"].items()}
    return dict.fromkeys(REGISTERS, 0) | left, report["steps"]


def check(seed: int) -> None:
    generator = Generator(seed)
    name, body = generator.routine(0)
    start = {number: generator.word() for number in REGISTERS}
    model = State(dict(start), steps=8)
    body(model, 1)
    forwards = generator.program([f"BRA {name}"])
    assert run(forwards, start) == (model.registers, model.steps), seed
    assert run(generator.program([f"BRA {name}", f"RBRA {name}"]), start)[0] == start, seed

    model = State(dict(start), steps=8)
    body(model, -1)
    assert run(simulate(forwards, "--invert"), start) == (model.registers, model.steps), seed


if __name__ == "__main__":
    for program_seed in range(int(sys.argv[1])):
        check(program_seed)
    print(f"{sys.argv[1]} programs agree")
