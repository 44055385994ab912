"""What the debugger promises, in every language."""

import re

import pytest

from plrepl.debugger.locations import locate
from plrepl.languages.registry import LANGUAGES
from plrepl.shell.registry import COMMANDS
from plrepl.views.screen import Viewport
from tests.every_language import in_every_language
from tests.shell.driver import Driver

pytestmark = in_every_language


@pytest.fixture
def shell(sample):
    return Driver(sample.text, sample.lang, viewport=Viewport(60, 20, unicode=False))


def total(shell, sample):
    return shell.session.value(sample.total)


def test_continue_runs_to_the_end(shell, sample):
    assert "The run has ended" in shell("continue")
    assert shell.session.output.split()[-1] == "6"
    assert shell(f"p {sample.total}") == f"{sample.total} = 6"


def test_step_and_back_visit_the_same_states(shell):
    machine, states = shell.session.inspector.machine, []
    while shell.session.paused:
        states.append((machine.snapshot(), shell.line, shell.session.output))
        shell("step")
    assert len(states) >= 4
    for state in reversed(states):
        shell("back")
        assert (machine.snapshot(), shell.line, shell.session.output) == state


def test_each_instruction_is_explained_and_writes_only_what_it_declares(shell):
    machine = shell.session.inspector.machine
    while shell.session.paused:
        before, declared, steps = machine.save_state(), machine.effect().writes, machine.steps
        assert machine.disassemble(machine.pc) in shell("explain")
        shell("stepi")
        assert machine.steps == steps + 1
        written = [
            cell for cell in machine.differences(before) if shell.session.inspector.owner(cell)
        ]
        assert set(written) <= set(declared)


def test_a_breakpoint_stops_before_its_line_both_ways(shell, sample):
    assert "Breakpoint 1" in shell(f"break {sample.line}", "continue")
    assert (shell.line, total(shell, sample)) == (sample.line, 0)
    first = shell.session.inspector.machine.snapshot()
    shell("disable", "continue", "enable")
    while "Breakpoint 1" in shell("reverse-continue"):
        last = shell.session.inspector.machine.snapshot()
    assert last == first


def test_a_watch_sees_each_value_both_ways(shell, sample):
    shell(f"watch {sample.total} if {sample.total} > 0")
    seen = [(shell("continue"), total(shell, sample))[1] for _ in range(3)]
    assert seen == [1, 3, 6]
    shell("continue")
    assert "about to change from 3 to 6" in shell("reverse-continue")


def test_why_names_the_last_write_and_its_operands(shell, sample):
    first, *operands = Driver(sample.text, sample.lang, viewport=Viewport(200))(
        "continue", f"why {sample.total}"
    ).split("\n")
    assert first.startswith(f"{sample.total} = 6")
    assert f"line {sample.line}" in first
    assert sum(bool(re.search(r"\b3 +#\d+ +step", row)) for row in operands) >= 2
    step = int(re.search(r"step (\d+)", first)[1])
    assert [(shell(f"seek {n}"), total(shell, sample))[1] for n in (step, step - 1)] == [6, 3]


def test_values_and_profile_tell_the_whole_run(shell, sample):
    rows = shell("continue", f"values {sample.total}").split("\n")
    assert [row.split()[2] for row in rows[-3:]] == ["1", "3", "6"]
    assert f"{shell.session.steps} steps." in shell("profile")


def test_a_snapshot_fixes_the_future(shell):
    machine = shell.session.inspector.machine
    shell("stepi 5")
    middle = machine.snapshot()
    machine.run(1000)
    end = machine.snapshot()
    machine.restore(middle)
    assert machine.snapshot() == middle != end
    machine.run(1000)
    assert machine.snapshot() == end


def test_set_changes_the_future_and_undo_restores_it(shell, sample):
    shell(f"tbreak {sample.line}", "continue", "step", f"set {sample.total} = 100", "continue")
    assert total(shell, sample) == 105
    shell("undo", "continue")
    assert total(shell, sample) == 6


@pytest.mark.parametrize("has_ended", [False, True])
def test_every_view_is_legible_at_60_columns_in_ascii(shell, sample, has_ended):
    shell(f"break {sample.line}", "continue", "delete")
    session = shell.session
    lines = sample.text.split("\n")
    source = lines[1 if sample.lang == "simple" else sample.line - 1].strip()
    instruction = session.inspector.machine.disassemble(session.inspector.machine.pc)
    if has_ended:
        shell("continue")
    value = total(shell, sample)
    name = {"pcode": "g3", "sml": "12"}.get(sample.lang, sample.total)
    has_stack = sample.lang not in ("simple", "sml")
    expected = {
        "stack": rf"\b{value} +{name}\b" if has_stack else "has no stack",
        "memory": rf"\b{value} +{name}\b" if has_stack else rf"\+000{value}\b",
        f"list {sample.line}": re.escape(source),
        f"code {sample.line}": re.escape(instruction),
        "symbols": rf"\n +{name} ",
        f"tokens {sample.line}": rf"\n +{sample.line}:\d+ +\w+ +{re.escape(source[0])}",
        "vars": "There are no variables" if sample.lang == "sml" else rf"{name} = {value}\b",
        "backtrace": "nothing is running" if has_ended else rf"#0 +main .*line {sample.line}\b",
    }
    for command, pattern in expected.items():
        shown = shell(command)
        assert re.search(pattern, shown), (command, shown)
        assert shown.isascii()
        # The terminal wraps a message, but a picture must fit.
        assert shown.startswith("error: ") or max(map(len, shown.split("\n"))) <= 60


def test_every_command_acts_or_says_what_would_work(shell, sample, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in sorted({command.name for command in COMMANDS.values()}):
        fresh = Driver(sample.text, sample.lang)
        shown = fresh("stepi 3", f":{name}")
        assert not shown.startswith("error: ") or "\n  hint: " in shown, name
    assert re.fullmatch(r"step=\d+ pc=\S+( \w+=\S+)*", shell("registers"))
    assert shell("backtrace").startswith("#0")


def test_the_first_screens_entries_work(sample):
    shell = Driver(lang=sample.lang)
    steps = shell.session.language.examples
    assert steps
    for entry, _ in steps:
        shown = shell(entry)
        assert shell.shell.error_count == 0, shown


@pytest.mark.parametrize("after", ["", " ignored"])
def test_the_end_of_a_typed_program_swallows_no_later_mistake(sample, after):
    shell = Driver(lang=sample.lang)
    shell.lines(sample.text.rstrip() + after)
    errors = shell.shell.error_count
    assert "joined" not in shell("oops ) (")
    assert shell.shell.error_count == errors + 1


def test_a_pasted_program_runs_and_saves(sample, tmp_path):
    shell, path = Driver(lang=sample.lang), tmp_path / f"mine{LANGUAGES[sample.lang].extension}"
    shell("debug " + sample.text if sample.lang in ("pcode", "dragon-asm") else sample.text)
    shown = shell("run", f"save {path}")
    assert total(shell, sample) == 6, shown
    assert Driver()(f"load {path}", "continue", f"p {sample.total}").endswith("= 6")


def test_compiled_code_stands_under_its_source(shell, sample):
    first = shell(f"code {sample.line}").split("\n")[0]
    text = shell.session.program.lines[locate(shell.session.inspector, str(sample.line)).line]
    assert shell.session.language.is_machine_code or first.endswith(text.strip())
    assert first.lstrip(" >")[0].isdigit() or not shell.session.language.is_machine_code
