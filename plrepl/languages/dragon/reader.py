"""Reads stack code: one instruction on each line, with or without an address before it."""

from plrepl.common.text import closest_match, did_you_mean
from plrepl.languages.compiling.cursor import LINE_ENDS, Cursor, Token, TokenKind
from plrepl.languages.dragon.assembler import Assembler
from plrepl.machines.dragon.instructions import JUMPS, VARIABLE_OPS, Op

MNEMONICS = {op.value: op for op in Op}
_FOREIGN_MNEMONICS = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "%": "mod",
    "dup": "copy",
    "load": "rvalue",
    "jz": "gofalse",
    "jnz": "gotrue",
    "write": "print",
    **dict.fromkeys(["=", "store"], ":="),
    **dict.fromkeys(["jmp", "jump"], "goto"),
    **dict.fromkeys(["stop", "end"], "halt"),
}


class AssemblyReader:
    def __init__(self, cursor: Cursor, assembler: Assembler) -> None:
        self.cursor = cursor
        self.assembler = assembler

    def read_lines(self) -> None:
        cursor = self.cursor
        while not cursor.at_end:
            if cursor.token.kind is TokenKind.NEWLINE:
                cursor.skip()
            else:
                self.instruction()
                cursor.skip_to("\n")
        self.assembler.report_unknown_labels()

    def instruction(self) -> None:
        """instruction = [ADDRESS [":"]] MNEMONIC [operand]"""
        cursor = self.cursor
        if cursor.token.kind is TokenKind.NUMBER and cursor.peek().kind not in LINE_ENDS:
            cursor.advance()
            cursor.accept(":", ".", ")")
        if cursor.token.key not in MNEMONICS:
            self._report_unknown(cursor.token)
            return
        with self.assembler.code.mark_statement():
            mnemonic, error_count = cursor.token, cursor.error_count
            self._assemble(MNEMONICS[cursor.advance().key], mnemonic)
        if cursor.token.kind not in LINE_ENDS and cursor.error_count == error_count:
            message = f"expected the end of the line, but found {cursor.token}"
            hint = "each instruction has a line of its own, and a comment starts with #"
            cursor.error(cursor.token.span, "syntax", message, hint)

    def _assemble(self, op: Op, mnemonic: Token) -> None:
        """Read the operand, if the instruction has one, and emit the instruction."""
        cursor, assembler = self.cursor, self.assembler
        if op is Op.PUSH:
            sign = cursor.accept("+", "-")
            if cursor.token.kind is TokenKind.NUMBER:
                literal = (sign.text if sign else "") + cursor.advance().text
                assembler.emit_push(literal, cursor.span_from(mnemonic))
            elif cursor.token.kind is TokenKind.NAME:
                hint = f"to push a variable's value: rvalue {cursor.token.text}"
                self._report_operand(mnemonic, "a number", hint)
            else:
                self._report_operand(mnemonic, "a number", "as in: push 5")
        elif op in VARIABLE_OPS:
            if cursor.token.kind in (TokenKind.NAME, TokenKind.KEYWORD):
                assembler.emit_variable(op, cursor.advance(), cursor.span_from(mnemonic))
            else:
                self._report_operand(mnemonic, "a variable's name", f"as in: {op.value} x")
        elif op is Op.LABEL or op in JUMPS:
            if cursor.token.kind not in (TokenKind.NAME, TokenKind.KEYWORD, TokenKind.NUMBER):
                hint = f"a label is a name or a number: {op.value} out"
                self._report_operand(mnemonic, "a label", hint)
            elif op is Op.LABEL:
                assembler.emit_label(_label_name(cursor.advance()), cursor.span_from(mnemonic))
            else:
                assembler.emit_jump(op, _label_name(cursor.advance()), cursor.span_from(mnemonic))
        else:
            assembler.emit(op)

    def _report_operand(self, mnemonic: Token, what: str, hint: str) -> None:
        token = self.cursor.token
        span, message = token.span, f"{mnemonic} needs {what}, not {token}"
        if token.kind in LINE_ENDS:
            span, message = mnemonic.span.next_position, f"{mnemonic} needs {what}"
        self.cursor.error(span, "operand", message, hint)

    def _report_unknown(self, word: Token) -> None:
        if word.kind in LINE_ENDS:
            self.cursor.error(word.span, "syntax", "expected an instruction after the address")
            return
        near = _FOREIGN_MNEMONICS.get(word.key) or closest_match(word.text, MNEMONICS)
        if word.kind is TokenKind.NAME and self.cursor.peek().key == ":":
            near = f"label {word.text}"
        elif word.kind is TokenKind.NUMBER:
            near = f"push {word.text[:30]}"
        hint = did_you_mean(near, quoted=True) or "the instructions are " + " ".join(MNEMONICS)
        self.cursor.error(word.span, "instruction", f"there is no instruction {word}", hint)


def _label_name(word: Token) -> str:
    """Return a label without leading zeros, so that 007 and 7 are the same."""
    return (word.text.lstrip("0") or "0") if word.text.isdecimal() else word.text
