"""The checks that take more than one line: order, jumps, loops, names and subroutines."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from plrepl.common.diagnostics import error
from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import MAX_NESTING, Cursor
from plrepl.languages.datatypes import Array, Type
from plrepl.languages.simple.faults import bad_index, too_long
from plrepl.languages.simple.parser import Parser
from plrepl.languages.simple.syntax import (
    NAMES,
    NUMBER,
    Bare,
    Dim,
    For,
    Gosub,
    Goto,
    If,
    Let,
    Line,
    Next,
    Part,
    Target,
    Term,
    bound_of,
    constant_in,
)


class Outline(NamedTuple):
    """Lines are known here by their places in `lines`."""

    lines: list[Line]
    needs_halt: bool = False  # after the last line
    outer: frozenset[int] = frozenset()  # the lines that never run within a subroutine
    # The gosubs that may overwrite the way back, since nothing will ask for the one before.
    outermost_calls: frozenset[int] = frozenset()


def outline(parser: Parser, types: Mapping[str, Type], labels: Collection[int]) -> Outline:
    """Read and check a program; or an entry, given the variables and lines that exist."""
    cursor, lines = parser.cursor, list(parser.lines())
    _check_order(cursor, lines)
    _check_targets(cursor, lines, {*labels, *(x.number for x in lines if x.number is not None)})
    if "dim" not in parser.spoilt:
        check_names(cursor, lines, dict(types))
    loops = {} if parser.spoilt & {"for", "next"} else _pair_loops(cursor, lines, parser.numbered)
    if cursor.error_count or not parser.numbered:
        return Outline(lines, needs_halt=True)
    found = Outline(lines, _check_end(cursor, lines))
    if not any(isinstance(a, Gosub) or a is Bare.RETURN for x in lines for a in x.actions):
        return found
    from plrepl.languages.simple.subroutines import with_subroutines

    return with_subroutines(cursor, found, loops)


def target_of(line: Line) -> Target | None:
    action = line.actions[0] if line.actions else None
    return action.target if isinstance(action, Goto | If | Gosub) else None


def falls_through(line: Line) -> bool:
    return not any(isinstance(a, Goto) or a in (Bare.END, Bare.RETURN) for a in line.actions[:1])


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


def _check_targets(cursor: Cursor, lines: list[Line], labels: set[int]) -> None:
    for target in filter(None, map(target_of, lines)):
        if target.line not in labels:
            near = min(((abs(label - target.line), label) for label in labels), default=None)
            hint = f"the nearest is line {near[1]}" if near else "store that line first"
            cursor.error(target.span, "no-line", f"there is no line {target.line}", hint)


def _check_end(cursor: Cursor, lines: list[Line]) -> bool:
    """Return whether a HALT must be added."""
    last = max((n for n, line in enumerate(lines) if line.actions), default=-1)
    remarks = {line.number for line in lines[last + 1 :]}
    if (
        any(Bare.END in line.actions for line in lines)
        and not falls_through(lines[last])
        and not any(target and target.line in remarks for target in map(target_of, lines))
    ):
        return False
    span = lines[-1].span if lines else cursor.token.span
    following = (lines[-1].number or 0) + 10 if lines else 10
    message = "the program has no 'end' here, and halts after its last line"
    cursor.warn(span, "no-end", message, f"add {following} end")
    return True


def _pair_loops(cursor: Cursor, lines: list[Line], numbered: bool) -> dict[int, int]:
    """Return the place of each `for`, by that of its `next`."""
    pairs: dict[int, int] = {}
    waiting: list[tuple[int, For]] = []
    for index, line in enumerate(lines):
        action = line.actions[0] if line.actions else None
        if isinstance(action, For):
            if len(waiting) == MAX_NESTING:
                message = f"nested too deep: the limit is {MAX_NESTING} levels"
                cursor.error(line.span, "limit", message)
            waiting.append((index, action))
            _check_direction(cursor, line, action)
        elif isinstance(action, Next) and not waiting:
            cursor.error(line.span, "no-for", "this 'next' has no 'for'")
        elif isinstance(action, Next):
            pairs[index], loop = waiting.pop()
            if action.counter and action.counter.text != loop.counter.text:
                message = f"the loop that ends here counts {loop.counter}, not {action.counter}"
                cursor.error(action.counter.span, "no-for", message, "inner loops end first")
    for index, _ in waiting:
        found = error(lines[index].span, "no-next", "this 'for' has no 'next'", "end it with next")
        cursor.report(found._replace(at_end=not numbered))
    return pairs


def _check_direction(cursor: Cursor, line: Line, loop: For) -> None:
    first, last, step = map(constant_in, (loop.first, loop.last, loop.step))
    if first is not None and last is not None and step and (last - first) * step < 0:
        message = f"this loop never runs: steps of {step} lead from {first} away from {last}"
        cursor.warn(line.span, "empty-loop", message, f"write step {-step}")


def check_names(cursor: Cursor, lines: list[Line], types: dict[str, Type]) -> None:
    """A letter names a number or an array, and `dim` comes before any use."""
    for line in lines:
        for term in line.symbols:
            if term.part in NAMES:
                _check_use(cursor, term, types)
        for action in line.actions:
            if isinstance(action, Dim):
                if action.name.text in types:
                    message = f"{action.name} is already in use"
                    hint = "dim comes once, on a line before any that uses the name"
                    cursor.error(action.name.span, "dim", message, hint)
                types[action.name.text] = action.type
            elif isinstance(action, Let) and action.value[0].part is Part.TEXT:
                name, text = action.place[0].text, action.value[0]
                if name in types and len(text.text) - 2 > bound_of(types[name]):
                    fault = too_long(name, len(text.text) - 2, bound_of(types[name]))
                    cursor.error(text.span, fault.code, fault.message, fault.hint)


def _check_use(cursor: Cursor, term: Term, types: dict[str, Type]) -> None:
    name = term.text
    of = types.setdefault(name, NUMBER) if term.part is Part.VARIABLE else types.get(name)
    if term.part is Part.VARIABLE:
        if of != NUMBER:
            cursor.error(term.span, "type", f"{name} is an array", f"give an index: {name}(0)")
    elif of is None:
        message = f"{name} is used before any dim declares it"
        cursor.error(term.span, "dim", message, f"put dim {name}(10) on an earlier line")
    elif of == NUMBER:
        cursor.error(term.span, "type", f"{name} is not an array", "to multiply, write *")
    elif isinstance(of, Array) and not (isinstance(term.value, int) and 0 <= term.value <= of.high):
        fault = bad_index(name, term.value, of.high)
        cursor.error(term.span, fault.code, fault.message)
