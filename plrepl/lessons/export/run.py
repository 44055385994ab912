"""Records a program's run for a page, with one step for each instruction."""

from collections.abc import Iterator, Mapping
from time import monotonic
from typing import Literal

from pygments.lexer import Lexer

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.text import escape_controls, pluralize
from plrepl.lessons.export.recording import PageStep, Recording, Remark
from plrepl.lessons.export.step_recorder import StepRecorder
from plrepl.machines.protocol import Cell, Value
from plrepl.running.runner import RunStatus
from plrepl.running.trace import Trace


class RecordedRun(Trace):
    """A run that records the state before each instruction, so a fault is at the last step."""

    def record(self, lexer: type[Lexer]) -> Recording:
        """Run to the end, or to a limit. Sets `status`."""
        self._recording = recording = Recording("run")
        self._recorder = StepRecorder(recording, self.inspector, lexer)
        self._output_id: int | None = None
        self._recorded_words = self._recorded_warnings = 0
        for step in self._record_steps():
            recording.add_step(step)
            if recording.truncation:
                self._stop_here(RunStatus.LIMIT, "step-limit", recording.truncation)
                return recording
        steps = pluralize(self.machine.steps, "step")
        if self.status is RunStatus.LIMIT:
            self.diagnostics.pop()  # replaced by one that says where the page ends
            recording.truncate(f"the limit of {steps}")
            hint = "raise it with --max-steps"
            self._stop_here(RunStatus.LIMIT, "step-limit", recording.truncation, hint)
        elif self.status is RunStatus.FAULT:
            recording.ending = self._remark("fault", self.diagnostics[-1])
        else:
            recording.ending = Remark("halted", f"The program has ended, after {steps}.")
        return recording

    def read_input(self) -> None:
        started = monotonic()
        super().read_input()
        self._recording.extend_deadline(monotonic() - started)  # waiting for input does not count
        # Only now can the explanation say what the instruction will read.
        self._step["next"] = self._recorder.record_next_instruction()

    def _record_steps(self) -> Iterator[PageStep]:
        """Yield each step only after its instruction has run, since input may change the step."""
        self._step = self._record_state({}, "")
        for executed in self.instructions():
            yield self._step
            output = "".join(event.text for event in executed.events)
            self._step = self._record_state(dict.fromkeys(executed.effect.writes), output)
        yield self._step

    def _record_state(self, changed: Mapping[Cell, Value], output: str) -> PageStep:
        machine, inspector = self.machine, self.inspector
        # The output is a linked list: each piece has the id of the one before it.
        if words := machine.tape[self._recorded_words : machine.tape_position]:
            piece = self._output_id, escape_controls(" ".join(words)), "input"
            self._output_id = self._recording.store(piece)
        if output:
            self._output_id = self._recording.store((self._output_id, escape_controls(output), ""))
        remarks = [self._remark("warning", d) for d in self.diagnostics[self._recorded_warnings :]]
        self._recorded_words, self._recorded_warnings = machine.tape_position, len(self.diagnostics)
        frame = inspector.outermost_frame() if machine.halted else next(inspector.frames())
        step = self._recorder.record_step(frame, changed)
        return step | {"output": self._output_id, "remarks": remarks}

    def _remark(self, kind: Literal["fault", "warning"], diagnostic: Diagnostic) -> Remark:
        line = self.inspector.program.line_name(diagnostic.span.line)
        message = f"Line {line}: {diagnostic.message}"
        return Remark(kind, escape_controls(message), escape_controls(diagnostic.hint))
