"""Writes C-like code as a listing, and loads one again.

A line is `[ADDRESS] MNEMONIC X Y [// LABEL]`. The labels of LOD, STO, LDA and CAL, where they are
plain names, give the loaded code its variables and functions.
"""

import json
import re

from plrepl.common.diagnostics import MAX_ERRORS, Diagnostic, error, in_source_order
from plrepl.common.source import Source, Span, whole_line
from plrepl.common.text import nearest, normalize_characters, printable
from plrepl.languages.clike import MARK
from plrepl.languages.clike.naming import named
from plrepl.languages.compiling import listing
from plrepl.languages.compiling.listing import FORMAT
from plrepl.languages.program import DebugInfo, Unit
from plrepl.machines.clike.instructions import BINARY, UNARY, Instruction, Op
from plrepl.machines.clike.values import imported
from plrepl.machines.protocol import Fault, Value
from plrepl.machines.unbounded import parse_number

_WORD = re.compile(r'//.*|"(?:[^"\\]|\\.)*+"?|(?:[^\s",/]|/(?!/))++')
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?([eE][+-]?\d+)?")
_MNEMONICS = {op.name: op for op in Op if not op.is_opr}
_OPERATIONS = {op.name: op for op in Op if op.is_opr}
# The X that an operation must have, and the least that it may have.
_FIXED_X = {
    **dict.fromkeys([Op.INT, Op.LIT, Op.JMP, Op.JPC, Op.RET, Op.POP, Op.PUSH, Op.HALT], 0),
    **dict.fromkeys([*UNARY, Op.RAND], 1),
    **dict.fromkeys(BINARY, 2),
}
_LEAST_X = {Op.PRINTF: 1, Op.ARRAY: 1, Op.GET: 2, Op.PUT: 3}


def write_listing(unit: Unit) -> str:
    def row(address: int) -> str:
        text, label = f"{address:5}  {unit.code[address]}", unit.debug_info[address].label
        return f"{text:24} // {printable(label)}" if label else text

    return listing.write_listing(unit, "clike", "//", row)


def load_listing(source: Source) -> Unit:
    code: dict[int, Instruction] = {}
    notes: dict[int, DebugInfo] = {}
    errors: list[Diagnostic] = []
    for number, line in enumerate(source.lines, source.first_line):
        span, words = whole_line(number, line), _WORD.findall(line)
        label = words.pop()[2:].strip() if words and words[-1].startswith("//") else ""
        try:
            if not notes and normalize_characters(line).lstrip().startswith(MARK):
                _check_format(line)
            elif words:
                address = len(notes)
                notes[address] = DebugInfo(span, span, True, label)
                code[address] = _instruction(words, address)
        except Fault as fault:
            errors.append(error(span, fault.code, fault.message, fault.hint))
            if len(errors) == MAX_ERRORS:
                break
    if not notes:
        errors.append(error(Span(1, 1, 1, 2), "syntax", "the listing has no instructions"))
    for address, (op, _, y) in code.items():
        if op in (Op.JMP, Op.JPC, Op.CAL, Op.DEF) and y >= len(notes) and len(errors) < MAX_ERRORS:
            message = f"there is no instruction at {y}: the last is at {len(notes) - 1}"
            errors.append(error(notes[address].span, "bad-jump", message))
    if errors:
        return Unit(source, in_source_order(errors))
    return named(Unit(source, (), code, notes, 0, len(code), main=True))


def _check_format(line: str) -> None:
    if normalize_characters(line).strip() != f"{MARK} {FORMAT}":
        hint = "compile the source again"
        raise Fault("format", f"this plrepl reads clike code of format {FORMAT} only", hint)


def _instruction(words: list[str], address: int) -> Instruction:
    """Raises Fault."""
    words = [word if word.startswith('"') else normalize_characters(word) for word in words]
    if words[0].rstrip(":").isdecimal() and _whole(words.pop(0).rstrip(":")) != address:
        hint = "number the instructions from 0, or leave the numbers out"
        raise Fault("address", f"this is instruction {address}, but has another number", hint)
    if len(words) != 3:
        raise Fault("syntax", "an instruction has three parts", "as in LOD 0 3, or OPR 2 ADD")
    is_opr = words[0].upper() == "OPR"
    op = _op(words[2], _OPERATIONS) if is_opr else _op(words[0], _MNEMONICS)
    x = _whole(words[1])
    if x != _FIXED_X.get(op, x) or x < _LEAST_X.get(op, 0):
        wanted = _FIXED_X.get(op, f"at least {_LEAST_X.get(op)}")
        raise Fault("operand", f"the first operand of {op.name} is {wanted}, and not {x}")
    if is_opr:
        return Instruction(op, x)
    return Instruction(op, x, _literal(words[2]) if op is Op.LIT else _whole(words[2]))


def _op(word: str, known: dict[str, Op]) -> Op:
    if word.upper() not in known:
        near = nearest(word[:20], known)
        hint = f"did you mean {near}?" if near else "the machine has " + ", ".join(known)
        raise Fault("unknown-operation", f"there is no operation called '{word[:20]}'", hint)
    return known[word.upper()]


def _whole(word: str) -> int:
    if not word.isdecimal() or len(word) > 9:
        message = f"expected a whole number of up to 9 digits, but found '{word[:20]}'"
        raise Fault("operand", message)
    return int(word)


def _literal(word: str) -> Value:
    if word in ("true", "false"):
        return word == "true"
    if _NUMBER.fullmatch(word):
        return parse_number(word)
    try:
        text = json.loads(word if word.startswith('"') else "")
        text.encode()
    except ValueError:
        hint = "it is a number, true, false, or a string in double quotes"
        raise Fault("operand", f"'{word[:20]}' is not a value for LIT", hint) from None
    return imported(text)
