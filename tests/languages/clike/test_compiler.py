"""The code that the compiler emits, and the record of it at work."""

import pytest

from plrepl.common.source import Source
from plrepl.languages.compiling.recorder import EventKind, Recorder
from tests.languages.clike.helpers import LANGUAGE, SAMPLES, Live, compiled, output, run


def test_a_call_is_the_sequence_of_the_course():
    unit = compiled("var r; func f(a, b) var t; return a; r := f(7, 8).")
    assert [str(instruction) for instruction in unit.code.values()] == [
        *("INT 0 4", "JMP 0 8"),
        *("INT 0 6", "MOV 6 1", "MOV 7 2", "LOD 0 3", "OPR 0 POP", "OPR 0 RET"),
        *("LIT 0 7", "LIT 0 8", "CAL 0 2", "OPR 2 BACK", "OPR 0 PUSH", "STO 0 3", "OPR 0 RET"),
    ]


@pytest.mark.parametrize(
    "statement",
    [
        "f(1, 2)",
        "x + 1",
        "x := a[0] := x := 2",
        "a[1] := 3",
        "switch 2 case 1: f(1, 2) case 2: f(3, 4)",
        "switch 9 case 1: x := 1",
        "while true do switch 1 case 1: break",
    ],
)
def test_a_statement_leaves_nothing_on_the_stack(statement):
    live = Live(f"var x, a[2]; func f(p, q) return p; {statement}.")
    live.resume()
    assert not live.paused
    assert live.inspector.machine.top == 4  # three links and two variables


def test_locals_start_at_zero_in_every_call():
    assert output("func f() var t; begin t := t + 1; return t end; print(f(), f()).") == "1 1\n"


def test_a_long_chain_is_not_deep_nesting():
    branches = " else ".join(f"if x = {n} then print({n})" for n in range(500))
    assert output(f"var x = 499; {branches}.") == "499\n"
    assert output("print(" + " + ".join(["1"] * 3000) + ").") == "3000\n"


def test_full_width_text_reads_as_meant_outside_strings():
    assert output("var 数；begin 数：＝１＋２；print（“a；b”，数 ≥ 3） end。") == "a；b true\n"


def test_values_and_stores_are_reported():
    result = run('var x, a[2]; begin x := 1.5; a[1] := 7; print("%d", a[1]) end.', stores=True)
    assert (result.values, result.stores) == ([7], [1.5, 7])
    assert result.variables == {"x": 1.5, "a": [0, 7]}


def recorded(text):
    recorder = Recorder()
    return LANGUAGE.compile(Source(text), recorder), recorder.events


def test_passes_show_a_jump_left_open_and_then_patched():
    _, events = recorded("var x; while x do x := 0.")
    jump = [(e.kind, e.text, e.rules[-1]) for e in events if e.address == 2]
    assert jump == [
        (EventKind.EMIT_UNPATCHED, "JPC 0 0", "while statement"),
        (EventKind.PATCH, "JPC 0 6", "while statement"),
    ]
    assert [e.text for e in events if e.kind is EventKind.SYMBOL] == [
        "x: variable, level 0, offset 3"
    ]
    assert (
        " ".join(e.text for e in events if e.kind is EventKind.TOKEN)
        == "var x ; while x do x := 0 ."
    )


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_passes_add_up_to_the_code(path):
    unit, events = recorded(path.read_text())
    code = {e.address: e.text for e in events if e.address is not None}
    assert code == {address: str(instruction) for address, instruction in unit.code.items()}
    opened, patched = (
        {e.address for e in events if e.kind is kind}
        for kind in (EventKind.EMIT_UNPATCHED, EventKind.PATCH)
    )
    assert opened == patched
