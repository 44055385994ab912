"""Compares a student's code with its source: the verdict, and then the reason for it."""

from typing import NamedTuple

from plrepl.common.diagnostics import warning
from plrepl.common.source import whole_line
from plrepl.compare.behaviour import Agreement, Behaviour, Ending, Word, ending_of, observe
from plrepl.compare.sides import Sides
from plrepl.compare.walk import Parting, walk
from plrepl.running.loader import CompiledFile, open_source


class Comparison(NamedTuple):
    sides: Sides  # with the compilation of ours that their code is most like
    behaviour: Behaviour
    parting: Parting | None = None  # of runs that differ, if it was found
    fit: int = 0  # of runs that differ: the higher, the more alike they were until then
    dialect: str = ""  # of their code, if it was chosen over the one that the code alone suggests

    @property
    def seek(self) -> int:
        """The step of their run at which to open the debugger."""
        if self.parting:
            return self.parting.blame.culprit.number
        actual: Word | Ending = self.behaviour.actual
        return actual.step - 1 if isinstance(actual, Word) else actual.step


def compilations(source: CompiledFile) -> list[CompiledFile]:
    """Ours with and without the optimiser, as the student's compiler may have one too."""
    options = source.language.options
    other = open_source(
        source.unit.source, source.name, options._replace(optimise=not options.optimise)
    )
    both = [source] if other.unit.code == source.unit.code else [source, other]
    return [each for each in both if not each.unit.failed]


def compare(sides: Sides) -> Comparison:
    """Code that does not name its dialect is read in the one in which it agrees best."""
    deadline = sides.input.clock() + sides.limits.seconds
    best, (lang, language, unit) = _compare(sides), sides.theirs
    if best.behaviour.agreement is not Agreement.DIFFERENT:
        return best
    has_time = sides.input.clock() < deadline
    for dialect in language.other_dialects(unit, sides.ours.unit) if has_time else ():
        theirs = open_source(unit.source, lang, language.options._replace(dialect=dialect))
        other = _compare(sides._replace(theirs=_as_chosen(theirs, dialect)))
        best = max(best, other._replace(dialect=dialect), key=_merit)
        if best.behaviour.agreement is Agreement.SAME or sides.input.clock() > deadline:
            break
    return best


def _merit(comparison: Comparison) -> tuple[bool, bool, int]:
    agreement = comparison.behaviour.agreement
    return agreement is Agreement.SAME, agreement is Agreement.UNDECIDED, comparison.fit


def _as_chosen(code: CompiledFile, dialect: str) -> CompiledFile:
    source = code.unit.source
    message = f"the code is read as {dialect}, the dialect in which it best fits the source"
    hint = "if your course has another, the code has a bug: name yours with --dialect to find it"
    doubt = warning(whole_line(source.first_line, source.lines[0]), "dialect", message, hint)
    return code._replace(unit=code.unit._replace(diagnostics=(doubt,)))


def _compare(sides: Sides) -> Comparison:
    behaviour = observe(sides)
    if behaviour.agreement is not Agreement.DIFFERENT:
        return Comparison(sides, behaviour)
    candidates = [sides._replace(ours=ours) for ours in compilations(sides.ours)]
    for other in candidates[1:] if sides.watches_stores else ():
        if (seen := observe(other)).agreement is not Agreement.DIFFERENT:
            return Comparison(other, seen)
    walks = [(walk(each), each) for each in candidates]
    best, sides = max(walks, key=lambda pair: (pair[0].finished, pair[0].fit))
    if sides.watches_stores and best.skipped and not best.parting:
        # All that differs, as far as we followed, is what each compiler keeps in cells of its own.
        agreement = Agreement.SAME if best.finished else Agreement.UNDECIDED
        endings = ending_of(sides, sides.ours), ending_of(sides, sides.theirs)
        return Comparison(sides, Behaviour(agreement, best.agreed, *endings))
    return Comparison(sides, behaviour, best.parting, best.fit)
