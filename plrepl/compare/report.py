"""Describes a comparison in sentences, in diagnostics and as a JSON object."""

from plrepl.common.diagnostics import Diagnostic, Severity, error, warning
from plrepl.common.source import Span
from plrepl.compare.behaviour import Agreement, Ending, OutputWord
from plrepl.compare.comparison import Comparison
from plrepl.compare.diagnosis import abbreviate, describe_step
from plrepl.running.json_output import Json, diagnostic_records
from plrepl.running.loader import load_unit
from plrepl.running.runner import RunStatus

# By the fault's code: an adjective for the input, what happens to it, and a hint.
_INPUT_FAULTS = {
    "end-of-input": ("missing", "runs out", 'give it more, as in --input "3 5"'),
    "bad-input": ("bad", "is refused", 'give it what the program reads, as in --input "3 5"'),
}


class ComparisonReport:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self.programs, self.behaviour, self.divergence, *_ = comparison
        reference, student = self.programs.reference, self.programs.student
        self.source, self.code = reference.unit.source, student.unit.source
        self.reference = load_unit(reference.language, reference.unit)
        self.student = load_unit(student.language, student.unit)
        self.expected = self._describe(self.behaviour.expected)
        self.actual = self._describe(self.behaviour.actual)
        self.agrees = self.behaviour.agreement is Agreement.SAME
        self.differs = self.behaviour.agreement is Agreement.DIFFERENT

    def _describe(self, observation: OutputWord | Ending) -> str:
        if isinstance(observation, OutputWord):
            verb = "stores" if self.programs.compares_stores else "writes"
            return f"{verb} {abbreviate(observation.text, str)}"
        if observation.cause is None:
            return "halts"
        if observation.status is RunStatus.FAULT:
            return f"faults: {observation.cause.message}"
        if observation.timed_out:
            return f"is still running after {observation.step:,} steps"
        return "loops for ever"

    @property
    def headline(self) -> str:
        source, code, count = self.source.name, self.code.name, self.behaviour.match_count
        if self._comparison.dialect:
            code += f", read as {self._comparison.dialect},"
        if self.differs:
            return f"{code} differs from {source}"
        if not self.agrees:
            return f"{code} agrees with {source} as far as they were run"
        if self._input_fault:
            adjective, _, _ = _INPUT_FAULTS[self._input_fault]
            values = {0: "no value was", 1: "only 1 value was"}.get(count)
            extent = f"{values or f'only {count:,} values were'} compared"
            return f"{code} and {source} both stopped for {adjective} input: {extent}"
        remark = "" if count else " in how it ends, but no value was compared"
        return f"{code} agrees with {source}{remark}"

    @property
    def is_weak_agreement(self) -> bool:
        """Whether the runs agree only because there was nothing more to compare."""
        return self.agrees and (bool(self._input_fault) or not self.behaviour.match_count)

    @property
    def _input_fault(self) -> str:
        """The code of the fault, if the input stopped the reference run."""
        ending = self.behaviour.expected
        return ending.code if isinstance(ending, Ending) and ending.code in _INPUT_FAULTS else ""

    @property
    def common_behaviour(self) -> str:
        count = self.behaviour.match_count
        verb = "store" if self.programs.compares_stores else "write"
        return f"{verb} the same {'value' if count == 1 else f'{count:,} values'}"

    @property
    def source_span(self) -> Span:
        """The part of the source that the student's code gets wrong."""
        if not self.divergence:
            return self.reference.span_at(self.behaviour.expected.address)
        step = self.divergence.diagnosis.reference_step or self.divergence.pair.reference
        return self.reference.span_at(step.address)

    @property
    def _faulty_address(self) -> int:
        """The address of the faulty instruction or, if that is unknown, of the first difference."""
        step = self.divergence.diagnosis.faulty_step if self.divergence else self.behaviour.actual
        return step.address

    @property
    def difference(self) -> Diagnostic:
        """The difference, as an error in the student's file."""
        span = self.student.span_at(self._faulty_address)
        address = self.student.machine.address_name(self._faulty_address)
        if not self.divergence:
            message = f"at {address}, the code {self.actual}, where the source {self.expected}"
            return error(span, "differs", message)
        faulty_step, code, message, hint, _ = self.divergence.diagnosis
        subject = faulty_step.text or "the code"
        if not any(map(str.isalpha, subject)):
            label = self.student.label(self._faulty_address)
            subject = f"{subject} ({label})" if label else f"'{subject}'"
        return error(span, code, f"at {address}, {subject} {message}", hint)

    @property
    def code_warnings(self) -> list[Diagnostic]:
        """The loader's warnings and, if the runs agree, the bugs that this input did not reveal."""
        _, language, unit = self.programs.student
        hidden = [d for d in language.verify(unit) if d.is_error] if self.agrees else []
        return [*unit.diagnostics, *(d._replace(severity=Severity.WARNING) for d in hidden)]

    @property
    def source_diagnostics(self) -> list[Diagnostic]:
        """The place in the source where a limit or the input ended the comparison early, if any."""
        span = self.reference.span_at(self.behaviour.expected.address)
        if self.behaviour.agreement is Agreement.UNDECIDED:
            message = "a run was stopped too early to know whether both end in the same way"
            return [error(span, "step-limit", message, "raise --max-steps or --timeout")]
        if self._input_fault:
            _, problem, hint = _INPUT_FAULTS[self._input_fault]
            message = f"the input {problem} here, so the rest of the program was not compared"
            return [warning(span, self._input_fault, message, hint)]
        return []

    def json_record(self, debug_command: str) -> Json:
        in_code = [*self.code_warnings, self.difference] if self.differs else self.code_warnings
        return {
            "status": self.behaviour.agreement.value,
            "diagnostics": diagnostic_records(in_code, self.code.name)
            + diagnostic_records(self.source_diagnostics, self.source.name),
            "agreed": self.behaviour.match_count,
            "expected": self.expected,
            "actual": self.actual,
            "parting": self._divergence_record(debug_command) if self.differs else None,
        }

    def _divergence_record(self, debug_command: str) -> Json:
        machine, pair = self.student.machine, self.divergence.pair if self.divergence else None
        return {
            "line": self.reference.program.line_name(self.source_span.line),
            "address": self._faulty_address * machine.address_scale,
            "instruction": machine.disassemble(self._faulty_address),
            "step": self._comparison.seek_step,
            "expected": describe_step(pair.reference) if pair else self.expected,
            "actual": describe_step(pair.student) if pair else self.actual,
            "command": debug_command,
        }
