"""Compares a student's code with its source: first the verdict, and then the reason for it."""

from typing import NamedTuple

from plrepl.common.diagnostics import warning
from plrepl.common.source import line_span
from plrepl.compare.behaviour import Agreement, Behaviour, Ending, compare_behaviour, run_to_ending
from plrepl.compare.divergence import Divergence, find_divergence
from plrepl.compare.programs import ProgramPair
from plrepl.running.loader import CompiledFile, compile_source


class Comparison(NamedTuple):
    programs: ProgramPair  # with the reference compilation that is most like the student's code
    behaviour: Behaviour
    divergence: Divergence | None = None  # if the runs differ, and the place was found
    similarity: int = 0  # of runs that differ, until they do
    dialect: str = ""  # of the student's code, if it is not the one that the code alone suggests

    @property
    def seek_step(self) -> int:
        """The step of the student's run at which to open the debugger."""
        if self.divergence:
            return self.divergence.diagnosis.faulty_step.number
        actual = self.behaviour.actual
        return actual.step if isinstance(actual, Ending) else actual.step - 1


def reference_compilations(source: CompiledFile) -> list[CompiledFile]:
    """Compile with and without the optimiser, since the student's compiler may have one too."""
    options = source.language.options._replace(optimise=not source.language.options.optimise)
    other = compile_source(source.unit.source, source.language_name, options)
    files = [source] if other.unit.code == source.unit.code else [source, other]
    return [file for file in files if not file.unit.failed]


def compare(programs: ProgramPair) -> Comparison:
    """Compare two programs. If the code names no dialect, use the one in which it agrees best."""
    clock = programs.input.clock
    deadline = clock() + programs.limits.seconds
    best = _compare_in_one_dialect(programs)
    if best.behaviour.agreement is not Agreement.DIFFERENT or clock() >= deadline:
        return best
    _, language, unit = programs.student
    for dialect in language.other_dialects(unit, programs.reference.unit):
        student = _reload_in_dialect(programs.student, dialect)
        other = _compare_in_one_dialect(programs._replace(student=student))
        best = max(best, other._replace(dialect=dialect), key=_rank)
        if best.behaviour.agreement is Agreement.SAME or clock() > deadline:
            break
    return best


def _rank(comparison: Comparison) -> tuple[bool, bool, int]:
    agreement = comparison.behaviour.agreement
    return agreement is Agreement.SAME, agreement is Agreement.UNDECIDED, comparison.similarity


def _reload_in_dialect(code: CompiledFile, dialect: str) -> CompiledFile:
    """Load the code again in another dialect, with a warning that this is a guess."""
    source, options = code.unit.source, code.language.options._replace(dialect=dialect)
    code = compile_source(source, code.language_name, options)
    message = f"the code is read as {dialect}, the dialect in which it best fits the source"
    hint = "if your course has another, the code has a bug: name yours with --dialect to find it"
    guess = warning(line_span(source.first_line, source.lines[0]), "dialect", message, hint)
    return code._replace(unit=code.unit._replace(diagnostics=(guess,)))


def _compare_in_one_dialect(programs: ProgramPair) -> Comparison:
    behaviour = compare_behaviour(programs)
    if behaviour.agreement is not Agreement.DIFFERENT:
        return Comparison(programs, behaviour)
    references = reference_compilations(programs.reference)
    candidates = [programs._replace(reference=file) for file in references]
    if programs.compares_stores:  # the optimiser changes what is stored, but never the output
        for candidate in candidates[1:]:
            if (other := compare_behaviour(candidate)).agreement is not Agreement.DIFFERENT:
                return Comparison(candidate, other)
    searches = [(find_divergence(candidate), candidate) for candidate in candidates]
    search, programs = max(searches, key=lambda pair: (pair[0].reached_end, pair[0].similarity))
    if programs.compares_stores and search.skipped_temporaries and not search.divergence:
        # As far as they were traced, the runs differ only in each compiler's temporaries.
        agreement = Agreement.SAME if search.reached_end else Agreement.UNDECIDED
        expected = run_to_ending(programs, programs.reference)
        actual = run_to_ending(programs, programs.student)
        return Comparison(programs, Behaviour(agreement, search.match_count, expected, actual))
    return Comparison(programs, behaviour, search.divergence, search.similarity)
