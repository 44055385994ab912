"""Whether cost grows in step with the source, the entries and the steps."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import mean, median

from benchmarks.table import Row, times
from benchmarks.timing import cpu_seconds, side_by_side
from benchmarks.workloads import continued
from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.languages.language import Options

_TIMED_ENTRIES = 40
# Typed in turn, so that names, code and history all grow.
_ENTRIES = (
    "var v{n};",
    "procedure p{n}; while v{n} < 5 do v{n} := v{n} + 1;",
    "v{n} := 1",
    "call p{n}",
    "v{n} * 2",
)
_PROCEDURE = "procedure p{n};\n  var k;\n  if x > {n} then k := x * 2 else x := x + 1;\n"


def _enter(session: Session, numbers: range) -> None:
    for number in numbers:
        n, kind = divmod(number, len(_ENTRIES))
        session.enter(session.compile_entry(_ENTRIES[kind].format(n=n)))


def _entry_after(count: int) -> float:
    session, batch = Session("pl0", Options()), len(_ENTRIES)
    _enter(session, range(count))
    firsts = range(count, count + _TIMED_ENTRIES, batch)
    costs = [cpu_seconds(partial(_enter, session, range(n, n + batch))) for n in firsts]
    return median(costs) / batch


def _entries(count: int) -> float:
    return cpu_seconds(partial(_enter, Session("pl0", Options()), range(count)))


def _source(procedures: int) -> float:
    declarations = "".join(_PROCEDURE.format(n=n) for n in range(procedures))
    calls = "".join(f"; call p{n}" for n in range(procedures))
    source, session = (
        Source(f"var x;\n{declarations}begin x := 0{calls} end."),
        Session("pl0", Options()),
    )
    return cpu_seconds(lambda: session.load(session.language.compile(source), run=True))


def _steps(rounds: int) -> float:
    return continued("links", rounds).seconds


def _mean(measure: Callable[[int], float], size: int) -> float:
    """Ten small runs last as long as the large one, and meet as many garbage collections."""
    return mean(measure(size) for _ in range(10))


def entry() -> Iterator[Row]:
    late, early = side_by_side(partial(_entry_after, 1000), partial(_entry_after, 10), tries=5)
    yield times("an entry after 1,000 entries; against after 10", late, early, at_most=1.2)


def tenfold() -> Iterator[Row]:
    for what, measure, size in (
        ("source: 9,000 lines; against 900", _source, 300),
        ("entries: 2,000; against 200", _entries, 200),
        ("steps: 2 billion; against 200 million", _steps, 47),
    ):
        large, small = side_by_side(partial(measure, size * 10), partial(_mean, measure, size))
        yield times(f"ten times the {what}", large, small, at_most=12)
