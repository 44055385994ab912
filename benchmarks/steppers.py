"""Each machine's stepper alone, and with the accelerator in Python. History is on."""

from collections.abc import Iterator
from statistics import median

from benchmarks.baselines import in_python, numbered
from benchmarks.table import Row, speeds
from benchmarks.timing import cpu_seconds, side_by_side
from benchmarks.workloads import PROGRAMS, expect
from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopReason
from plrepl.languages.language import Options
from plrepl.running.loader import compile_source

MACHINES = {
    "pl0": "p-code",
    "simple": "Simpletron",
    "clike": "C-like",
    "dragon": "Dragon Book",
    "micro": "PL/M",
}
ACCELERATED = ("simple", "clike", "dragon")
_STEPS = 500_000
_ACCELERATED_STEPS = 3_000_000
_TRIES = 15
_FORMULA = "(a + b) * 2 + a * b + (b + 1) * (a + 2)"
_STATEMENTS = 5000


def _sources(lang: str) -> tuple[str, str]:
    """A program in the language, and one in PL/0 that does the same, for the plain loop."""
    if lang != "micro":
        return (PROGRAMS / f"primes.{lang}").read_text(), (PROGRAMS / "primes.pl0").read_text()
    # PL/Micro has no loops, and prints all that it stores.
    micro, pl0 = f"c = {_FORMULA};\n" * _STATEMENTS, f"c := {_FORMULA}; ! c;\n" * _STATEMENTS
    return f"a = 3; b = 4;\n{micro}!", f"var a, b, c; begin a := 3; b := 4;\n{pl0}end."


def stepper(lang: str) -> Iterator[Row]:
    rates = _rates(lang, Options(native=False), _STEPS)
    yield speeds(f"{MACHINES[lang]} stepper alone; against plain Python", *rates, 0.3)


def accelerated(lang: str) -> Iterator[Row]:
    rates = _rates(lang, Options(), _ACCELERATED_STEPS)
    yield speeds(f"{MACHINES[lang]} machine, a long run; against plain Python", *rates, 2)


def _rates(lang: str, options: Options, steps: int) -> tuple[float, float]:
    """Steps a second in plrepl, with a new machine for each try, and in the plain loop."""
    text, in_pl0 = _sources(lang)
    plain_code = numbered(compile_source(Source(in_pl0), "pl0", Options()).unit)
    session = Session(lang, options, max_steps=steps)
    unit = session.language.compile(Source(text))
    session.queue_input("1")

    def ours() -> float:
        session.load(unit)
        seconds = cpu_seconds(session.resume)
        expect(session.last_stop, StopReason.LIMIT if session.paused else StopReason.HALTED)
        return seconds / session.steps

    def plain() -> float:
        return in_python(plain_code, 1, _STEPS).step_seconds

    # The median, since the best time favours the shorter run wherever speed comes in bursts.
    seconds, plain_seconds = side_by_side(ours, plain, tries=_TRIES, pick=median)
    return 1 / seconds, 1 / plain_seconds
