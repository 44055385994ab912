"""Asking about a local variable in all calls, and going on from a row of `why`."""

import random
import re

import pytest

from plrepl.debugger.history import values_in_calls
from plrepl.debugger.locals import Local, differ
from plrepl.languages.symbols import SymbolKind
from tests.generators import clike, pl0
from tests.shell.driver import Driver

PL0 = """\
var result;
procedure fact(n);
  var saved;
begin
  saved := n * 10;
  if n > 1 then call fact(n - 1);
  result := result + saved
end;
procedure other; var junk, n; begin junk := 777; n := 5 end;
begin result := 0; call fact(3); call other; call fact(1) end.
"""
CLIKE = """\
var result;
func fact(n)
  var saved;
begin
  saved := n * 10;
  if n > 1 then fact(n - 1);
  result := result + saved
end;
func other() var junk, more, n; begin junk := 777; more := 778; n := 5 end;
begin result := 0; fact(3); other(); fact(1) end.
"""


@pytest.fixture(params=[("pl0", PL0), ("clike", CLIKE)], ids=lambda param: param[0])
def shell(request):
    return Driver(request.param[1], request.param[0])


def listed(shown):
    return [int(value) for value in re.findall(r"step \d+ +(\d+)", shown)]


@pytest.mark.parametrize("name", ["saved", "fact.saved"])
def test_values_lists_every_call_and_no_other_user_of_its_cell(shell, name):
    assert listed(shell("continue", f"values {name}")) == [30, 20, 10, 10]


def test_values_of_a_parameter_are_its_arguments(shell):
    assert listed(shell("continue", "values fact.n")) == [3, 2, 1, 1]


def test_a_watch_stops_in_every_call_forwards_and_back(shell):
    assert shell("watch saved") == "Watch 1 on fact.saved, in all calls"
    for _ in range(2):
        shown = [shell("continue") for _ in range(5)]
        assert re.findall(r"Watch 1: fact.saved = (\d+)", "".join(shown)) == [
            "30",
            "20",
            "10",
            "10",
        ]
        back = "".join(shell("reverse-continue") for _ in range(4))
        assert re.findall(r"about to change from \S+ to (\d+)", back) == ["10", "10", "20", "30"]
        shell("start")


def test_a_watchs_condition_is_tested_in_that_call(shell):
    assert "fact.saved = 20" in shell("watch fact.saved if n = 2", "continue")


def test_why_traces_the_last_value(shell):
    first, *rest = shell("continue", "why saved").splitlines()
    assert ("fact.saved = 10" in first, "line 5" in first) == (True, True)
    assert any("n = 1" in row for row in rest)


def test_a_name_in_several_procedures_must_be_chosen(shell):
    assert "name one: fact.n or other.n" in shell("continue", "values n")
    assert "fact has no variable svaed" in shell("why fact.svaed")


def test_why_goes_on_from_a_numbered_row():
    shell = Driver("var i, sum; begin sum := 0; for i := 1 to 30 do sum := sum + i end.")
    assert "no tree to continue from" in shell("why #1")
    tree, sums = shell("continue", "why sum"), []
    for _ in range(3):
        number = re.search(r"'why (#\d+)' continues", tree)[1]
        row = re.search(rf"^\W*(.+? = \d+)\W+{number} ", tree, re.MULTILINE)[1]
        tree = shell(f"why {number}")
        assert re.match(rf"{re.escape(row)} +#1 ", tree)
        sums.append(row)
    assert len(set(sums)) == 3
    assert "no row #99" in shell("why #99")
    assert "run has changed" in shell("run", "why #2")


@pytest.mark.parametrize("seed", range(12))
def test_values_agree_with_looking_after_every_instruction(seed):
    rng = random.Random(seed)
    lang, generate = [("pl0", pl0.typed_program), ("clike", clike.program)][seed % 2]
    session = Driver(generate(rng), lang).session
    machine, inspector = session.inspector.machine, session.inspector
    every = [Local(s, scope) for scope in session.program.scopes for s in scope.names.values()]
    every = [local for local in every if local.symbol.kind is SymbolKind.VARIABLE]
    changes, before = {local: {} for local in every}, {}
    while session.paused and machine.steps < 600:
        is_making_frame = any(machine.pc == local.scope.entry for local in every)
        session.step_instructions()
        now = {
            (local, frame.base): inspector.variable_value(local.symbol, frame)
            for frame in inspector.frames()
            for local in every
            if inspector.scope_of(frame) is local.scope
        }
        for key, value in now.items():
            if key in before and differ(before[key], value) and not is_making_frame:
                changes[key[0]][machine.steps] = value
        before = now
    for local in every:
        held = {one.step: one.value for one in values_in_calls(session._timeline, local).values}
        assert {step: held.get(step) for step in changes[local]} == changes[local]
