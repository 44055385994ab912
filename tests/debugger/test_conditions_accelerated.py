"""With conditions and ignore counts, a session is the same with an accelerator as without."""

import random
from collections import Counter
from functools import partial

import pytest

from plrepl.common.errors import PlreplError
from plrepl.common.source import Source
from plrepl.debugger.breakpoints import Breakpoints
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopEvent, StopReason
from plrepl.languages.language import Options
from plrepl.languages.symbols import SymbolKind
from plrepl.running import loop_detection
from tests.generators import clike, dragon, pl0, simple
from tests.machines.lockstep import EAGER_BLOCKS, make_eager

PROGRAM = """\
var total, n: integer; done: boolean; a: array [0..9] of integer;
procedure add(var target: integer; amount: integer);
  target := target + amount;
procedure work(depth: integer);
  var i, n: integer;
begin
  n := 0;
  for i := 0 to 29 do
  begin
    call add(a[i mod 10], i mod 3);
    total := total + i; n := n + 1;
    done := odd i
  end;
  if depth > 0 then call work(depth - 1)
end;
begin
  total := 0; n := 0;
  while n < 12 do
  begin
    call work(n mod 3);
    write(total);
    n := n + 1
  end
end.
"""
CONDITIONS = {
    "pl0": [
        *("{x} = {n}", "{x} > {n}", "{x} mod 7 = 3", "odd {x} and ({y} > {n})"),
        *(
            "({x} = 0) or ({n} / {x} = 2)",
            "{n} / {x} = 9",
            "{x} * {y} * 99999 < 0",
            "not ({x} <> {y})",
        ),
        *("a[{x} mod 10] = {n}", "a[{x}] < 0", "done", "*5 = {n}", "top > {n}", "{x} + step < 0"),
    ],
    "pcode": [
        "*4 = {n}",
        "*5 > {n} and *4 % 7 = 3",
        "*5 = 0 or {n} / *5 = 2",
        "{n} / *6 = -1",
        "**5",
        "{x} > {n}",
        "-{x} / 2 < {y} - {n}",
    ],
    "simple": ["{x} == {n}", "{x} > {y}"],
    "dragon": ["{x} = {n}", "{x} > {y}"],
    "clike": ["{x} = {n}", "{x} > {y}"],
}


def listing(rng):
    language = Session("pl0", Options()).language
    return language.write_code(language.compile(Source(PROGRAM)), "listing")


class SessionPair:
    def __init__(self, lang, text):
        self.lang = lang
        options = Options(native=False, memory=1000)
        self.sessions = [Session(lang, options, max_steps=40_000) for _ in range(2)]
        for session in self.sessions:
            session.queue_input("3 " * 50)
            session.load(session.language.compile(Source(text)))
        costs = None if lang in ("pl0", "pcode") else EAGER_BLOCKS._replace(max_length=8)
        self.machine = make_eager(self.sessions[0].inspector.machine, costs)

    def both(self, request):
        fast, plain = (_observe(session, request) for session in self.sessions)
        assert fast == plain
        return plain[0]

    def add_point(self, rng):
        session = self.sessions[1]
        line = rng.randint(1, len(session.program.lines))
        is_watch = rng.random() < 0.5
        scope = session.context.scope
        if not is_watch:
            starts = sorted(session.program.statement_starts)
            scope = session.program.scope_at(address := rng.choice(starts))
            line = session.program.line_name(session.inspector.statement_at(address).line)
        symbols = [symbol for outer in scope.scope_chain() for symbol in outer.names.values()]
        kinds = (SymbolKind.VARIABLE, SymbolKind.PARAMETER)
        names = [symbol.name for symbol in symbols if symbol.kind in kinds] or ["*4", "*5", "*9"]
        x, y, target = rng.choices(names, k=3)
        condition = rng.choice(["", *CONDITIONS[self.lang]]).format(x=x, y=y, n=rng.randrange(30))
        if is_watch:
            target += "[2]" if target == "a" and rng.random() < 0.5 else ""
            point = self.both(lambda s: s.add_watch(target, condition))
        else:
            point = self.both(lambda s: s.add_breakpoint(str(line), condition))
        if not isinstance(point, str) and (not condition or rng.random() < 0.3):
            times = rng.choice([1, 5, 40, 10**30])
            self.both(lambda s: s.ignore_breakpoint(point.number, times))

    def move_randomly(self, rng, moves):
        session = self.sessions[1]
        for _ in range(moves):
            points = session.list_breakpoints()
            if not session.paused or rng.random() < 0.2:
                self.both(partial(Session.seek, step=rng.randint(0, session.furthest_step)))
            if not points or rng.random() < 0.3:
                self.add_point(rng)
            if points and rng.random() < 0.25:
                self.both(partial(Session.delete_breakpoint, number=rng.choice(points).number))
            forwards = [Session.resume] * 4 + [Session.next, Session.finish, Session.step]
            self.both(rng.choice([*forwards, Session.reverse_resume, Session.reverse_next]))


def _observe(session, request):
    try:
        answer = request(session)
    except PlreplError as error:
        answer = str(error)
    if isinstance(answer, StopEvent):
        # Whether a warning comes again after going back depends on the clock, through checkpoints.
        answer = answer._replace(warnings=())
    # A watch's own record of its value is read again whenever a move starts.
    points = [point._replace(value=None) for point in session.list_breakpoints()]
    return answer, session.inspector.machine.snapshot(), session.output, points


PROGRAMS = {
    "nested calls": ("pl0", lambda rng: PROGRAM, 12),
    "core PL/0": ("pl0", pl0.core_program, 4),
    "typed PL/0": ("pl0", pl0.typed_program, 4),
    "p-code": ("pcode", listing, 4),
    "Simple": ("simple", simple.program, 8),
    "dragon": ("dragon", dragon.program, 8),
    "C-like": ("clike", clike.program, 6),
}


def compare(lang, generate, seed):
    rng = random.Random(seed)
    pair = SessionPair(lang, generate(rng))
    pair.move_randomly(rng, 12)
    return pair.machine.accelerator.accelerated_steps


@pytest.mark.parametrize("name", PROGRAMS)
def test_any_mix_of_moves_and_conditions(name):
    lang, generate, count = PROGRAMS[name]
    assert sum(compare(lang, generate, seed) for seed in range(count)) > 500


def resume_with_few_stops(pair, monkeypatch):
    """Continue, and check that the debugger itself has to test only a few of the tries."""
    tries, test = Counter(), Breakpoints._test_condition

    def counting(breakpoints, *arguments):
        tries[breakpoints] += 1
        return test(breakpoints, *arguments)

    monkeypatch.setattr(Breakpoints, "_test_condition", counting)
    monkeypatch.setattr(loop_detection, "_FIRST_ROUND_STEPS", 10**9)
    stop = pair.both(Session.resume)
    fast, plain = (tries[session._breakpoints] for session in pair.sessions)
    assert fast < plain / 3
    return stop


@pytest.mark.parametrize(
    ("where", "condition", "ignore", "total"),
    [
        ("11", "total = 8700", 0, 8700),
        ("8", "(n = 0) and (total > 8000)", 0, 8265),
        ("11", "", 600, 8700),
        ("11", "odd i and (a[i mod 10] >= 0)", 300, 8700),
        ("total", "total >= 8700", 0, 8700),
        ("total", "", 579, 8700),
        ("a[4]", "a[4] > 58", 0, 8356),
    ],
)
def test_the_run_stops_only_at_the_hit(where, condition, ignore, total, monkeypatch):
    pair = SessionPair("pl0", PROGRAM)
    pair.both(lambda s: s.until("11"))
    add = Session.add_breakpoint if where.isdecimal() else Session.add_watch
    pair.both(lambda s: add(s, where, condition))
    pair.both(lambda s: s.ignore_breakpoint(1, ignore))
    (hit,) = resume_with_few_stops(pair, monkeypatch).hits
    assert (hit.point.hits, pair.both(lambda s: s.value("total"))) == (ignore + 1, total)


def test_a_watch_may_use_a_local_of_the_call_that_it_was_made_in(monkeypatch):
    pair = SessionPair("pl0", PROGRAM.replace("to 29", "to 999"))
    pair.both(lambda s: s.until("11"))
    pair.both(lambda s: s.add_watch("total", "n = 900"))
    (hit,) = resume_with_few_stops(pair, monkeypatch).hits
    assert (hit.old, hit.new) == (sum(range(900)), sum(range(901)))


def test_a_watch_sees_the_store_just_before_its_own(monkeypatch):
    pair = SessionPair("pl0", PROGRAM.replace("to 29", "to 999"))
    pair.both(lambda s: s.until("11"))
    pair.both(lambda s: s.add_watch("n", f"total = {sum(range(900))}"))
    (hit,) = resume_with_few_stops(pair, monkeypatch).hits
    assert hit.new == 900


@pytest.mark.parametrize("calls", ["call other", "call outer"])
def test_a_local_of_a_call_that_has_returned_is_not_read_from_another(calls):
    text = f"""var total;
        procedure first; var n; begin n := 0; while n < 500 do begin
          n := n + 1; total := n end end;
        procedure other; var m; begin m := 0; total := 0 end;
        procedure outer; call first;
        while 1 = 1 do begin call first; {calls} end."""
    pair = SessionPair("pl0", text)
    pair.both(lambda s: s.until("3"))
    pair.both(lambda s: s.add_watch("total", "n < 0"))
    (hit,) = pair.both(Session.resume).hits
    assert "'n' is not declared" in hit.problem


def test_a_condition_on_the_cells_of_a_listing(monkeypatch):
    pair = SessionPair("pcode", listing(None))
    pair.both(lambda s: s.add_watch("*4", "*4 % 435 = 0 and -*5 < -9"))
    (hit,) = resume_with_few_stops(pair, monkeypatch).hits
    assert (hit.old, hit.new) == (8671, 8700)


@pytest.mark.parametrize(
    ("condition", "problem"),
    [("100 / (total - 8700) = 9999", "division by zero"), ("a[total / 870] < 0", "index 10 is")],
)
def test_a_condition_that_faults_stops_the_run_and_says_why(condition, problem):
    pair = SessionPair("pl0", PROGRAM)
    pair.both(lambda s: s.add_breakpoint("11", condition))
    stop = pair.both(Session.resume)
    assert stop.reason is StopReason.HIT
    assert problem in stop.hits[0].problem
    assert pair.machine.accelerator.accelerated_steps > pair.machine.steps / 2
