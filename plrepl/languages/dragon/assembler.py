"""Lays stack code out in memory. The compiler and the reader of stack code both emit through it."""

from collections.abc import Mapping
from typing import NamedTuple

from plrepl.common.diagnostics import error, in_source_order
from plrepl.common.source import Source, Span
from plrepl.common.text import nearest
from plrepl.languages.compiling.code_builder import CodeBuilder
from plrepl.languages.compiling.cursor import Cursor, GiveUp, Token
from plrepl.languages.compiling.recorder import EventKind
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.language import Context
from plrepl.languages.program import Program, Unit
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.machines.dragon.instructions import JUMPS, MEMORY_SIZE, ON_VARIABLES, Instruction, Op
from plrepl.machines.protocol import Fault
from plrepl.machines.unbounded import Number, parse_number, whole_if_exact

_UNKNOWN = -1


class Layout(NamedTuple):
    """A unit's `extra`: what the next entry builds on."""

    statements: int = 0  # how many `if` and `while` have taken a number for their labels
    open_end: int | None = None  # the `halt` that only waits for more instructions to be typed
    labels: Mapping[str, int] = {}  # the address of each, in all units so far


class Assembler:
    """Labels get their addresses as they come. Variables follow the code, so they must wait."""

    def __init__(self, cursor: Cursor, context: Context | None) -> None:
        self.cursor = cursor
        self.program = program = context.program if context else Program()
        self.layout: Layout = program.units[-1].details if program.units else Layout()
        self.code: CodeBuilder[Instruction] = CodeBuilder(cursor, program.end, _with_target)
        self.labels = dict(self.layout.labels)
        self.new_variables: dict[str, Span] = {}
        self._waiting: dict[str, list[int]] = {}  # the jumps to each label still to come
        self._in_shell = context is not None
        self._room = context.machine.registers()["top"] if context else MEMORY_SIZE

    def emit(self, op: Op, span: Span | None = None, number: Number = 0) -> int:
        return self._emit(Instruction(op, number=number), span)

    def push(self, literal: str, span: Span) -> None:
        try:
            self.emit(Op.PUSH, span, whole_if_exact(parse_number(literal)))
        except Fault as fault:
            self.cursor.error(span, fault.code, fault.message)

    def address_of(self, name: str) -> int | None:
        """Where a variable of an earlier entry is."""
        symbol = self.program.globals.names.get(name)
        return symbol.address if symbol and symbol.kind is SymbolKind.VARIABLE else None

    def variable(self, op: Op, name: Token, span: Span | None = None) -> None:
        if name.text not in self.new_variables and self.address_of(name.text) is None:
            self.new_variables[name.text] = name.span
            self._record(EventKind.SYMBOL, f"{name.text}: variable", name.span)
        self._emit(Instruction(op, name.text), span or name.span)

    def jump(self, op: Op, label: str, span: Span | None = None) -> None:
        if label in self.labels:
            self._emit(Instruction(op, label, address=self.labels[label]), span)
        else:
            address = self._emit(Instruction(op, label, address=_UNKNOWN), span, EventKind.OPEN)
            self._waiting.setdefault(label, []).append(address)

    def label(self, name: str, span: Span) -> None:
        if name in self.labels:
            first = self.labels[name]
            note = self.program.debug_info.get(first) or self.code.debug_info()[first]
            message = f"the label {name} is already defined, on line {note.span.line}"
            self.cursor.error(span, "label", message, "every if and while needs labels of its own")
            return
        self.labels[name] = here = self._emit(Instruction(Op.LABEL, name), span)
        for address in self._waiting.pop(name, ()):
            self.code.patch(address, self.code.code[address]._replace(address=here))

    def report_unknown_labels(self) -> None:
        notes = self.code.debug_info()
        for label, jumps in self._waiting.items():
            near = nearest(label, self.labels)
            hint = f"did you mean {near}?" if near else f"put 'label {label}' where it should land"
            found = error(notes[jumps[0]].span, "label", f"there is no label {label}", hint)
            self.cursor.report(found._replace(at_end=self._in_shell))

    def unit(self, source: Source) -> Unit:
        diagnostics = in_source_order(self.cursor.diagnostics)
        if self.cursor.error_count:
            return Unit(source, diagnostics)
        cells = range(self.code.here, self.code.here + len(self.new_variables))
        symbols = tuple(
            Symbol(name, SymbolKind.VARIABLE, span, address=address, type=DYNAMIC)
            for address, (name, span) in zip(cells, self.new_variables.items(), strict=True)
        )
        if symbols:
            self._record(EventKind.PASS, "Lay out the variables, after the code")
        for symbol in symbols:
            self._record(
                EventKind.SYMBOL, f"{symbol.name}: variable, cell {symbol.address}", symbol.span
            )
        addresses = {symbol.name: symbol.address for symbol in symbols}
        code = dict(self.code.code)
        for at, instruction in code.items():
            if instruction.op in ON_VARIABLES:
                cell = self.address_of(instruction.name) or addresses[instruction.name]
                code[at] = instruction._replace(address=cell)
        return Unit(
            source,
            diagnostics,
            code,
            self.code.debug_info(),
            start=min(code),
            end=cells.stop,
            symbols=symbols,
            data={"variables": cells},
            data_end=cells.stop,
            writes_output=any(i.op is Op.PRINT for i in code.values()),
            details=self.layout._replace(labels=self.labels),
        )

    def _emit(
        self, instruction: Instruction, span: Span | None, act: EventKind = EventKind.EMIT
    ) -> int:
        if self.code.here + len(self.new_variables) >= self._room:
            message = f"memory is full: code, variables and stack share {MEMORY_SIZE:,} cells"
            hint = "`reset` starts afresh" if self._in_shell else "shorten the program"
            self.cursor.error(span or self.cursor.previous.span, "memory-full", message, hint)
            raise GiveUp
        reads = instruction.name if instruction.op is Op.RVALUE else ""
        return self.code.emit(instruction, span, reads=reads, act=act)

    def _record(self, act: EventKind, text: str, span: Span | None = None) -> None:
        if self.cursor.recorder:
            self.cursor.recorder.record(act, text, span)


def _with_target(instruction: Instruction) -> str:
    """How `passes` shows an instruction: a jump with its label's address, once that is known."""
    if instruction.op not in JUMPS:
        return str(instruction)
    return f"{instruction} ({'?' if instruction.address == _UNKNOWN else instruction.address})"
