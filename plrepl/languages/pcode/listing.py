"""Reads the rows of a listing, however its course prints them. What they mean comes later."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from plrepl.common.diagnostics import MAX_ERRORS, Diagnostic, error, in_source_order, warning
from plrepl.common.source import Source, Span, whole_line
from plrepl.common.text import normalize_characters
from plrepl.lexers.pcode import AFTER_ADDRESS, COMMENT, INTEGER, MNEMONIC, SEPARATOR
from plrepl.machines.integers import LARGEST, SMALLEST

# An atomic group, since Python 3.11.2 gets `*+` wrong after a group that has a lookahead.
_OPERANDS = rf"((?>(?:{SEPARATOR}++{INTEGER}(?!\.?[0-9A-Za-z]))*))"
_ADDRESS = rf"([0-9]++){AFTER_ADDRESS}"
_NAMED = re.compile(rf"{SEPARATOR}*+(?:{_ADDRESS})?({MNEMONIC}+){_OPERANDS}(.*)")
_NUMERIC = re.compile(rf"{_OPERANDS}(.*)")
_NOTHING = re.compile(rf"(?:{SEPARATOR}|[\s.=*_+-])*+")
_INTEGER = re.compile(INTEGER)
_COMMENT = re.compile(COMMENT)
# `Line 4:`, `code[4]`, `f=LOD l=0 a=3`, `OpCode.LOD`, and rules between columns.
_CAPTION = re.compile(
    r"^[ \t]*+(?:line|code|pc|l)(?=[ \[]?\d++\]?[ \t]*+[:=]?[ \t]*+[a-z]{3}\b)"
    r"|\b(?:op|[flam])['\"]?[=:](?=[ \t]*+['\"]?(?:-?\d|[a-z]{3}\b))"
    r"|\b(?:opcode|op|fct)\.(?=[a-z]{3}\b)|(?<=\d)[ \t]*+-->|(?<=\d)\.(?=[ \t]++\d)|[│┃║]",
    re.IGNORECASE | re.MULTILINE,
)
_WHOLE = re.compile(rf"{SEPARATOR}*+((?:{_ADDRESS})?({MNEMONIC}+)(?:{SEPARATOR}++{INTEGER}){{2}})")
_COLOUR = re.compile(r"\x1b\[[0-9;]*+[mK]")  # left by a compiler whose output was redirected
_INSIDE = re.compile(rf"(?<![A-Za-z_])({MNEMONIC}+)(?:{SEPARATOR}++{INTEGER}){{2}}")
_HEXADECIMAL = re.compile(r"\d+[A-F]:?\s+[A-Za-z]{3}\s+\d+[\s,]+\d")
SHAPE = "an instruction is a mnemonic or an opcode, a level and an operand, as in LOD 0 3"
_OTHER_MACHINE = f"is it for another machine? Here {SHAPE}"


class Row(NamedTuple):
    """One instruction as it is written."""

    span: Span
    address: int | None
    name: str | int  # a mnemonic in upper case, or an opcode
    operands: tuple[int, ...]
    remark: str = ""  # what follows a `;`

    @property
    def level(self) -> int:
        return self.operands[0] if len(self.operands) > 1 else 0

    @property
    def a(self) -> int:
        return self.operands[-1] if self.operands else 0

    @property
    def is_blank(self) -> bool:
        """Code arrays are often dumped whole, so a row of zeros is no evidence of anything."""
        return self.name == 0 and not any(self.operands)


class _Line(NamedTuple):
    """A line with more on it than comments. It is prose unless it has a word or numbers."""

    span: Span
    address: int | None = None
    word: str = ""
    numbers: tuple[int, ...] = ()
    rest: str = ""
    remark: str = ""


def read_rows(
    source: Source, mnemonics: Collection[str], *, framed: bool = True
) -> tuple[list[Row], list[Diagnostic]]:
    """The instructions in a text. If it is `framed`, other text may stand around them."""
    lines = list(_lines(source, mnemonics))
    if framed:
        lines = _without_trace(lines, mnemonics)
    if any(line.word in mnemonics and line.numbers for line in lines):
        found = _named(lines, mnemonics)
    else:
        found = _numeric(lines) or _named(lines, mnemonics)
    if not found and framed:
        span = lines[0].span if lines else whole_line(source.first_line, source.lines[0])
        return [], [error(span, "syntax", "there are no p-code instructions here", SHAPE)]
    rows = [row for on_line in found.values() for row in on_line]
    problems = [*_leftovers(lines, found, mnemonics, framed), *filter(None, map(_check, rows))]
    bad = len({problem.span.line for problem in problems if problem.code == "syntax"})
    if bad > max(3, len(lines) // 3):
        first = in_source_order(problems)[0]
        message = f"{first.message}; {bad} of the {len(lines)} lines are not p-code"
        return rows, [first._replace(message=message, hint=_OTHER_MACHINE)]
    return rows, problems[:MAX_ERRORS]


def _lines(source: Source, mnemonics: Collection[str]) -> Iterator[_Line]:
    plain = _CAPTION.sub(_blank, _COLOUR.sub(_blank, normalize_characters(source.text)))
    bare = _COMMENT.sub(_blank, plain).split("\n")
    for number, (written, text) in enumerate(
        zip(source.lines, bare, strict=False), source.first_line
    ):
        if _NOTHING.fullmatch(text):
            continue
        span = whole_line(number, text if written.isascii() else written)
        remark = written.partition(";")[2].strip()
        for part in _side_by_side(text, mnemonics):
            if named := _NAMED.match(part):
                address, word, operands, rest = named.groups()
                place = _integer(address) if address else None
                yield _Line(span, place, word.upper(), _integers(operands), rest, remark)
            elif numeric := _NUMERIC.match(" " + part):
                yield _Line(span, None, "", _integers(numeric[1]), numeric[2], remark)


def _side_by_side(text: str, mnemonics: Collection[str]) -> list[str]:
    """The instructions on a line that has several and nothing else; otherwise, the line."""
    parts, end = [], 0
    while (found := _WHOLE.match(text, end)) and found[3].upper() in mnemonics:
        parts.append(found[1])
        end = found.end()
    return parts if len(parts) > 1 and _NOTHING.fullmatch(text, end) else [text]


def _without_trace(lines: list[_Line], mnemonics: Collection[str]) -> list[_Line]:
    """A trace may follow the code, under a heading. It has registers after each instruction."""
    code = [n for n, line in enumerate(lines) if line.word in mnemonics and line.numbers]
    wide = [n for n in code if len(lines[n].numbers) > 4]
    listed = code[: len(code) - len(wide)]
    if wide and listed and wide[0] > listed[-1] + 1:
        return lines[: listed[-1] + 1]
    return lines


def _blank(comment: re.Match[str]) -> str:
    """Comments give way to spaces, so that lines and columns stay as they were."""
    return "\n".join(" " * len(part) for part in comment[0].split("\n"))


def _integers(text: str) -> tuple[int, ...]:
    return tuple(map(_integer, _INTEGER.findall(text)))


def _integer(digits: str) -> int:
    return int(digits) if len(digits) < 40 else LARGEST + 1


def _named(lines: list[_Line], mnemonics: Collection[str]) -> dict[int, list[Row]]:
    """The rows of a listing with mnemonics, by their index in `lines`."""
    known = [line for line in lines if line.word in mnemonics and _is_instruction(line)]
    taken = {line.address for line in known}
    first = next((n for n, line in enumerate(lines) if known and line is known[0]), 0)
    rows = {}
    for index, line in enumerate(lines):
        if line.word in mnemonics:
            wanted = _is_instruction(line)
        elif index < first and line.address is None and len(line.word) not in (3, 4):
            wanted = False  # a title with numbers in it
        else:
            # Some other machine's instruction, unless it is a title or a numbered line of source.
            in_place = line.address not in taken if line.address is not None else None in taken
            wanted = bool(line.word) and len(line.numbers) > 1 and (in_place or not known)
        if wanted:
            operands = line.numbers if _NOTHING.fullmatch(line.rest) else line.numbers[:2]
            rows[index] = [Row(line.span, line.address, line.word, operands, line.remark)]
    return rows


def _is_instruction(line: _Line) -> bool:
    """Prose may follow two operands. After fewer, it is an operand that is not a number."""
    return len(line.numbers) > 1 or bool(_NOTHING.fullmatch(line.rest))


def _numeric(lines: list[_Line]) -> dict[int, list[Row]]:
    """The rows of a listing with opcodes: triples, or four columns of which the first ascends."""
    numeric = {n: line for n, line in enumerate(lines) if not line.word and len(line.numbers) > 1}
    firsts = [line.numbers[0] for line in numeric.values()]
    addressed = all(len(line.numbers) == 4 for line in numeric.values())
    addressed = addressed and firsts == sorted(set(firsts))
    rows = {}
    for index, (span, _, _, numbers, _, remark) in numeric.items():
        if addressed:
            rows[index] = [Row(span, numbers[0], numbers[1], numbers[2:], remark)]
        elif len(numbers) % 3:
            rows[index] = [Row(span, None, numbers[0], numbers[1:])]
        else:
            starts = range(0, len(numbers), 3)
            rows[index] = [Row(span, None, numbers[n], numbers[n + 1 : n + 3]) for n in starts]
    return rows


def _leftovers(
    lines: list[_Line], rows: dict[int, list[Row]], mnemonics: Collection[str], framed: bool
) -> Iterator[Diagnostic]:
    """Text among the instructions is safe to pass over only if addresses would show a loss."""
    addressed = all(on_line[0].address is not None for on_line in rows.values())
    first, last = min(rows, default=0), max(rows, default=0)
    for index, line in enumerate(lines):
        if index in rows:
            continue
        if line.word in mnemonics and line.numbers:
            word = line.rest.strip(" \t,:|()[]")[:30]
            message = f"the operand of {line.word} must be a whole number, not '{word}'"
            yield error(line.span, "syntax", message, SHAPE)
        elif addressed and _HEXADECIMAL.match(f"{line.address}{line.word}{line.rest}"):
            yield error(line.span, "address", "this address is not a decimal number", SHAPE)
        elif framed and (addressed or (index < first and not _holds_code(line, mnemonics))):
            continue
        elif framed and index > last:
            message = "the text from here on is not p-code, and is left out"
            yield warning(line.span, "not-code", message, "a comment starts with ;")
            return
        else:
            yield error(line.span, "syntax", "this line is not an instruction", SHAPE)


def _holds_code(line: _Line, mnemonics: Collection[str]) -> bool:
    """A title that has an instruction in it cannot be passed over: every address would shift."""
    return any(word.upper() in mnemonics for word in _INSIDE.findall(line.rest))


def _check(row: Row) -> Diagnostic | None:
    count = len(row.operands)
    if count > 2 or (count < 2 and isinstance(row.name, int)):
        message = f"this instruction has {count + 1} fields, and those of p-code have 3"
        return error(row.span, "syntax", message, _OTHER_MACHINE)
    if not all(SMALLEST <= operand <= LARGEST for operand in row.operands):
        return error(row.span, "too-large", "the operand does not fit in 32 bits")
    return None
