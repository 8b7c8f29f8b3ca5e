"""Writes a generated program as ROOPL++ source."""

from __future__ import annotations

from dataclasses import replace

from . import syntax as ast
from .syntax import Block, Expr, Stmt

_LEVELS = ("||", "&&", "|", "^", "&", "= !=", "< <= > >=", "+ -", "* / %")
_PRECEDENCE = {op: level for level, ops in enumerate(_LEVELS) for op in ops.split()}

Lines = list[str]


def expression(e: Expr, lowest: int = 0) -> str:
    """The text of `e`, in parentheses if it binds less tightly than `lowest`."""
    match e:
        case ast.Var():
            return e.name
        case ast.Const():
            return e.spelling or str(e.value)
        case ast.Binary():
            level = _PRECEDENCE[e.op]
            text = f"{expression(e.left, level)} {e.op} {expression(e.right, level + 1)}"
            return f"({text})" if level < lowest else text
        case ast.Index():
            return f"{expression(e.array)}[{expression(e.index)}]"
        case ast.Dot():
            return f"{expression(e.owner)}.{e.name}"
        case ast.Unary():
            bare = e.op and isinstance(e.operand, ast.PATHS)
            return e.op + (expression(e.operand) if bare else f"({expression(e.operand)})")
    return "nil"


def _flatten(block: Block, undo: bool = False) -> Block:
    """The block or its inverse, with no Sequence or Within left at its top level."""
    flat: Block = []
    for s in reversed(block) if undo else block:
        if isinstance(s, ast.Sequence):
            flat += _flatten(s.body, undo != s.undo)
        elif isinstance(s, ast.Within):
            flat += _flatten(s.setup) + _flatten(s.body, undo) + _flatten(s.setup, True)
        else:
            flat.append(_invert(s) if undo else s)
    return flat


def _invert(s: Stmt) -> Stmt:
    def back(block: Block) -> Block:
        return [ast.Sequence(block, undo=True)]

    match s:
        case ast.Update():
            return replace(s, op=ast.OPPOSITE_UPDATE[s.op])
        case ast.New() | ast.Copy() | ast.Call():
            return replace(s, undo=not s.undo)
        case ast.If() | ast.Loop():
            first, second = s.blocks()
            return type(s)(s.exit, back(first), back(second), s.entry)
        case ast.Local() | ast.For():
            return replace(s, entry=s.exit, body=back(s.body), exit=s.entry)
        case ast.Construct():
            return replace(s, body=back(s.body))
        case ast.Switch():
            groups = [ast.Cases(g.exits[::-1], [back(arm) for arm in g.arms[::-1]],
                                g.entries[::-1], not g.mirrored) for g in s.groups]
            return ast.Switch(s.exit, groups, back(s.default), s.entry)
    return s


def _arguments(call: ast.Call) -> str:
    return f"({', '.join(map(expression, call.args))})"


def _constructor_arguments(s: Stmt, receiver: Expr, undo: bool) -> str:
    """The argument list, if `s` is the call that the constructor sugar stands for."""
    wanted = receiver, ast.CONSTRUCTOR, undo
    if isinstance(s, ast.Call) and (s.receiver, s.name, s.undo) == wanted:
        return _arguments(s)
    return ""


def _is_reversal(first: Stmt, last: Stmt) -> bool:
    return (isinstance(first, ast.Call) and first.receiver is None and not first.undo
            and vars(last) == vars(first) | {"undo": True})


def _simple(s: Stmt) -> str:
    match s:
        case ast.Update():
            return f"{expression(s.target)} {s.op}= {expression(s.value)}"
        case ast.Swap():
            return f"{expression(s.left)} <=> {expression(s.right)}"
        case ast.New():
            made = f"{s.type[:-1]}{expression(s.length)}]" if s.length else s.type
            return f"{'delete' if s.undo else 'new'} {made} {expression(s.target)}"
        case ast.Copy():
            return f"{'un' * s.undo}copy {s.type} {expression(s.source)} {expression(s.target)}"
        case ast.Call():
            receiver = f"{expression(s.receiver)}::" if s.receiver else ""
            return f"{'un' * s.undo}call {receiver}{s.name}{_arguments(s)}"
        case ast.Show():
            return f"show({expression(s.value)})"
    assert isinstance(s, ast.Print)
    return 'print("{}")'.format(s.text.replace("\n", "\\n"))


def _indent(lines: Lines) -> Lines:
    return ["    " + line for line in lines]


class _Printer:
    def __init__(self, terse: bool) -> None:
        self.terse = terse

    def block(self, block: Block) -> Lines:
        rest, lines = _flatten(block), []
        while rest:
            s = rest.pop(0)
            if self.terse and len(rest) == 2 and _is_reversal(s, rest[1]):
                lines += [_simple(s).replace("call", "reversal", 1), *self.block(rest[:1])]
                break
            if (self.terse and rest and isinstance(s, ast.New) and not s.undo
                    and (arguments := _constructor_arguments(rest[0], s.target, False))):
                lines.append(_simple(s) + arguments)
                del rest[0]
            else:
                lines += self.statement(s)
        return _indent(lines or ["skip"])

    def optional(self, keyword: str, block: Block) -> Lines:
        return [] if self.terse and not _flatten(block) else [keyword, *self.block(block)]

    def statement(self, s: Stmt) -> Lines:
        match s:
            case ast.If():
                return [f"if {expression(s.entry)} then", *self.block(s.then),
                        *self.optional("else", s.otherwise), f"fi {expression(s.exit)}"]
            case ast.Loop():
                parts = self.optional("do", s.do) + self.optional("loop", s.loop)
                return [f"from {expression(s.entry)}", *(parts or ["do skip"]),
                        f"until {expression(s.exit)}"]
            case ast.For():
                return [f"for {s.name} in ({expression(s.entry)}..{expression(s.exit)}) do",
                        *self.block(s.body), "end"]
            case ast.Local():
                closing = s.name if self.terse else f"{s.type} {s.name}"
                return [f"local {s.type} {s.name} = {expression(s.entry)}", *self.block(s.body),
                        f"delocal {closing} = {expression(s.exit)}"]
            case ast.Construct():
                return self.construct(s)
            case ast.Switch():
                groups = [line for group in s.groups for line in self.cases(group)]
                return [f"switch {expression(s.entry)}", *groups, "default",
                        *self.block(s.default), "break", f"hctiws {expression(s.exit)}"]
        return [_simple(s)]

    def construct(self, s: ast.Construct) -> Lines:
        body, opening, closing = _flatten(s.body), "", ""
        if self.terse and len(body) >= 2:
            first = _constructor_arguments(body[0], ast.Var(s.name), False)
            last = _constructor_arguments(body[-1], ast.Var(s.name), True)
            if first and last:
                body, opening, closing = body[1:-1], first, last
        return [f"construct {s.type} {s.name}{opening}", *self.block(body),
                f"destruct {s.name}{closing}"]

    def cases(self, group: ast.Cases) -> Lines:
        if group.mirrored:
            lines = ["case " + ":".join(map(str, group.entries))]
            for arm, label in zip(group.arms, group.exits):
                lines += [*self.block(arm), f"esac {label}"]
        else:
            lines = []
            for label, arm in zip(group.entries, group.arms):
                lines += [f"case {label}", *self.block(arm)]
            lines.append("esac " + ":".join(map(str, reversed(group.exits))))
        return [*lines, "break"]

    def declarations(self, types: dict[str, str]) -> Lines:
        return [f"{type_[:-2]} {name}[]" if self.terse and ast.is_array(type_)
                else f"{type_} {name}" for name, type_ in types.items()]

    def class_(self, name: str, cls: ast.Class) -> Lines:
        lines = self.declarations(cls.fields)
        for (method_name, _), method in cls.methods.items():
            lines.append(f"method {method_name}({', '.join(self.declarations(method.params))})")
            lines += self.block(method.body)
        if not cls.methods:
            lines.append("method idle() skip")  # The grammar asks for one.
        return [f"class {name}" + (f" inherits {cls.base}" if cls.base else ""), *_indent(lines)]


def source(program: ast.Program) -> str:
    printer = _Printer(program.terse)
    return "\n".join("\n".join(printer.class_(*item)) + "\n" for item in program.classes.items())
