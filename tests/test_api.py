"""The Python API. What these tests use is promised to keep working."""

import pytest

import plrepl
from plrepl import Debugger, Error
from tests.shell.samples import ADDER, FACTORIAL, SUM


def test_the_api_is_only_what_is_promised():
    assert plrepl.__all__ == ["Debugger", "Error"]
    assert [name for name in dir(Debugger) if not name.startswith("_")] == [
        *("back", "break_at", "line", "message", "open", "output", "registers", "run", "seek"),
        *("status", "step", "stepi", "steps", "value", "variables"),
    ]


def test_load_step_go_back_and_read(tmp_path):
    (tmp_path / "sum.txt").write_text(SUM)
    debugger = Debugger.open(tmp_path / "sum.txt")
    assert (debugger.status, debugger.line, debugger.variables) == (
        "paused",
        3,
        {"i": None, "sum": None},
    )
    debugger.step(2)
    assert debugger.variables == {"i": 1, "sum": 0}
    start = debugger.steps
    assert (debugger.run(), debugger.line, debugger.output) == ("halted", None, "1\n3\n6\n10\n")
    assert (debugger.back(), debugger.line) == ("paused", 11)
    debugger.seek(start)
    pc = debugger.registers["pc"]
    debugger.stepi()
    assert (debugger.steps, debugger.registers["pc"], debugger.output) == (start + 1, pc + 1, "")


def test_a_breakpoint_and_a_local_value():
    debugger = Debugger(FACTORIAL, lang="pl0")
    debugger.break_at("fact", "n < 3")
    assert (debugger.run(), debugger.value("10 * n")) == ("paused", 20)


def test_faults_and_limits_are_statuses():
    starved = Debugger(ADDER, input="1")
    assert (starved.run(), starved.line) == ("fault", 4)
    assert "input" in starved.message
    assert Debugger(SUM, max_steps=10).run() == "limit"
    assert Debugger("INC 0 4\nLIT 0 5\nSIO 0 0\nSIO 0 2", dialect="pm0").run() == "halted"


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Debugger("var x;\nx := .", lang="pl0"), "line 2: expected an expression"),
        (lambda: Debugger(SUM, lang="cobol"), "no language"),
        (lambda: Debugger.open("missing.pl0"), "cannot read"),
        (lambda: Debugger(SUM).value("k"), "not declared"),
        (lambda: Debugger(SUM).value("1 / 0"), "zero"),
        (lambda: Debugger(SUM).step(0), "1 or more"),
        (lambda: Debugger(SUM).seek(-1), "no step"),
        (lambda: Debugger(SUM).break_at(99), "no statement"),
    ],
)
def test_all_that_cannot_be_done_is_one_exception(attempt, cause):
    with pytest.raises(Error, match=cause):
        attempt()


@pytest.mark.parametrize("args", [(), ("one",), ("one", 2, 3)])
def test_error_takes_any_arguments(args):
    assert (plrepl.Error(*args).args, str(plrepl.Error(*args))) == (args, str(Exception(*args)))
