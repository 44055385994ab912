"""Takes a machine's state as a step of a film: what each of the page's panes will show."""

from collections.abc import Container, Iterator, Mapping
from functools import lru_cache
from typing import Any

from pygments.lexer import Lexer

from plrepl.common.source import Span
from plrepl.debugger.frames import describe_frame
from plrepl.debugger.instructions import explain_next
from plrepl.debugger.variables import variables
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.inspecting.pictures import Group, Role, Shape, Slot
from plrepl.languages.symbols import Symbol
from plrepl.lessons.export.film import Recording
from plrepl.machines.protocol import Cell, Frame, Value
from plrepl.views.carets import escape
from plrepl.views.fitting import fitted_stack, stack_height, title_cells
from plrepl.views.frames import call_text
from plrepl.views.highlight import coloured_lines
from plrepl.views.slots import is_new
from plrepl.views.state import brief

_PICTURE_ROWS = 24
_WHOLE_STACK_ROWS, _FOLDED_STACK_ROWS = 26, 20  # a title is taller on the page than a cell is
_MOST_IN_TITLE = 6  # cells
_LARGE = 500  # cells; a variable of more is not read again until it changes
_LONGEST = 400  # characters of an explanation, or of a call with its arguments


class StepRecorder:
    """It serves one program as it stands. When an entry adds to that, it takes a new camera."""

    def __init__(self, film: Recording, inspector: Inspector, lexer: type[Lexer]) -> None:
        self._film = film
        self._inspector = inspector
        self._machine, self._program = inspector.machine, inspector.program
        self._large: dict[Symbol, Value] = {}  # global arrays, as at the last step
        self._source = film.rows(self._source_rows(lexer))
        addresses = range(max(len(self._machine.code), self._program.end))
        self._code_rows = {a: self._code_row(a) for a in addresses if self._machine.show(a)}
        self._code = film.rows(self._code_rows.values())

    def take(self, frame: Frame, changed: Mapping[Cell, Value]) -> dict[str, Any]:
        """`frame`'s variables are shown. `changed` must have all that changed since the last."""
        flagged: list[str] = []
        step = {
            "source": self._source,
            "code": self._code_now(changed),
            "variables": self._film.rows(self._variables(frame, changed, flagged)),
            "registers": self._film.rows(self._registers(changed, flagged)),
            **self._picture(changed, flagged),
            "changed": flagged,
        }
        return step if self._machine.halted else {**step, **self._position(frame)}

    def explanation(self) -> int:
        """Of the next instruction."""
        address, instruction, words, *_ = explain_next(self._inspector)
        return self._film.part((address, _cut(instruction), _cut(words)))

    def _position(self, frame: Frame) -> dict[str, Any]:
        inspector = self._inspector
        spans = inspector.statement_at(frame.pc), inspector.span_at(frame.pc)
        place = frame.pc, frame.pc in self._program.starts, *map(self._as_shown, spans)
        return {
            "place": self._film.part(place),
            "call": self._film.part(_cut(call_text(describe_frame(inspector, frame)).plain)),
            "next": self.explanation(),
        }

    def _as_shown(self, span: Span) -> tuple[int, int, int, int]:
        """Tabs and control characters take more room on the page. Columns count from 0."""

        def offset(line: int, column: int) -> int:
            return len(escape(self._program.lines.get(line, "")[: column - 1]))

        return span.line, offset(*span[:2]), span.end_line, offset(*span[2:])

    # ---- The listings

    def _source_rows(self, lexer: type[Lexer]) -> Iterator[tuple[Any, ...]]:
        for source in (unit.source for unit in self._program.units):
            lines = coloured_lines(lexer, source.text.removesuffix("\n"))
            for number, line in enumerate(lines, source.first_line):
                # Where lines carry numbers of their own, a second number would only mislead.
                label = "" if self._program.line_names else str(number)
                yield number, label, tuple((escape(text), style) for text, style in line if text)

    def _code_row(self, address: int) -> tuple[int, str, str, str, int]:
        machine, note = self._machine, self._program.debug_info.get(address)
        text, label = _cut(machine.show(address)), _cut(self._inspector.label(address))
        line = note.statement.line if note else 0
        return address, machine.address_name(address), text, label, line

    def _code_now(self, changed: Mapping[Cell, Value]) -> int:
        """Where code and data share a memory, a program can rewrite itself or run into its data."""
        rows, pc = self._code_rows, self._machine.pc
        suspects = [address for address in _common(rows, changed) if isinstance(address, int)]
        suspects += [pc] if not self._machine.halted and self._machine.show(pc) else []
        if fresh := {a: row for a in suspects if (row := self._code_row(a)) != rows.get(a)}:
            rows.update(fresh)
            self._code = self._film.rows(sorted(rows.values()))
        return self._code

    # ---- The state. Each of these adds the keys of what has changed to `flagged`.

    def _variables(
        self, frame: Frame, changed: Mapping[Cell, Value], flagged: list[str]
    ) -> Iterator[tuple[str, str, str, str, bool]]:
        found = variables(self._inspector, frame, changed, self._large)
        self._large = {
            symbol: value
            for symbol, scope, value, *_ in found
            if scope.parent is None and symbol.size > _LARGE
        }
        for symbol, scope, value, differs, hidden in found:
            key = f"{scope.name} {frame.base if scope.parent else ''} {symbol.name}"
            flagged += [key] * differs
            yield key, escape(scope.name), escape(symbol.name), escape(brief(value)), hidden

    def _registers(
        self, changed: Mapping[Cell, Value], flagged: list[str]
    ) -> Iterator[tuple[str, str]]:
        for name, value in self._machine.registers().items():
            flagged += [name] * (name in changed)
            yield name, escape(brief(value))

    def _picture(self, changed: Mapping[Cell, Value], flagged: list[str]) -> dict[str, Any]:
        shape, groups = self._inspector.picture(_PICTURE_ROWS)
        kept = [group for group in groups if not _is_shown_elsewhere(group, shape)]
        if shape is Shape.STACK:
            kept = [group for group in kept if group.slots]
            if stack_height(kept) > _WHOLE_STACK_ROWS:
                kept = fitted_stack(kept, changed, _FOLDED_STACK_ROWS)
        rows = []
        for group in kept:
            parts = group.slots, _in_title(group, changed)
            flagged += [_key(slot.cell) for part in parts for slot in part if is_new(slot, changed)]
            slots, unlisted = (self._film.rows(map(_slot_row, part)) for part in parts)
            rows.append((escape(group.title), slots, _key(group.base), unlisted))
        return {"shape": shape.value, "picture": self._film.rows(rows)}


def _in_title(frame: Group, changed: Container[Cell]) -> list[Slot]:
    """Of the cells that have no row, the links and the first few others."""
    links = [slot for slot in frame.unlisted if slot.leads_to]
    own = title_cells(frame, changed)
    more = [Slot(None, "", "", "", Role.FOLD)] if len(own) > _MOST_IN_TITLE else []
    return [*links, *own[:_MOST_IN_TITLE], *more]


def _common(one: Mapping[Any, Any], other: Mapping[Any, Any]) -> Iterator[Cell]:
    """The keys of both. Either may be large, though seldom both."""
    fewer, more = sorted((one, other), key=len)
    return filter(more.__contains__, fewer)


def _is_shown_elsewhere(group: Group, shape: Shape) -> bool:
    """The code has a pane of its own, and only a grid has the registers beside it."""
    roles = (Role.CODE, Role.REGISTER)
    return shape is not Shape.GRID and any(slot.role in roles for slot in group.slots)


@lru_cache(maxsize=2048)
def _slot_row(slot: Slot) -> tuple[Any, ...]:
    texts = slot.address, _cut(slot.value), _cut(slot.name), slot.role.value
    return _key(slot.cell), *texts, _key(slot.points_to), slot.pointers, _cut(slot.leads_to)


def _key(cell: Cell | None) -> str:
    return "" if cell is None else str(cell)


def _cut(text: str) -> str:
    return escape(text if len(text) <= _LONGEST else text[:_LONGEST] + "...")
