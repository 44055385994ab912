"""A move with a budget can be resumed or paused, and ends as it would have without one."""

import random

import pytest

from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopReason
from plrepl.languages.language import Options
from tests.debugger.test_time_travel import GENERATORS
from tests.shell.driver import Driver
from tests.shell.samples import ADDER, FACTORIAL, SUM

COUNTING = "var i;\nbegin\n  i := 0;\n  while i >= 0 do\n    i := i + 1\nend."


def loaded(text, lang="pl0", budget=None):
    session = Session(lang, Options())
    session.load(session.language.compile(Source(text)))
    session.budget = budget
    return session


def completed(session, move, *arguments):
    """Return the move's last event, or its refusal, and how many times it was resumed."""
    resumed = 0
    try:
        stop = getattr(session, move)(*arguments)
        while stop.reason is StopReason.RUNNING:
            assert session.busy
            stop, resumed = session.proceed(), resumed + 1
    except UserError as error:
        stop = error.message
    assert not session.busy
    return stop, resumed


def random_move(rng):
    count = rng.choice([1, 2, 30])
    counted = ["step", "next", "step_instructions", "back", "reverse_next", "seek"]
    plain = ["resume", "reverse_resume", "finish"]
    return rng.choice([*((name, count) for name in counted), *((name,) for name in plain)])


@pytest.mark.parametrize("seed", range(32))
def test_a_budget_changes_no_result(seed):
    rng = random.Random(seed)
    lang, generate = GENERATORS[seed % len(GENERATORS)]
    text = generate(rng)
    plain, budgeted = loaded(text, lang), loaded(text, lang, rng.choice([1, 2, 3]))
    address = rng.choice(sorted(plain.program.statement_starts))
    names = [variable.symbol.name for variable in plain.variables()]
    for session in plain, budgeted:
        session.ignore_breakpoint(session.add_breakpoint(f"*{address}").number, 1)
        for name in names[:1]:
            session.add_watch(name)
    resumed = 0
    for _ in range(30):
        move = random_move(rng)
        (wanted, _), (stop, times) = completed(plain, *move), completed(budgeted, *move)
        assert stop == wanted
        assert (budgeted.steps, budgeted.output) == (plain.steps, plain.output)
        assert budgeted.list_breakpoints() == plain.list_breakpoints()
        resumed += times
    assert resumed


def test_a_watch_in_all_calls_sees_the_same_values():
    def hits(budget):
        session = loaded(FACTORIAL, budget=budget)
        session.add_watch("fact.rest")
        return [hit.new for _ in range(5) for hit in completed(session, "resume")[0].hits]

    assert hits(1) == hits(2) == hits(None) == [1, 1, 2, 6]


def test_a_long_run_returns_at_each_budget_and_can_be_paused():
    session = loaded(COUNTING, budget=1000)
    first = session.steps
    assert session.resume().reason is StopReason.RUNNING
    assert session.proceed().reason is StopReason.RUNNING
    stop = session.pause()
    assert (stop.reason, session.steps) == (StopReason.INTERRUPTED, first + 2000)
    assert [(change.name, change.new) for change in stop.changes] == [("i", session.value("i"))]
    with pytest.raises(UserError, match="no move"):
        session.proceed()
    assert session.step_instructions().reason is StopReason.ARRIVED


def test_an_endless_loop_is_proved_across_budgets():
    session = loaded("var i; begin i := 0; while i = 0 do i := 0 end.", budget=50)
    assert completed(session, "resume")[0].reason is StopReason.ENDLESS


def test_a_search_backwards_keeps_the_position_until_it_ends():
    session = loaded(COUNTING)
    session.seek(50_000)
    session.add_breakpoint("3")
    session.budget = 500
    assert session.reverse_resume().reason is StopReason.RUNNING
    assert (session.proceed().reason, session.steps) == (StopReason.RUNNING, 50_000)
    assert session.pause().reason is StopReason.INTERRUPTED
    assert (session.busy, session.steps) == (False, 50_000)


def test_another_move_takes_the_place_of_an_unfinished_one():
    session = loaded(COUNTING)
    session.seek(50_000)
    session.add_breakpoint("3")
    session.budget = 500
    assert session.reverse_resume().reason is StopReason.RUNNING
    session.step_instructions()
    assert (session.busy, session.steps) == (False, 50_001)


@pytest.mark.parametrize(
    ("program", "entries"),
    [
        (SUM, ["watch sum", "continue", "stepi 9", "delete", "continue", "reverse-continue"]),
        (ADDER, ["continue", "3", "4", "back 2", "run", "5 6"]),
    ],
)
def test_the_shell_shows_the_same_with_a_budget(program, entries):
    plain, budgeted = Driver(program), Driver(program, budget=2)
    assert [budgeted(entry) for entry in entries] == [plain(entry) for entry in entries]


def test_the_shell_pauses_a_move_and_records_where():
    shell = Driver(COUNTING, budget=100)
    shell.shell.handle("continue")
    shell.shell.proceed()
    shell.shell.proceed(pause=True)
    assert f"Interrupted at step {shell.session.steps}" in shell.views[-1].plain
    assert shell.shell.journal.entries[-1].paused_at == shell.session.steps > 200


def test_a_move_back_after_a_pause_is_not_recorded_as_paused():
    shell = Driver(COUNTING, budget=100)
    shell("seek 5000", "break 3")
    shell.shell.handle("continue")
    shell.shell.proceed(pause=True)
    assert "Breakpoint 1" in shell("reverse-continue")
    assert shell.shell.journal.entries[-1].paused_at is None


def test_a_search_backwards_can_be_paused_after_any_budget_and_leaves_no_trace():
    def searching():
        session = loaded(COUNTING)
        session.seek(5000)
        session.add_breakpoint("3")
        session.budget = 100
        return session

    _, budgets = completed(searching(), "reverse_resume")
    assert budgets > 1
    for count in range(budgets):
        session = searching()
        session.reverse_resume()
        for _ in range(count):
            session.proceed()
        assert session.pause().reason is StopReason.INTERRUPTED
        assert (session.step_instructions().reason, session.steps) == (StopReason.ARRIVED, 5001)


@pytest.mark.parametrize("last", ["else ! 3", "+ 1"])
def test_a_joined_entry_shows_the_same_with_a_budget(last):
    entries = ["var x;", "x := 1", "if x = 1 then ! 2", last]
    plain, budgeted = Driver(), Driver(budget=1)
    shown = [plain(entry) for entry in entries]
    assert "joined" in shown[-1]
    assert [budgeted(entry) for entry in entries] == shown
