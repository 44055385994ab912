"""The debugger gives the same answers with native code as without, and does use it."""

import random
from functools import partial

import pytest

from plrepl.common.source import Source
from plrepl.debugger.history import profile, values
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopReason
from plrepl.debugger.why import why
from plrepl.languages.language import Options
from plrepl.machines.pcode.native.tier import CostModel
from tests.machines.lockstep import make_eager

# Costs like the real ones, scaled for a run a hundredth as long.
CHEAP = CostModel(
    import_runtime=300, module=100, instruction=2, call=8, stepper_batch=100, max_backoff=400
)

PROGRAM = """\
var early, late, total: integer; a: array [0..9] of integer;
function sum(n: integer): integer;
  if n = 0 then sum := 0 else sum := n + sum(n - 1);
procedure work;
  var i, k: integer;
begin
  for i := 1 to 40 do
  begin
    for k := 0 to 9 do a[k] := sum(k) + i;
    total := total + a[i mod 10];
    if i mod 16 = 0 then
      late := total
  end;
  write(total)
end;
begin
  early := 6 * 7; total := 0;
  call work;
  write(early)
end.
"""


class SessionPair:
    def __init__(self):
        self.sessions = [Session("pl0", Options(native=False)) for _ in range(2)]
        for session in self.sessions:
            session.load(session.language.compile(Source(PROGRAM)))
        self.machine = make_eager(self.sessions[0].inspector.machine, CHEAP)

    def both(self, request):
        seen = [
            (_comparable(request(s)), s.inspector.machine.snapshot(), s.output)
            for s in self.sessions
        ]
        assert seen[0] == seen[1]
        return seen[0][0]

    def natively(self, request):
        """Make a request that has to run many steps, and check that most of them are native."""
        interpreted, execute = [], self.machine.execute

        def counting(budget, stops):
            before = self.machine.steps
            outcome = execute(budget, stops)
            interpreted.append(self.machine.steps - before)
            return outcome

        self.machine.execute, before = counting, self.machine.accelerator.accelerated_steps
        answer = self.both(request)
        del self.machine.execute
        assert self.machine.accelerator.accelerated_steps - before > sum(interpreted)
        return answer

    def enter(self, text):
        return self.both(lambda s: s.enter(s.compile_entry(text)))


def _comparable(answer):
    """Replace each breakpoint by its number, as each session has its own objects."""
    if hasattr(answer, "hits"):
        return answer._replace(hits=[(hit.point.number, *hit[1:]) for hit in answer.hits])
    return answer


@pytest.fixture
def pair():
    return SessionPair()


def test_continue_stops_at_breakpoints_and_watches(pair):
    pair.both(lambda s: s._breakpoints.add_watch("late", "", s.frame).number)
    pair.both(lambda s: s._breakpoints.add_breakpoint("10", "i = 30").number)
    numbers = [pair.natively(Session.resume).hits[0][0] for _ in range(2)]
    numbers.append(pair.both(Session.resume).hits[0][0])
    assert numbers == [1, 2, 1]
    assert pair.natively(Session.resume).reason is StopReason.HALTED
    pair.both(Session.reverse_resume)
    assert pair.both(lambda s: s.value("i")) == 32


def test_next_passes_over_a_call(pair):
    pair.both(lambda s: s.next(2))
    pair.natively(Session.next)
    assert pair.sessions[0].output == "1480\n"


def test_finish_leaves_the_selected_frame(pair):
    pair.both(lambda s: s.step(7))
    pair.both(lambda s: s.select(len(list(s.inspector.frames())) - 2))
    assert pair.natively(Session.finish).returned == "work"


def test_questions_about_the_past(pair):
    pair.both(Session.resume)
    cause = pair.natively(lambda s: why(s._timeline, s.place("early").cell, "early"))
    assert [operand.value for operand in cause.operands[0].operands] == [6, 7]
    rows = pair.natively(lambda s: values(s._timeline, s.place("late"), of_variable=True)).values
    assert len(rows) == 2
    counts = pair.natively(lambda s: profile(s._timeline))
    assert sum(counts.values()) == pair.machine.steps


def test_any_mix_of_moves(pair):
    rng = random.Random(1)
    pair.both(Session.resume)
    end = pair.machine.steps
    for _ in range(15):
        pair.both(partial(Session.seek, step=rng.randrange(200, end - 2000)))
        pair.both(rng.choice([Session.back, Session.reverse_next, Session.step]))


def test_entries_made_later_run_natively_too(pair):
    pair.both(Session.resume)
    pair.enter("function sum(n: integer): integer; for late := 1 to 9 do sum := n * late;")
    pair.natively(lambda s: s.enter(s.compile_entry("call work")))
    pair.both(lambda s: s.seek(5000))
    pair.both(lambda s: s.assign("total", "1000000"))
    pair.enter("var extra;")
    pair.natively(lambda s: s.enter(s.compile_entry("for extra := 1 to 3000 do late := extra")))
    pair.natively(Session.resume)
    assert pair.both(lambda s: s.value("total")) > 1_000_000
