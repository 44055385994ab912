"""Records a machine's state as one step of a page: the data that each pane will show."""

from collections.abc import Collection, Container, Hashable, Iterator, Mapping
from functools import lru_cache

from pygments.lexer import Lexer

from plrepl.common.source import Span
from plrepl.debugger.frames import describe_frame
from plrepl.debugger.instructions import explain_next
from plrepl.debugger.variables import visible_variables
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.inspecting.pictures import Shape, Slot, SlotGroup, SlotRole
from plrepl.languages.symbols import Symbol
from plrepl.lessons.export.recording import PageStep, Recording
from plrepl.machines.protocol import Cell, Frame, Value
from plrepl.views.carets import escape
from plrepl.views.fitting import fit_stack, stack_height, title_cells
from plrepl.views.frames import call_text
from plrepl.views.highlight import highlight_lines
from plrepl.views.slots import is_new
from plrepl.views.state import brief_value

_PICTURE_ROWS = 24
_MAX_STACK_ROWS, _FOLDED_STACK_ROWS = 26, 20  # a title is taller on the page than a cell is
_MAX_TITLE_CELLS = 6
_LARGE_VARIABLE = 500  # cells; a variable with more is not read again until it changes
_MAX_TEXT_LENGTH = 400  # characters of an explanation, or of a call with its arguments


class StepRecorder:
    """Records the steps of one version of a program. After an entry, a new recorder is needed."""

    def __init__(self, recording: Recording, inspector: Inspector, lexer: type[Lexer]) -> None:
        self._recording = recording
        self._inspector = inspector
        self._machine, self._program = inspector.machine, inspector.program
        self._large_globals: dict[Symbol, Value] = {}  # their values at the last step
        self._changed_keys: list[str] = []  # what the page marks as new in the current step
        self._source_id = recording.store_rows(self._source_rows(lexer))
        addresses = range(max(len(self._machine.code), self._program.end))
        self._code_rows = {a: self._code_row(a) for a in addresses if self._machine.disassemble(a)}
        self._code_id = recording.store_rows(self._code_rows.values())

    def record_step(self, frame: Frame, changed: Mapping[Cell, Value]) -> PageStep:
        """Record the state as `frame` sees it. `changed` has every change since the last step."""
        self._changed_keys = []
        step: PageStep = {
            "source": self._source_id,
            "code": self._record_code(changed),
            "variables": self._record_variables(frame, changed),
            "registers": self._record_registers(changed),
            **self._record_picture(changed),
            "changed": self._changed_keys,
        }
        return step if self._machine.halted else step | self._record_position(frame)

    def record_next_instruction(self) -> int:
        address, instruction, explanation, *_ = explain_next(self._inspector)
        return self._recording.store((address, _clip(instruction), _clip(explanation)))

    def _record_position(self, frame: Frame) -> PageStep:
        inspector, store = self._inspector, self._recording.store
        spans = inspector.statement_at(frame.pc), inspector.span_at(frame.pc)
        place = frame.pc, frame.pc in self._program.statement_starts, *map(self._page_span, spans)
        call = _clip(call_text(describe_frame(inspector, frame)).plain)
        return {"place": store(place), "call": store(call), "next": self.record_next_instruction()}

    def _page_span(self, span: Span) -> tuple[int, int, int, int]:
        """Convert columns to offsets from 0 in the page's text, where escapes take more room."""

        def offset(line: int, column: int) -> int:
            return len(escape(self._program.lines.get(line, "")[: column - 1]))

        return span.line, offset(*span[:2]), span.end_line, offset(*span[2:])

    def _source_rows(self, lexer: type[Lexer]) -> Iterator[Hashable]:
        for source in (unit.source for unit in self._program.units):
            lines = highlight_lines(lexer, source.text.removesuffix("\n"))
            for number, line in enumerate(lines, source.first_line):
                # Where lines have numbers of their own, a second number would only mislead.
                label = "" if self._program.line_names else str(number)
                yield number, label, tuple((escape(text), style) for text, style in line if text)

    def _code_row(self, address: int) -> tuple[int, str, str, str, int]:
        machine, info = self._machine, self._program.debug_info.get(address)
        text, label = _clip(machine.disassemble(address)), _clip(self._inspector.label(address))
        line = info.statement.line if info else 0
        return address, machine.address_name(address), text, label, line

    def _record_code(self, changed: Mapping[Cell, Value]) -> int:
        """Update the listing, since a program may rewrite its own code or run into its data."""
        rows, pc = self._code_rows, self._machine.pc
        addresses = [cell for cell in _intersection(rows, changed) if isinstance(cell, int)]
        if not self._machine.halted and self._machine.disassemble(pc):
            addresses.append(pc)
        if new_rows := {a: row for a in addresses if (row := self._code_row(a)) != rows.get(a)}:
            rows.update(new_rows)
            self._code_id = self._recording.store_rows(sorted(rows.values()))
        return self._code_id

    def _record_variables(self, frame: Frame, changed: Mapping[Cell, Value]) -> int:
        visible = visible_variables(self._inspector, frame, changed, self._large_globals)
        self._large_globals, rows = {}, []
        for symbol, scope, value, has_changed, hidden in visible:
            if scope.parent is None and symbol.size > _LARGE_VARIABLE:
                self._large_globals[symbol] = value
            key = f"{scope.name} {frame.base if scope.parent else ''} {symbol.name}"
            if has_changed:
                self._changed_keys.append(key)
            rows.append((key, *map(escape, (scope.name, symbol.name, brief_value(value))), hidden))
        return self._recording.store_rows(rows)

    def _record_registers(self, changed: Mapping[Cell, Value]) -> int:
        registers = self._machine.registers()
        self._changed_keys += [name for name in registers if name in changed]
        rows = ((name, escape(brief_value(value))) for name, value in registers.items())
        return self._recording.store_rows(rows)

    def _record_picture(self, changed: Mapping[Cell, Value]) -> PageStep:
        shape, all_groups = self._inspector.picture(_PICTURE_ROWS)
        groups = [group for group in all_groups if not _is_shown_elsewhere(group, shape)]
        if shape is Shape.STACK:
            groups = [group for group in groups if group.slots]
            if stack_height(groups) > _MAX_STACK_ROWS:
                groups = fit_stack(groups, changed, _FOLDED_STACK_ROWS)
        rows, store_rows = [], self._recording.store_rows
        for group in groups:
            in_title = _title_slots(group, changed)
            slots = (*group.slots, *in_title)
            self._changed_keys += [_key(slot.cell) for slot in slots if is_new(slot, changed)]
            listed, unlisted = (store_rows(map(_slot_row, s)) for s in (group.slots, in_title))
            rows.append((escape(group.title), listed, _key(group.base), unlisted))
        return {"shape": shape.value, "picture": store_rows(rows)}


def _title_slots(frame: SlotGroup, changed: Container[Cell]) -> list[Slot]:
    """Return the cells with no row that a frame's title lists: the links and a few others."""
    links = [slot for slot in frame.hidden_slots if slot.target_name]
    others = title_cells(frame, changed)
    fold = [Slot(None, "", "", "", SlotRole.FOLD)] if len(others) > _MAX_TITLE_CELLS else []
    return [*links, *others[:_MAX_TITLE_CELLS], *fold]


def _intersection(first: Collection[Cell], second: Collection[Cell]) -> Iterator[Cell]:
    """Yield the cells that are in both. Either may be large, so only the smaller is iterated."""
    smaller, larger = sorted((first, second), key=len)
    return (cell for cell in smaller if cell in larger)


def _is_shown_elsewhere(group: SlotGroup, shape: Shape) -> bool:
    """Check for code or registers, which have their own places on the page, except in a grid."""
    roles = (SlotRole.CODE, SlotRole.REGISTER)
    return shape is not Shape.GRID and any(slot.role in roles for slot in group.slots)


@lru_cache(maxsize=2048)
def _slot_row(slot: Slot) -> Hashable:
    texts = slot.address, _clip(slot.value), _clip(slot.name), slot.role.value
    return _key(slot.cell), *texts, _key(slot.points_to), slot.pointers, _clip(slot.target_name)


def _key(cell: Cell | None) -> str:
    return "" if cell is None else str(cell)


def _clip(text: str) -> str:
    return escape(text if len(text) <= _MAX_TEXT_LENGTH else text[:_MAX_TEXT_LENGTH] + "...")
