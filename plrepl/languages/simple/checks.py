"""The checks that need more than one line: line order, jumps, loops, names and subroutines."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from plrepl.common.diagnostics import error
from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import MAX_NESTING, Cursor
from plrepl.languages.datatypes import Array, Type
from plrepl.languages.simple import faults, syntax
from plrepl.languages.simple.parser import Parser
from plrepl.languages.simple.syntax import NUMBER, Keyword, Line, Term, TermKind


class CheckedProgram(NamedTuple):
    """The parsed lines, and what the checks learnt. The sets hold indices into `lines`."""

    lines: list[Line]
    needs_halt: bool = False  # after the last line
    main_lines: frozenset[int] = frozenset()  # those that never run inside a subroutine
    outermost_gosubs: frozenset[int] = frozenset()  # those with no return address to save


def parse_and_check(
    parser: Parser, types: Mapping[str, Type], line_numbers: Collection[int]
) -> CheckedProgram:
    """Parse and check a program, or an entry that may use existing variables and lines."""
    cursor, lines = parser.cursor, list(parser.lines())
    _check_order(cursor, lines)
    new_numbers = (line.number for line in lines if line.number is not None)
    _check_targets(cursor, lines, {*line_numbers, *new_numbers})
    if "dim" not in parser.failed_keywords:
        check_names(cursor, lines, dict(types))
    has_broken_loop = parser.failed_keywords & {"for", "next"}
    loops = {} if has_broken_loop else _match_loops(cursor, lines, parser.is_numbered)
    if cursor.error_count or not parser.is_numbered:
        return CheckedProgram(lines, needs_halt=True)
    needs_halt = _check_end(cursor, lines)
    statements = (line.statement for line in lines)
    if not any(isinstance(s, syntax.Gosub) or s is Keyword.RETURN for s in statements):
        return CheckedProgram(lines, needs_halt)
    from plrepl.languages.simple.subroutines import check_subroutines

    return CheckedProgram(lines, needs_halt, *check_subroutines(cursor, lines, loops))


def _check_order(cursor: Cursor, lines: list[Line]) -> None:
    previous = -1
    for line in lines:
        if line.number is None:
            continue
        if line.number <= previous:
            message = f"line {line.number} comes after line {previous}"
            if line.number == previous:
                message = f"there are two lines numbered {previous}"
            span = Span(line.span.line, 1, line.span.line, max(line.span.column - 1, 2))
            cursor.error(span, "order", message, "line numbers must ascend")
        previous = line.number


def _check_targets(cursor: Cursor, lines: list[Line], line_numbers: set[int]) -> None:
    for line in lines:
        if (target := line.target) and target.line not in line_numbers:
            nearest = min(((abs(n - target.line), n) for n in line_numbers), default=None)
            hint = f"the nearest is line {nearest[1]}" if nearest else "store that line first"
            cursor.error(target.span, "no-line", f"there is no line {target.line}", hint)


def _check_end(cursor: Cursor, lines: list[Line]) -> bool:
    """Warn if the program can run past its last line. Return whether a HALT must be added."""
    last = max((index for index, line in enumerate(lines) if line.statements), default=-1)
    final_remarks = {line.number for line in lines[last + 1 :]}
    if (
        any(line.statement is Keyword.END for line in lines)
        and not lines[last].can_fall_through
        and not any((target := line.target) and target.line in final_remarks for line in lines)
    ):
        return False
    span = lines[-1].span if lines else cursor.token.span
    next_number = (lines[-1].number or 0) + 10 if lines else 10
    message = "the program has no 'end' here, and halts after its last line"
    cursor.warn(span, "no-end", message, f"add {next_number} end")
    return True


def _match_loops(cursor: Cursor, lines: list[Line], is_numbered: bool) -> dict[int, int]:
    """Match each `next` with its `for`. Return the index of each `for`, by that of its `next`."""
    pairs: dict[int, int] = {}
    open_loops: list[tuple[int, syntax.For]] = []
    for index, line in enumerate(lines):
        match line.statement:
            case syntax.For() as loop:
                if len(open_loops) == MAX_NESTING:
                    message = f"nested too deep: the limit is {MAX_NESTING} levels"
                    cursor.error(line.span, "limit", message)
                open_loops.append((index, loop))
                _check_direction(cursor, line, loop)
            case syntax.Next() if not open_loops:
                cursor.error(line.span, "no-for", "this 'next' has no 'for'")
            case syntax.Next(counter):
                pairs[index], loop = open_loops.pop()
                if counter and counter.text != loop.counter.text:
                    message = f"the loop that ends here counts {loop.counter}, not {counter}"
                    cursor.error(counter.span, "no-for", message, "inner loops end first")
    for index, _ in open_loops:
        missing = error(lines[index].span, "no-next", "this 'for' has no 'next'")
        # At the prompt, the `next` can still come on a later line of the entry.
        cursor.report(missing._replace(hint="end it with 'next'", at_end=not is_numbered))
    return pairs


def _check_direction(cursor: Cursor, line: Line, loop: syntax.For) -> None:
    first, last, step = map(syntax.constant_value, (loop.first, loop.last, loop.step))
    if first is not None and last is not None and step and (last - first) * step < 0:
        message = f"this loop never runs: steps of {step} lead from {first} away from {last}"
        cursor.warn(line.span, "empty-loop", message, f"write step {-step}")


def check_names(cursor: Cursor, lines: list[Line], types: dict[str, Type]) -> None:
    """Check that each name keeps one type and that `dim` comes first. Add new names to `types`."""
    for line in lines:
        for term in line.symbols:
            if term.kind in syntax.NAME_KINDS:
                _check_use(cursor, term, types)
        for statement in line.statements:
            if isinstance(statement, syntax.Dim):
                if statement.name.text in types:
                    message = f"{statement.name} is already in use"
                    hint = "use 'dim' once, before any line that uses the name"
                    cursor.error(statement.name.span, "dim", message, hint)
                types[statement.name.text] = statement.type
            elif isinstance(statement, syntax.Let) and statement.value[0].kind is TermKind.TEXT:
                name, literal = statement.place[0].text, statement.value[0]
                length = len(literal.text) - 2  # without the quotes
                if name in types and length > (max_length := syntax.bound_of(types[name])):
                    fault = faults.string_too_long(name, length, max_length)
                    cursor.error(literal.span, fault.code, fault.message, fault.hint)


def _check_use(cursor: Cursor, term: Term, types: dict[str, Type]) -> None:
    name, index = term.text, term.value
    if term.kind is TermKind.VARIABLE:
        if types.setdefault(name, NUMBER) != NUMBER:
            cursor.error(term.span, "type", f"{name} is an array", f"give an index: {name}(0)")
    elif (type_ := types.get(name)) is None:
        message = f"{name} is used before any dim declares it"
        cursor.error(term.span, "dim", message, f"put dim {name}(10) on an earlier line")
    elif type_ == NUMBER:
        cursor.error(term.span, "type", f"{name} is not an array", "to multiply, write *")
    elif isinstance(type_, Array) and not (isinstance(index, int) and 0 <= index <= type_.high):
        fault = faults.bad_index(name, index, type_.high)
        cursor.error(term.span, fault.code, fault.message)
