"""Reads and writes PL/M code: one instruction on each line, as a mnemonic or an opcode."""

import re

from plrepl.common.source import Source, Span
from plrepl.common.text import closest_match, did_you_mean, normalize_characters
from plrepl.languages.compiling.cursor import LINE_ENDS, Cursor, Token, TokenKind
from plrepl.languages.compiling.listing import write_listing
from plrepl.languages.micro.emitter import LETTER_CELLS, Emitter
from plrepl.languages.program import Unit
from plrepl.machines.plm.instructions import M_SIZE, VARIABLE_OPS, WITH_OPERAND, Instruction, Op

_MNEMONICS = {op.name.lower(): op for op in Op}
_OPCODES = {str(op.value): op for op in Op}
_LETTERS = {cell: letter for letter, cell in LETTER_CELLS.items()}
_SPACE_AND_COMMENTS = r"(?:\s|(?:#|//).*|(?s:/\*.*?\*/|\(\*.*?\*\)))*+"
# Code starts with a number, or with a mnemonic that is not assigned to. No program can.
_STARTS_AS_CODE = re.compile(
    rf"{_SPACE_AND_COMMENTS}(?:\d+[ \t:]+\w|(?i:{'|'.join(_MNEMONICS)})\b(?!\s*:?=))"
)


def is_listing(source: Source) -> bool:
    return bool(_STARTS_AS_CODE.match(normalize_characters(source.text)))


def write_code(unit: Unit, *, numeric: bool) -> str:
    def row(address: int) -> str:
        instruction = unit.code[address]
        if numeric:
            return f"{instruction.op.value} {instruction.operand}"
        if len(instruction.letter) > 1:  # a cell past z, which loaded code gave by its number
            instruction = instruction._replace(letter="")
        return f"{address:>4}  {instruction}"

    return write_listing(unit, "micro", "//", row)


class ListingReader:
    def __init__(self, cursor: Cursor, emitter: Emitter) -> None:
        self.cursor = cursor
        self.emitter = emitter
        self.misnumbered: tuple[Token, int] | None = None  # the first wrong and true address

    def read_lines(self) -> None:
        cursor, code = self.cursor, self.emitter.code
        while not cursor.at_end:
            if cursor.token.kind is TokenKind.NEWLINE:
                cursor.skip()
                continue
            error_count = cursor.error_count
            with code.mark_statement():
                self.instruction()
            if cursor.token.kind not in LINE_ENDS and cursor.error_count == error_count:
                self._report_expected("the end of the line")
            cursor.skip_to("\n")
        if cursor.error_count:
            return
        if code.code[code.here - 1].op is not Op.HLT:
            code.emit(Instruction(Op.HLT), code.debug_info()[code.here - 1].span)
        self._check_jumps()

    def _check_jumps(self) -> None:
        cursor, code, last = self.cursor, self.emitter.code, self.emitter.code.here - 1
        jumps = {address: target for address, (op, target, _) in code.code.items() if op is Op.JPC}
        for address, target in jumps.items():
            if not 1 <= target <= last:
                hint = "usually the jump was never back-patched" if target == 0 else ""
                message = f"there is no instruction {target}: the code runs from 1 to {last}"
                cursor.error(code.debug_info()[address].span, "bad-jump", message, hint)
        if jumps and self.misnumbered:
            given, address = self.misnumbered
            message = f"this is instruction {address}, but is numbered {given}"
            hint = "a jpc counts the instructions from 1, whatever numbers they are given"
            cursor.warn(given.span, "address", message, hint)

    def instruction(self) -> None:
        """instruction = [ADDRESS [":"]] MNEMONIC [operand] | OPCODE operand"""
        cursor = self.cursor
        can_be_address = cursor.peek().kind is TokenKind.NAME or cursor.peek().key == ":"
        if cursor.token.kind is TokenKind.NUMBER and can_be_address:
            given, address = cursor.advance(), self.emitter.code.here
            if given.text.lstrip("0") != str(address) and not self.misnumbered:
                self.misnumbered = given, address
            cursor.accept(":")
        op = _MNEMONICS.get(cursor.token.key) or _OPCODES.get(cursor.token.key)
        if op is None:
            near = closest_match(cursor.token.text, _MNEMONICS)
            self._report_expected("an instruction", did_you_mean(near))
            return
        mnemonic = cursor.advance()
        if op in WITH_OPERAND:
            self._operand(op, mnemonic)
            return
        if mnemonic.kind is TokenKind.NUMBER:
            cursor.accept("0")
        self.emitter.code.emit(Instruction(op), cursor.span_from(mnemonic))

    def _operand(self, op: Op, mnemonic: Token) -> None:
        """Read an instruction's operand, and emit the instruction."""
        cursor, emitter = self.cursor, self.emitter
        sign = "-" if op is Op.LIT and cursor.accept("-") else ""
        if op in VARIABLE_OPS and cursor.token.kind is TokenKind.NAME:
            emitter.emit_access(op, *emitter.resolve(cursor.advance()), cursor.span_from(mnemonic))
        elif cursor.token.kind is not TokenKind.NUMBER:
            self._report_expected("a variable" if op in VARIABLE_OPS else "a number")
        elif op is Op.LIT:
            emitter.emit_literal(sign + cursor.advance().text, cursor.span_from(mnemonic))
        else:
            number = int(cursor.advance().text.lstrip("0")[:11] or "0")
            self._emit_numbered(op, number, cursor.span_from(mnemonic))

    def _emit_numbered(self, op: Op, number: int, span: Span) -> None:
        """Emit a `jpc`, or a `lod` or `sto` whose variable is given as an index into m."""
        if op is Op.JPC:
            self.emitter.code.emit(Instruction(op, number), span)
        elif 1 <= number < M_SIZE:
            letter = _LETTERS.get(number, f"m{number}")
            self.emitter.declare(letter, number, span)
            self.emitter.emit_access(op, letter, number, span)
        else:
            message = f"there is no such variable: m runs from 1 to {M_SIZE - 1}"
            self.cursor.error(span, "bad-address", message)

    def _report_expected(self, expected: str, hint: str = "") -> None:
        token = self.cursor.token
        self.cursor.error(token.span, "syntax", f"expected {expected}, but found {token}", hint)
