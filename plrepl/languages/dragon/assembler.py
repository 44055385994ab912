"""Lays out stack code in memory, for the compiler and for the reader of stack code."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from plrepl.common.diagnostics import error, in_source_order
from plrepl.common.source import Source, Span
from plrepl.common.text import closest_match, did_you_mean
from plrepl.languages.compiling.code_builder import CodeBuilder
from plrepl.languages.compiling.cursor import CompileAborted, Cursor, Token
from plrepl.languages.compiling.recorder import EventKind
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.language import Context
from plrepl.languages.program import Program, Unit
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.machines.dragon.instructions import JUMPS, MEMORY_SIZE, VARIABLE_OPS, Instruction, Op
from plrepl.machines.protocol import Fault
from plrepl.machines.unbounded import int_if_exact, parse_number

_UNPATCHED = -1


class DragonDetails(NamedTuple):
    """A unit's `details`: what the next entry builds on."""

    label_count: int = 0  # how many `if` and `while` statements have numbered their labels
    open_end: int | None = None  # the address of a `halt` that later typed instructions replace
    labels: Mapping[str, int] = {}  # the address of each label in all units so far


def last_details(units: Sequence[Unit]) -> DragonDetails:
    return units[-1].details_as(DragonDetails) if units else DragonDetails()


class Assembler:
    """Emits instructions and patches jumps. Variables follow the code, so they are placed last."""

    def __init__(self, cursor: Cursor, context: Context | None) -> None:
        self.cursor = cursor
        self.program = program = context.program if context else Program()
        self.code: CodeBuilder[Instruction] = CodeBuilder(cursor, program.end, _show_with_target)
        self.label_count, self.open_end, labels = last_details(program.units)
        self.labels = dict(labels)
        self.new_variables: dict[str, Span] = {}
        self._unpatched: dict[str, list[int]] = {}  # the jumps to each label not yet defined
        self._in_shell = context is not None
        self._stack_top = context.machine.registers()["top"] if context else MEMORY_SIZE

    def emit(self, op: Op, span: Span | None = None) -> int:
        return self._emit(Instruction(op), span)

    def emit_push(self, literal: str, span: Span) -> None:
        try:
            self._emit(Instruction(Op.PUSH, number=int_if_exact(parse_number(literal))), span)
        except Fault as fault:
            self.cursor.error(span, fault.code, fault.message)

    def address_of(self, name: str) -> int | None:
        """Return the address of a variable of an earlier entry, if there is one."""
        symbol = self.program.globals.names.get(name)
        return symbol.address if symbol and symbol.kind is SymbolKind.VARIABLE else None

    def next_label_number(self) -> int:
        self.label_count += 1
        return self.label_count

    def emit_variable(self, op: Op, name: Token, span: Span | None = None) -> None:
        if name.text not in self.new_variables and self.address_of(name.text) is None:
            self.new_variables[name.text] = name.span
            self.record(EventKind.SYMBOL, f"{name.text}: variable", name.span)
        self._emit(Instruction(op, name.text), span or name.span)

    def emit_jump(self, op: Op, label: str, span: Span | None = None) -> None:
        target = self.labels.get(label, _UNPATCHED)
        address = self._emit(Instruction(op, label, address=target), span)
        if target == _UNPATCHED:
            self._unpatched.setdefault(label, []).append(address)

    def emit_label(self, name: str, span: Span) -> None:
        """Define a label here, and patch the jumps that were waiting for it."""
        if name in self.labels:
            first = self.labels[name]
            info = self.program.debug_info.get(first) or self.code.debug_info()[first]
            message = f"the label {name} is already defined, on line {info.span.line}"
            self.cursor.error(span, "label", message, "every if and while needs labels of its own")
            return
        self.labels[name] = here = self._emit(Instruction(Op.LABEL, name), span)
        for address in self._unpatched.pop(name, ()):
            self.code.patch(address, self.code.code[address]._replace(address=here))

    def report_unknown_labels(self) -> None:
        for label, jumps in self._unpatched.items():
            advice = f"put 'label {label}' where the jump should go"
            hint = did_you_mean(closest_match(label, self.labels)) or advice
            span = self.code.debug_info()[jumps[0]].span
            diagnostic = error(span, "label", f"there is no label {label}", hint)
            self.cursor.report(diagnostic._replace(at_end=self._in_shell))

    def build_unit(self, source: Source) -> Unit:
        """Give the new variables the cells after the code, and return the finished unit."""
        diagnostics = in_source_order(self.cursor.diagnostics)
        if self.cursor.error_count:
            return Unit(source, diagnostics)
        cells = range(self.code.here, self.code.here + len(self.new_variables))
        addresses = dict(zip(self.new_variables, cells, strict=True))
        if addresses:
            self.record(EventKind.PASS, "Lay out the variables, after the code")
        symbols = []
        for name, span in self.new_variables.items():
            cell = addresses[name]
            symbols.append(Symbol(name, SymbolKind.VARIABLE, span, address=cell, type=DYNAMIC))
            self.record(EventKind.SYMBOL, f"{name}: variable, cell {cell}", span)
        code = dict(self.code.code)
        for address, instruction in code.items():
            if instruction.op in VARIABLE_OPS:
                cell = self.address_of(instruction.name) or addresses[instruction.name]
                code[address] = instruction._replace(address=cell)
        return Unit(
            source,
            diagnostics,
            code,
            self.code.debug_info(),
            start=min(code),
            end=cells.stop,
            symbols=tuple(symbols),
            allocates=cells,
            data_end=cells.stop,
            writes_output=any(i.op is Op.PRINT for i in code.values()),
            details=DragonDetails(self.label_count, self.open_end, self.labels),
        )

    def record(self, kind: EventKind, text: str, span: Span | None = None) -> None:
        if self.cursor.recorder:
            self.cursor.recorder.record(kind, text, span)

    def _emit(self, instruction: Instruction, span: Span | None) -> int:
        if self.code.here + len(self.new_variables) >= self._stack_top:
            message = f"memory is full: code, variables and stack share {MEMORY_SIZE:,} cells"
            hint = "`reset` starts again" if self._in_shell else "shorten the program"
            self.cursor.error(span or self.cursor.previous.span, "memory-full", message, hint)
            raise CompileAborted
        if instruction.address == _UNPATCHED:
            return self.code.emit_unpatched(instruction, span)
        reads = instruction.name if instruction.op is Op.RVALUE else ""
        return self.code.emit(instruction, span, reads=reads)


def _show_with_target(instruction: Instruction) -> str:
    """Format an instruction for `passes`: a jump has its label's address, once that is known."""
    if instruction.op not in JUMPS:
        return str(instruction)
    return f"{instruction} ({'?' if instruction.address == _UNPATCHED else instruction.address})"
