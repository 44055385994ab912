"""The code builder, with the few sequences that the C-like compiler emits again and again."""

from collections.abc import Iterable

from plrepl.common.source import Span
from plrepl.languages.compiling.code_builder import CodeBuilder
from plrepl.machines.clike.instructions import Instruction, Op
from plrepl.machines.protocol import Value

NO_RESULT = "no result given"  # the label of the 0 that such a function returns


class Code(CodeBuilder[Instruction]):
    _landing = -1  # the latest address that a forward jump goes to

    def add(
        self, op: Op, x: int = 0, y: Value = 0, span: Span | None = None, label: str = ""
    ) -> int:
        return self.emit(Instruction(op, x, y), span, label)

    def operate(self, op: Op, count: int, span: Span | None = None, label: str = "") -> int:
        return self.emit(Instruction(op, count), span, label)

    def jump(self, op: Op, span: Span | None = None, label: str = "") -> int:
        """Emit a forward jump, to `land` later."""
        return self.emit_unpatched(Instruction(op), span, label)

    def land(self, *jumps: int) -> None:
        """Make open jumps go to the next instruction."""
        if jumps:
            self._landing = self.here
        self.aim(jumps, self.here)

    def aim(self, addresses: Iterable[int], target: int) -> None:
        for address in addresses:
            self.patch(address, self.code[address]._replace(y=target))

    def duplicate(self, span: Span | None = None) -> None:
        """The machine has no instruction for it, but these two of its own will do."""
        self.add(Op.INT, 0, 1, span, "room for a copy")
        self.add(Op.MOV, 1, 0, span, "copy the top")

    def no_stop(self) -> None:
        """Give `step` no stop at this statement's own instructions: it stops at its parts."""
        if self._statement:
            self._statement.started = True

    @property
    def has_returned(self) -> bool:
        """Whether the code so far ends in a return that no jump passes."""
        return self.code[self.here - 1].op is Op.RET and self._landing != self.here
