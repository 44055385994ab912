"""Films a program's run, a step for each instruction."""

from collections.abc import Mapping
from time import monotonic
from typing import Any

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.text import counted, printable
from plrepl.lessons.export.camera import StepRecorder
from plrepl.lessons.export.film import Recording, Remark
from plrepl.machines.protocol import Cell, Value
from plrepl.running.runner import Status
from plrepl.running.trace import Trace


class FilmedRun(Trace):
    """A step is the state before an instruction, so a fault is shown at the last one."""

    def film(self, film: Recording, camera: StepRecorder) -> None:
        """Run to the end, or to a limit. Sets `status`."""
        self._film, self._camera = film, camera
        self._output: int | None = None
        self._words_read = self._remarked = 0
        self._step = self._take({}, "")
        for done in self.instructions():
            if limit := film.add(self._step):
                return self._cut(limit)
            output = "".join(item.text for item in done.written)
            self._step = self._take(dict.fromkeys(done.effect.writes), output)
        if limit := film.add(self._step):
            return self._cut(limit)
        if self.status is Status.LIMIT:
            self.diagnostics.pop()
            limit = f"the limit of {counted(self.machine.steps, 'step')}"
            return self._cut(limit, "raise it with --max-steps")
        if self.status is Status.FAULT:
            film.ending = self._remark("fault", self.diagnostics[-1])
        else:
            message = f"The program has ended, after {counted(self.machine.steps, 'step')}."
            film.ending = Remark("halted", message)
        return None

    def read(self) -> None:
        started = monotonic()
        super().read()
        self._film.extend_deadline(monotonic() - started)
        # Only now can it be said what the instruction will read.
        self._step["next"] = self._camera.explanation()

    def _take(self, changed: Mapping[Cell, Value], output: str) -> dict[str, Any]:
        machine, inspector = self.machine, self.inspector
        if words := machine.tape[self._words_read : machine.tape_position]:
            self._put_out(" ".join(words), "input")
        if output:
            self._put_out(output, "")
        remarks = [self._remark("warning", found) for found in self.diagnostics[self._remarked :]]
        self._words_read, self._remarked = machine.tape_position, len(self.diagnostics)
        frame = inspector.outermost() if machine.halted else next(inspector.frames())
        return {**self._camera.take(frame, changed), "output": self._output, "remarks": remarks}

    def _put_out(self, text: str, style: str) -> None:
        """The output is a chain, each piece with the number of the one before."""
        self._output = self._film.part((self._output, printable(text), style))

    def _remark(self, kind: str, found: Diagnostic) -> Remark:
        line = self.inspector.program.line_name(found.span.line)
        return Remark(kind, printable(f"Line {line}: {found.message}"), printable(found.hint))

    def _cut(self, limit: str, hint: str = "") -> None:
        self._end(Status.LIMIT, "step-limit", self._film.cut("run", limit), hint)
