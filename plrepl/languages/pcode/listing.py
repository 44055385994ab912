"""Splits a listing into rows, however its course prints them. `dialects` decodes the rows."""

import re
from collections.abc import Collection, Iterator
from itertools import count
from typing import NamedTuple

from plrepl.common.diagnostics import MAX_ERRORS, Diagnostic, error, in_source_order, warning
from plrepl.common.source import Source, Span, line_span
from plrepl.common.text import normalize_characters
from plrepl.lexers.pcode import AFTER_ADDRESS, COMMENT, INTEGER, MNEMONIC, SEPARATOR
from plrepl.machines.integers import MAX_INT, MIN_INT

# An atomic group, since Python 3.11.2 gets `*+` wrong after a group that has a lookahead.
_OPERANDS = rf"((?>(?:{SEPARATOR}++{INTEGER}(?!\.?[0-9A-Za-z]))*))"
_ADDRESS = rf"([0-9]++){AFTER_ADDRESS}"
_MNEMONIC_LINE = re.compile(rf"{SEPARATOR}*+(?:{_ADDRESS})?({MNEMONIC}+){_OPERANDS}(.*)")
_NUMERIC_LINE = re.compile(rf"{_OPERANDS}(.*)")
_FILLER = re.compile(rf"(?:{SEPARATOR}|[\s.=*_+-])*+")
_INTEGER = re.compile(INTEGER)
_COMMENT = re.compile(COMMENT)
# `Line 4:`, `code[4]`, `f=LOD l=0 a=3`, `OpCode.LOD`, and rules between columns.
_DECORATION = re.compile(
    r"^[ \t]*+(?:line|code|pc|l)(?=[ \[]?\d++\]?[ \t]*+[:=]?[ \t]*+[a-z]{3}\b)"
    r"|\b(?:op|[flam])['\"]?[=:](?=[ \t]*+['\"]?(?:-?\d|[a-z]{3}\b))"
    r"|\b(?:opcode|op|fct)\.(?=[a-z]{3}\b)|(?<=\d)[ \t]*+-->|(?<=\d)\.(?=[ \t]++\d)|[│┃║]",
    re.IGNORECASE | re.MULTILINE,
)
_TRIPLE = rf"({MNEMONIC}+)(?:{SEPARATOR}++{INTEGER}){{2}}"
_INSTRUCTION = re.compile(rf"{SEPARATOR}*+((?:{_ADDRESS})?{_TRIPLE})")
_COLOUR = re.compile(r"\x1b\[[0-9;]*+[mK]")  # left by a compiler whose output was redirected
_EMBEDDED = re.compile(rf"(?<![A-Za-z_]){_TRIPLE}")
_HEXADECIMAL = re.compile(r"\d+[A-F]:?\s+[A-Za-z]{3}\s+\d+[\s,]+\d")
SYNTAX_HINT = "an instruction is a mnemonic or an opcode, a level and an operand, as in LOD 0 3"
_OTHER_MACHINE = f"is it for another machine? Here {SYNTAX_HINT}"


class Row(NamedTuple):
    """One instruction as it is written."""

    span: Span
    address: int | None
    name: str | int  # a mnemonic in upper case, or an opcode
    operands: tuple[int, ...]
    comment: str = ""  # what follows a `;`

    @property
    def level(self) -> int:
        return self.operands[0] if len(self.operands) > 1 else 0

    @property
    def a(self) -> int:
        return self.operands[-1] if self.operands else 0

    @property
    def is_blank(self) -> bool:
        """Whether it is all zeros. Code arrays are often dumped in full, so that means nothing."""
        return self.name == 0 and not any(self.operands)


class _Line(NamedTuple):
    """A line that has more than comments on it. Without a word or numbers, it is prose."""

    span: Span
    address: int | None = None
    word: str = ""
    numbers: tuple[int, ...] = ()
    rest: str = ""
    comment: str = ""


def read_rows(
    source: Source, mnemonics: Collection[str], *, is_file: bool = True
) -> tuple[list[Row], list[Diagnostic]]:
    """Return the instructions in a text. A file may have other text around them."""
    lines = list(_scan_lines(source, mnemonics))
    if is_file:
        lines = _without_trace(lines, mnemonics)
    if any(line.word in mnemonics and line.numbers for line in lines):
        by_line = _mnemonic_rows(lines, mnemonics)
    else:
        by_line = _numeric_rows(lines) or _mnemonic_rows(lines, mnemonics)
    if not by_line and is_file:
        span = lines[0].span if lines else line_span(source.first_line, source.lines[0])
        return [], [error(span, "syntax", "there are no p-code instructions here", SYNTAX_HINT)]
    rows = [row for on_line in by_line.values() for row in on_line]
    problems = list(_check_other_lines(lines, by_line, mnemonics, is_file))
    problems += filter(None, map(_check_row, rows))
    bad_lines = len({problem.span.line for problem in problems if problem.code == "syntax"})
    if bad_lines > max(3, len(lines) // 3):
        first = in_source_order(problems)[0]
        message = f"{first.message}; {bad_lines} of the {len(lines)} lines are not p-code"
        return rows, [first._replace(message=message, hint=_OTHER_MACHINE)]
    return rows, problems[:MAX_ERRORS]


def _scan_lines(source: Source, mnemonics: Collection[str]) -> Iterator[_Line]:
    plain = _DECORATION.sub(_to_spaces, _COLOUR.sub(_to_spaces, normalize_characters(source.text)))
    bare = _COMMENT.sub(_to_spaces, plain).split("\n")
    for number, original, text in zip(count(source.first_line), source.lines, bare, strict=False):
        if _FILLER.fullmatch(text):
            continue
        span = line_span(number, text if original.isascii() else original)
        comment = original.partition(";")[2].strip()
        for part in _split_columns(text, mnemonics):
            if named := _MNEMONIC_LINE.match(part):
                address, word, operands, rest = named.groups()
                position = _integer(address) if address else None
                yield _Line(span, position, word.upper(), _integers(operands), rest, comment)
            elif numeric := _NUMERIC_LINE.match(" " + part):
                yield _Line(span, None, "", _integers(numeric[1]), numeric[2], comment)


def _split_columns(text: str, mnemonics: Collection[str]) -> list[str]:
    """Split a line that has several instructions and nothing else. Keep any other line whole."""
    parts, end = [], 0
    while (match := _INSTRUCTION.match(text, end)) and match[3].upper() in mnemonics:
        parts.append(match[1])
        end = match.end()
    return parts if len(parts) > 1 and _FILLER.fullmatch(text, end) else [text]


def _without_trace(lines: list[_Line], mnemonics: Collection[str]) -> list[_Line]:
    """Drop a trace that follows the code under a heading. Its rows end with the registers."""
    code = [n for n, line in enumerate(lines) if line.word in mnemonics and line.numbers]
    traced = [n for n in code if len(lines[n].numbers) > 4]
    listed = code[: len(code) - len(traced)]
    if traced and listed and traced[0] > listed[-1] + 1:
        return lines[: listed[-1] + 1]
    return lines


def _to_spaces(match: re.Match[str]) -> str:
    """Return spaces in place of the match, so that lines and columns stay as they were."""
    return "\n".join(" " * len(part) for part in match[0].split("\n"))


def _integers(text: str) -> tuple[int, ...]:
    return tuple(map(_integer, _INTEGER.findall(text)))


def _integer(digits: str) -> int:
    return int(digits) if len(digits) < 40 else MAX_INT + 1


def _mnemonic_rows(lines: list[_Line], mnemonics: Collection[str]) -> dict[int, list[Row]]:
    """Return the rows of a listing with mnemonics, by their index in `lines`."""
    instructions = [line for line in lines if line.word in mnemonics and _is_instruction(line)]
    addresses = {line.address for line in instructions}
    first = next((n for n, line in enumerate(lines) if instructions and line is instructions[0]), 0)
    rows = {}
    for index, line in enumerate(lines):
        if line.word in mnemonics:
            is_row = _is_instruction(line)
        elif index < first and line.address is None and len(line.word) not in (3, 4):
            is_row = False  # a title with numbers in it
        else:
            # Some other machine's instruction, unless it is a title or a numbered line of source.
            fits = None in addresses if line.address is None else line.address not in addresses
            is_row = bool(line.word) and len(line.numbers) > 1 and (fits or not instructions)
        if is_row:
            operands = line.numbers if _FILLER.fullmatch(line.rest) else line.numbers[:2]
            rows[index] = [Row(line.span, line.address, line.word, operands, line.comment)]
    return rows


def _is_instruction(line: _Line) -> bool:
    """Return whether a line has two operands, or else no other text after its numbers."""
    return len(line.numbers) > 1 or bool(_FILLER.fullmatch(line.rest))


def _numeric_rows(lines: list[_Line]) -> dict[int, list[Row]]:
    """Return the rows of a listing with opcodes: triples, with or without ascending addresses."""
    numeric = {n: line for n, line in enumerate(lines) if not line.word and len(line.numbers) > 1}
    firsts = [line.numbers[0] for line in numeric.values()]
    addressed = all(len(line.numbers) == 4 for line in numeric.values())
    addressed = addressed and firsts == sorted(set(firsts))
    rows = {}
    for index, (span, _, _, numbers, _, comment) in numeric.items():
        if addressed:
            rows[index] = [Row(span, numbers[0], numbers[1], numbers[2:], comment)]
        elif len(numbers) % 3:
            rows[index] = [Row(span, None, numbers[0], numbers[1:])]
        else:
            starts = range(0, len(numbers), 3)
            rows[index] = [Row(span, None, numbers[n], numbers[n + 1 : n + 3]) for n in starts]
    return rows


def _check_other_lines(
    lines: list[_Line], rows: dict[int, list[Row]], mnemonics: Collection[str], is_file: bool
) -> Iterator[Diagnostic]:
    """Report text among the rows, unless addresses would show that an instruction is lost."""
    addressed = all(on_line[0].address is not None for on_line in rows.values())
    first, last = min(rows, default=0), max(rows, default=0)
    for index, line in enumerate(lines):
        if index in rows:
            continue
        if line.word in mnemonics and line.numbers:
            word = line.rest.strip(" \t,:|()[]")[:30]
            message = f"the operand of {line.word} must be a whole number, not '{word}'"
            yield error(line.span, "syntax", message, SYNTAX_HINT)
        elif addressed and _HEXADECIMAL.match(f"{line.address}{line.word}{line.rest}"):
            yield error(line.span, "address", "this address is not a decimal number", SYNTAX_HINT)
        elif is_file and (addressed or (index < first and not _has_instruction(line, mnemonics))):
            continue
        elif is_file and index > last:
            message = "the text from here on is not p-code, and is left out"
            yield warning(line.span, "not-code", message, "a comment starts with ;")
            return
        else:
            yield error(line.span, "syntax", "this line is not an instruction", SYNTAX_HINT)


def _has_instruction(line: _Line, mnemonics: Collection[str]) -> bool:
    """Return whether a title contains an instruction. Skipping it would shift every address."""
    return any(word.upper() in mnemonics for word in _EMBEDDED.findall(line.rest))


def _check_row(row: Row) -> Diagnostic | None:
    fields = 1 + len(row.operands)
    if fields > 3 or (fields < 3 and isinstance(row.name, int)):
        message = f"this instruction has {fields} fields, and those of p-code have 3"
        return error(row.span, "syntax", message, _OTHER_MACHINE)
    if not all(MIN_INT <= operand <= MAX_INT for operand in row.operands):
        return error(row.span, "too-large", "the operand does not fit in 32 bits")
    return None
