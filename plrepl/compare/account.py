"""A comparison in words: as sentences, diagnostics and a JSON object."""

from plrepl.common.diagnostics import Diagnostic, Severity, error, warning
from plrepl.common.source import Span
from plrepl.compare.behaviour import Agreement, Ending, Word
from plrepl.compare.blame import brief, doing
from plrepl.compare.comparison import Comparison
from plrepl.running.json_output import Json, diagnostic_records
from plrepl.running.loader import CompiledFile, boot
from plrepl.running.runner import Status

_BAD_INPUTS = {
    "end-of-input": ("missing", "runs out", 'give it more, as in --input "3 5"'),
    "bad-input": ("bad", "is refused", 'give it what the program reads, as in --input "3 5"'),
}


class Account:
    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.sides, self.behaviour, self.parting = comparison[:3]
        self.ours = boot(self.sides.ours.language, self.sides.ours.unit)
        self.theirs = boot(self.sides.theirs.language, self.sides.theirs.unit)

    @property
    def headline(self) -> str:
        source, code = _name(self.sides.ours), _name(self.sides.theirs)
        if self.comparison.dialect:
            code += f", read as {self.comparison.dialect},"
        if self._input_fault:
            kind = _BAD_INPUTS[self._input_fault][0]
            return f"{code} and {source} both stopped for {kind} input: {self._extent}"
        caveat = "" if self.behaviour.agreed else f" in how it ends, but {self._extent}"
        return {
            Agreement.SAME: f"{code} agrees with {source}{caveat}",
            Agreement.DIFFERENT: f"{code} differs from {source}",
            Agreement.UNDECIDED: f"{code} agrees with {source} as far as they were run",
        }[self.behaviour.agreement]

    @property
    def proves_little(self) -> bool:
        """Whether the runs agree only for want of anything more to compare."""
        same = self.behaviour.agreement is Agreement.SAME
        return same and (bool(self._input_fault) or not self.behaviour.agreed)

    @property
    def _input_fault(self) -> str:
        """The code of the fault, if it was their input that stopped both runs."""
        agreement, _, ending, _ = self.behaviour
        code = ending.code if agreement is Agreement.SAME and isinstance(ending, Ending) else ""
        return code if code in _BAD_INPUTS else ""

    @property
    def _extent(self) -> str:
        count = self.behaviour.agreed
        if count == 0:
            return "no value was compared"
        return f"only {'1 value was' if count == 1 else f'{count:,} values were'} compared"

    @property
    def agreed(self) -> str:
        count = self.behaviour.agreed
        verb = "store" if self.sides.watches_stores else "write"
        return f"{verb} the same {'value' if count == 1 else f'{count:,} values'}"

    @property
    def expected(self) -> str:
        return self._described(self.behaviour.expected)

    @property
    def actual(self) -> str:
        return self._described(self.behaviour.actual)

    def _described(self, seen: Word | Ending) -> str:
        if isinstance(seen, Word):
            return f"{'stores' if self.sides.watches_stores else 'writes'} {brief(seen.text, str)}"
        if seen.cause is None:
            return "halts"
        if seen.status is Status.FAULT:
            return f"faults: {seen.cause.message}"
        return f"is still running after {seen.step:,} steps" if seen.gave_up else "loops for ever"

    @property
    def source_span(self) -> Span:
        """The part of the source that their code gets wrong."""
        if not self.parting:
            return self.ours.span_at(self.behaviour.expected.address)
        return self.ours.span_at((self.parting.blame.counterpart or self.parting.pair.ours).address)

    @property
    def address(self) -> int:
        """Of the instruction at fault; failing that, of the one at which the difference shows."""
        return (self.parting.blame.culprit if self.parting else self.behaviour.actual).address

    @property
    def finding(self) -> Diagnostic:
        """The difference, as an error in the student's file."""
        span, at = self.theirs.span_at(self.address), self.theirs.machine.address_name(self.address)
        if not self.parting:
            message = f"at {at}, the code {self.actual}, where the source {self.expected}"
            return error(span, "differs", message)
        culprit, code, message, hint, _ = self.parting.blame
        subject = culprit.text or "the code"
        if not any(map(str.isalpha, subject)):
            label = self.theirs.label(self.address)
            subject = f"{subject} ({label})" if label else f"'{subject}'"
        return error(span, code, f"at {at}, {subject} {message}", hint)

    @property
    def cautions(self) -> list[Diagnostic]:
        """The loader's doubts, and in code that agrees, the faults that this input left hidden."""
        _, language, unit = self.sides.theirs
        same = self.behaviour.agreement is Agreement.SAME
        hidden = [found for found in language.verify(unit) if found.is_error] if same else []
        return [*unit.diagnostics, *(found._replace(severity=Severity.WARNING) for found in hidden)]

    @property
    def remarks(self) -> list[Diagnostic]:
        """Why the runs say less than they might. These are places in the source."""
        ending = self.behaviour.expected
        span = self.ours.span_at(ending.address)
        if self.behaviour.agreement is Agreement.UNDECIDED:
            message = "a run was stopped before it could be told whether they end alike"
            return [error(span, "step-limit", message, "raise --max-steps or --timeout")]
        if isinstance(ending, Ending) and ending.code in _BAD_INPUTS:
            _, fails, hint = _BAD_INPUTS[ending.code]
            message = f"the input {fails} here, so the rest of the program was not compared"
            return [warning(span, ending.code, message, hint)]
        return []

    def record(self, command: str) -> Json:
        differs = self.behaviour.agreement is Agreement.DIFFERENT
        found = [*self.cautions, *([self.finding] if differs else [])]
        return {
            "status": self.behaviour.agreement.value,
            "diagnostics": [
                *filed(found, self.sides.theirs),
                *filed(self.remarks, self.sides.ours),
            ],
            "agreed": self.behaviour.agreed,
            "expected": self.expected,
            "actual": self.actual,
            "parting": self._parting_record(command) if differs else None,
        }

    def _parting_record(self, command: str) -> Json:
        machine, pair = self.theirs.machine, self.parting.pair if self.parting else None
        return {
            "line": self.ours.program.line_name(self.source_span.line),
            "address": self.address * machine.address_scale,
            "instruction": machine.show(self.address),
            "step": self.comparison.seek,
            "expected": doing(pair.ours) if pair else self.expected,
            "actual": doing(pair.theirs) if pair else self.actual,
            "command": command,
        }


def filed(diagnostics: list[Diagnostic], opened: CompiledFile) -> list[Json]:
    return [{**record, "file": _name(opened)} for record in diagnostic_records(diagnostics)]


def _name(opened: CompiledFile) -> str:
    return opened.unit.source.name
