"""Writes, into the folder given, IR that is too long to keep as a file."""

import sys
from pathlib import Path

FIELD = "%x = call ptr @rpl.field(ptr @rpl.object, i32 1, i32 0)"


def write(name: str, expectation: str, body: list[str]) -> None:
    lines = [f"; {expectation}", "define void @main() #0 {", *body, "ret void", "}", ""]
    Path(sys.argv[1], name).write_text("\n".join(lines))


def conditionals(depth: int) -> list[str]:
    """Only their first halves: the verifier gives up on the way in."""
    return [
        f"%c{n} = call i1 @rpl.if(i1 true) br i1 %c{n}, label %t{n}, label %e{n}\n"
        f"e{n}: ret void t{n}:"
        for n in range(depth)
    ]


def sums(depth: int) -> list[str]:
    return ["%v0 = add i32 0, 0"] + [f"%v{n + 1} = add i32 %v{n}, 1" for n in range(depth)]


def shared_selects(depth: int) -> list[str]:
    return [
        "%y = call ptr @rpl.field(ptr @rpl.object, i32 1, i32 1)",
        "%v = load i32, ptr %y",
        "%c = icmp eq i32 %v, 0",
        "%p0 = select i1 %c, ptr @rpl.object, ptr null",
        *(f"%p{n + 1} = select i1 %c, ptr %p{n}, ptr %p{n}" for n in range(depth)),
        f"%set = icmp ne ptr %p{depth}, null",
        "%one = zext i1 %set to i32",
        FIELD,
        "call void @rpl.add(ptr %x, i32 %one)",
    ]


write("nest.ll", "ERROR: branches nest too deeply", conditionals(50_001))
write("sum.ll", "ERROR: an expression nests too deeply", sums(400_000))
write("selects.ll", "RESULT: x = 1", shared_selects(64))
