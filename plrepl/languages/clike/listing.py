"""Writes C-like code as a listing, and loads one again.

A line is `[ADDRESS] MNEMONIC X Y [// LABEL]`. The labels of LOD, STO, LDA and CAL, where they are
plain names, give the loaded code its variables and functions.
"""

import json
import re

from plrepl.common.diagnostics import MAX_ERRORS, Diagnostic, error, in_source_order
from plrepl.common.source import Source, Span, line_span
from plrepl.common.text import closest_match, did_you_mean, escape_controls, normalize_characters
from plrepl.languages.clike.flow import ControlFlow
from plrepl.languages.clike.symbol_table import MAX_LEVEL, Signature
from plrepl.languages.compiling import listing
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.program import DebugInfo, Unit
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.machines.clike.instructions import BINARY, HEADER, UNARY, Instruction, Op
from plrepl.machines.clike.values import import_value
from plrepl.machines.protocol import Fault, Value
from plrepl.machines.unbounded import parse_number

_HEADER_PREFIX = f"// {listing.header_prefix('clike')}"
_WORD = re.compile(r'//.*|"(?:[^"\\]|\\.)*+"?|(?:[^\s",/]|/(?!/))++')
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?([eE][+-]?\d+)?")
_MNEMONICS = {op.name: op for op in Op if not op.is_opr}
_OPERATIONS = {op.name: op for op in Op if op.is_opr}
# The X that an operation must have, or its minimum.
_FIXED_X = {
    **dict.fromkeys([Op.INT, Op.LIT, Op.JMP, Op.JPC, Op.RET, Op.POP, Op.PUSH, Op.HALT], 0),
    **dict.fromkeys([*UNARY, Op.RAND], 1),
    **dict.fromkeys(BINARY, 2),
}
_MIN_X = {Op.PRINTF: 1, Op.ARRAY: 1, Op.GET: 2, Op.PUT: 3}


def write_listing(unit: Unit) -> str:
    def row(address: int) -> str:
        text, label = f"{address:5}  {unit.code[address]}", unit.debug_info[address].label
        return f"{text:24} // {escape_controls(label)}" if label else text

    return listing.write_listing(unit, "clike", "//", row)


def load_listing(source: Source) -> Unit:
    code: dict[int, Instruction] = {}
    debug_info: dict[int, DebugInfo] = {}
    errors: list[Diagnostic] = []
    for number, line in enumerate(source.lines, source.first_line):
        span, words = line_span(number, line), _WORD.findall(line)
        label = words.pop()[2:].strip() if words and words[-1].startswith("//") else ""
        try:
            if not debug_info and normalize_characters(line).lstrip().startswith(_HEADER_PREFIX):
                _check_format(line)
            elif words:
                address = len(debug_info)
                debug_info[address] = DebugInfo(span, span, True, label)
                code[address] = _parse_instruction(words, address)
        except Fault as fault:
            errors.append(error(span, fault.code, fault.message, fault.hint))
            if len(errors) == MAX_ERRORS:
                break
    if not debug_info:
        errors.append(error(Span(1, 1, 1, 2), "syntax", "the listing has no instructions"))
    last = len(debug_info) - 1
    for address, (op, _, y) in code.items():
        if op in (Op.JMP, Op.JPC, Op.CAL, Op.DEF) and y > last and len(errors) < MAX_ERRORS:
            message = f"there is no instruction at {y}: the last is at {last}"
            errors.append(error(debug_info[address].span, "bad-jump", message))
    if errors:
        return Unit(source, in_source_order(errors))
    return _add_symbols(Unit(source, (), code, debug_info, 0, len(code), is_main=True))


def _check_format(line: str) -> None:
    if normalize_characters(line).strip() != f"// {listing.header('clike')}":
        hint = "compile the source again"
        raise Fault("format", f"this plrepl reads clike code of format {listing.FORMAT} only", hint)


def _parse_instruction(words: list[str], address: int) -> Instruction:
    """Parse the words of one line. Raises Fault."""
    words = [word if word.startswith('"') else normalize_characters(word) for word in words]
    if words[0].rstrip(":").isdecimal() and _parse_integer(words.pop(0).rstrip(":")) != address:
        hint = "number the instructions from 0, or leave the numbers out"
        raise Fault("address", f"this is instruction {address}, but has another number", hint)
    if len(words) != 3:
        raise Fault("syntax", "an instruction has three parts", "as in LOD 0 3, or OPR 2 ADD")
    is_opr = words[0].upper() == "OPR"
    op = _parse_op(words[2], _OPERATIONS) if is_opr else _parse_op(words[0], _MNEMONICS)
    x = _parse_integer(words[1])
    if x != _FIXED_X.get(op, x) or x < _MIN_X.get(op, 0):
        expected = _FIXED_X.get(op, f"at least {_MIN_X.get(op)}")
        raise Fault("operand", f"the first operand of {op.name} is {expected}, and not {x}")
    if is_opr:
        return Instruction(op, x)
    y = _parse_literal(words[2]) if op is Op.LIT else _parse_integer(words[2])
    return Instruction(op, x, y)


def _parse_op(word: str, known: dict[str, Op]) -> Op:
    if word.upper() not in known:
        similar = closest_match(word[:20], known)
        hint = did_you_mean(similar) or "the machine has " + ", ".join(known)
        raise Fault("unknown-operation", f"there is no operation called '{word[:20]}'", hint)
    return known[word.upper()]


def _parse_integer(word: str) -> int:
    if not word.isdecimal() or len(word) > 9:
        message = f"expected a whole number of up to 9 digits, but found '{word[:20]}'"
        raise Fault("operand", message)
    return int(word)


def _parse_literal(word: str) -> Value:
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
    return import_value(text)


def _add_symbols(unit: Unit) -> Unit:
    """Add the functions and variables that the code's calls and labels imply."""
    flow, debug_info, outermost = ControlFlow(unit.code), dict(unit.debug_info), Scope()
    scopes = {0: outermost}
    for entry, parent in flow.parents.items():
        if flow.levels[entry] <= MAX_LEVEL:
            label, span = debug_info[flow.visits[entry].previous].label, debug_info[entry].span
            name, outer = label if label.isidentifier() else f"func{entry}", scopes[parent]
            body = scopes[entry] = Scope(name, outer)
            body.entry, body.signature = entry, _infer_signature(unit, entry)
            symbol = Symbol(name, SymbolKind.FUNCTION, span, outer.level, 0, DYNAMIC, body=body)
            outer.declare(symbol)
    for address, visit in sorted(flow.visits.items()):
        (op, x, y), info, reads = unit.code[address], debug_info[address], ""
        if op in (Op.LOD, Op.STO, Op.LDA) and y >= HEADER and info.label.isidentifier():
            reads = "" if op is Op.STO else info.label
            owner = flow.ancestor(visit.entry, x) if visit.entry in scopes else None
            if owner is not None and not (scope := scopes[owner]).symbol_at(y):
                symbol = Symbol(info.label, SymbolKind.VARIABLE, info.span, scope.level, y, DYNAMIC)
                scope.declare(symbol)
        debug_info[address] = info._replace(scope=scopes.get(visit.entry), reads=reads)
    return unit._replace(
        debug_info=debug_info,
        symbols=tuple(outermost.names.values()),
        scopes=tuple(scope for scope in scopes.values() if scope.level),
        data_end=max(flow.frame_sizes.get(0, 0), HEADER),
    )


def _infer_signature(unit: Unit, entry: int) -> Signature:
    """Return a signature with one parameter for each MOV after the function's INT."""
    signature = Signature()
    signature.unpatched_calls, signature.returns_value = None, True
    while (after := unit.code.get(entry + 1 + len(signature.parameters))) and after.op is Op.MOV:
        signature.parameters.append(f"p{len(signature.parameters) + 1}")
    return signature
