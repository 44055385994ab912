"""Reads stack code: an instruction a line, with or without an address before it."""

from plrepl.common.text import nearest
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind
from plrepl.languages.dragon.assembler import Assembler
from plrepl.machines.dragon.instructions import JUMPS, ON_VARIABLES, Op

MNEMONICS = {op.value: op for op in Op}
_FROM_OTHER_MACHINES = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "%": "mod",
    "=": ":=",
    "store": ":=",
    "dup": "copy",
    "load": "rvalue",
    "jmp": "goto",
    "jump": "goto",
    "jz": "gofalse",
    "jnz": "gotrue",
    "write": "print",
    "stop": "halt",
    "end": "halt",
}
_LINE_ENDS = (TokenKind.NEWLINE, TokenKind.END)


class Reader:
    def __init__(self, cursor: Cursor, out: Assembler) -> None:
        self.cursor = cursor
        self.out = out

    def lines(self) -> None:
        cursor = self.cursor
        while not cursor.at_end:
            if cursor.token.kind is not TokenKind.NEWLINE:
                self.instruction()
            while cursor.token.kind not in _LINE_ENDS:
                cursor.skip()
            if not cursor.at_end:
                cursor.skip()
        self.out.report_unknown_labels()

    def instruction(self) -> None:
        """instruction = [ADDRESS [":"]] MNEMONIC [operand]"""
        cursor = self.cursor
        if cursor.token.kind is TokenKind.NUMBER and cursor.peek().kind not in _LINE_ENDS:
            cursor.advance()
            cursor.accept(":", ".", ")")
        if cursor.token.key not in MNEMONICS:
            self._unknown(cursor.token)
            return
        with self.out.code.statement():
            word, errors = cursor.token, cursor.error_count
            self._operand(MNEMONICS[cursor.advance().key], word)
        if cursor.token.kind not in _LINE_ENDS and cursor.error_count == errors:
            message = f"expected the end of the line, but found {cursor.token}"
            hint = "each instruction has a line of its own, and a comment starts with #"
            cursor.error(cursor.token.span, "syntax", message, hint)

    def _operand(self, op: Op, word: Token) -> None:
        cursor, out = self.cursor, self.out
        if op is Op.PUSH:
            sign = cursor.accept("+", "-")
            if cursor.token.kind is TokenKind.NUMBER:
                out.push(
                    (sign.text if sign else "") + cursor.advance().text, cursor.span_from(word)
                )
            elif cursor.token.kind is TokenKind.NAME:
                name = cursor.token.text
                self._needs(word, "a number", f"to push a variable's value: rvalue {name}")
            else:
                self._needs(word, "a number", "as in: push 5")
        elif op in ON_VARIABLES:
            if cursor.token.kind in (TokenKind.NAME, TokenKind.KEYWORD):
                out.variable(op, cursor.advance(), cursor.span_from(word))
            else:
                self._needs(word, "a variable's name", f"as in: {op.value} x")
        elif op is Op.LABEL or op in JUMPS:
            if cursor.token.kind not in (TokenKind.NAME, TokenKind.KEYWORD, TokenKind.NUMBER):
                self._needs(word, "a label", f"a label is a name or a number: {op.value} out")
            elif op is Op.LABEL:
                out.label(_label(cursor.advance()), cursor.span_from(word))
            else:
                out.jump(op, _label(cursor.advance()), cursor.span_from(word))
        else:
            out.emit(op)

    def _needs(self, word: Token, what: str, hint: str) -> None:
        found = self.cursor.token
        if found.kind in _LINE_ENDS:
            self.cursor.error(word.span.after, "operand", f"{word} needs {what}", hint)
        else:
            self.cursor.error(found.span, "operand", f"{word} needs {what}, not {found}", hint)

    def _unknown(self, word: Token) -> None:
        if word.kind in _LINE_ENDS:
            self.cursor.error(word.span, "syntax", "expected an instruction after the address")
            return
        near = _FROM_OTHER_MACHINES.get(word.key) or nearest(word.text, MNEMONICS)
        if word.kind is TokenKind.NAME and self.cursor.peek().key == ":":
            near = f"label {word.text}"
        elif word.kind is TokenKind.NUMBER:
            near = f"push {word.text[:30]}"
        hint = f"did you mean '{near}'?" if near else "the instructions are " + " ".join(MNEMONICS)
        self.cursor.error(word.span, "instruction", f"there is no instruction {word}", hint)


def _label(word: Token) -> str:
    """As numbers, 007 and 7 are one label."""
    return (word.text.lstrip("0") or "0") if word.text.isdecimal() else word.text
