"""The code is the textbook's, and each instruction knows its source."""

import pytest

from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.languages.compiling.recorder import EventKind, Recorder
from plrepl.languages.language import Options
from plrepl.languages.pl0.language import PL0
from plrepl.languages.program import Program
from tests.languages.pl0.bench import compiled, enter, listing, live, output
from tests.languages.pl0.mutation import SAMPLES


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        ("x := -x * 2 + k", "LOD 0 3, LIT 0 2, OPR 0 4, OPR 0 1, LIT 0 7, OPR 0 2, STO 0 3"),
        ("if odd x then x := 1", "LOD 0 3, OPR 0 6, JPC 0 7, LIT 0 1, STO 0 3"),
        ("while x # k do ? x", "LOD 0 3, LIT 0 7, OPR 0 9, JPC 0 9, OPR 0 16, STO 0 3, JMP 0 2"),
        ("write(x, k)", "LOD 0 3, OPR 0 14, LIT 0 7, OPR 0 14, OPR 0 15"),
        ("x := x mod 2", "LOD 0 3, LIT 0 2, OPR 0 17, STO 0 3"),
    ],
)
def test_a_statement(statement, code):
    assert listing(f"const k = 7; var x; {statement}.") == f"JMP 0 1, INT 0 4, {code}, OPR 0 0"


def test_a_call_goes_to_the_int_or_else_to_the_jmp_of_a_body_not_yet_reached():
    assert listing("procedure a; var v; procedure b; call a; call b; call a.") == (
        "JMP 0 9, JMP 0 6, JMP 0 3, INT 0 3, CAL 2 1, OPR 0 0, "
        "INT 0 4, CAL 0 3, OPR 0 0, INT 0 3, CAL 0 6, OPR 0 0"
    )


def test_step_stops_at_statements_and_at_the_end_of_a_procedure():
    program = Program()
    program.push(compiled("var x; procedure p; begin x := 1 end; begin if x < 1 then call p end."))
    stops = [
        program.text(program.debug_info[address].statement)
        for address in sorted(program.statement_starts)
    ]
    assert stops == ["x := 1", "end", "if x < 1", "call p"]


def test_a_name_matches_exactly_before_it_matches_ignoring_case():
    text = "var n; procedure p; var N, k; K := n + N; call P."
    assert "LOD 1 3, LOD 0 3, OPR 0 2, STO 0 4" in listing(text)


@pytest.mark.parametrize(
    "declarations",
    [
        "procedure f; return +5;",
        "procedure f; const a := 2; b := 3; return a + b;",
        "procedure f; var r: record a; b end; p: boolean; return 5;",
        "procedure f; procedure inner; write(1); return 5;",
        "procedure f; procedure inner; ; return 5;",
        "procedure f; procedure inner(k) print k; procedure other; inner(1); return 5;",
        "var x; procedure f; procedure inner; const a := 1; x := 2; return 5;",
        "procedure f; function g(k): integer begin g := k end; return g(5);",
        "procedure f; if 1 = 2 then exit; else return 5; fi;",
        "procedure g(k); forward; procedure f; return g(4); procedure g(k); return k + 1;",
        "forward g; procedure f; return g; procedure g; return 5;",
    ],
)
def test_a_procedure_that_returns_a_value_is_a_function(declarations):
    assert output(f"{declarations} ! f.") == "5\n"


def test_a_bracket_after_write_may_be_its_first_values_own():
    assert output("begin print (1 + 2), 4; print (1 + 2) * 4; print (1, 2) end.") == (
        "3 4\n12\n1 2\n"
    )


def test_passes_are_recorded_without_changing_the_code():
    source, recorder = Source("var x; while x < 1 do x := 1."), Recorder()
    assert PL0(Options()).compile(source, recorder).code == compiled(source.text).code

    def events(kind):
        return [event for event in recorder.events if event.kind is kind]

    tokens = " ".join(event.text for event in events(EventKind.TOKEN))
    assert tokens == "var x ; while x < 1 do x := 1 ."
    assert [event.text for event in events(EventKind.SYMBOL)] == ["x: variable, level 0, offset 3"]
    opened = [(event.address, event.text) for event in events(EventKind.EMIT_UNPATCHED)]
    assert opened == [(0, "JMP 0 0"), (5, "JPC 0 0")]
    patched = [(event.address, event.text) for event in events(EventKind.PATCH)]
    assert patched == [(0, "JMP 0 1"), (5, "JPC 0 9")]
    load = next(event for event in events(EventKind.EMIT) if event.text == "LOD 0 3")
    assert " > ".join(load.rules) == (
        "program > block > statement > while statement > condition > expression > sum > term"
        " > factor"
    )


@pytest.mark.parametrize(
    ("statement", "rule", "patches"),
    [
        ("while x < 1 do x := 1", "while statement", 1),
        ("while x < 1 do break", "while statement", 2),
        ("repeat break until x < 1", "repeat statement", 1),
        ("for x := 1 to x do break", "for statement", 3),
        ("for (; x < 1; x++) break", "c for statement", 3),
        ("if x < 1 then x := 1 else x := 2", "if statement", 2),
    ],
)
def test_a_jump_is_patched_inside_the_rule_that_owns_it(statement, rule, patches):
    recorder = Recorder()
    PL0(Options()).compile(Source(f"var x; {statement}."), recorder)
    rules = [event.rules[-1] for event in recorder.events if event.kind is EventKind.PATCH]
    assert [name for name in rules if name != "block"] == [rule] * patches


def test_trials_of_repairs_are_not_recorded():
    recorder = Recorder()
    PL0(Options()).compile(Source("var x; begin x := ; 1 end."), recorder)
    assert [event.text for event in recorder.events].count("var") == 1


@pytest.mark.parametrize("form", ["listing", "numeric", "binary"])
@pytest.mark.parametrize("name", ["combined", "course-forms", "05-by-reference", "08-for"])
def test_written_code_runs_as_its_source_does(name, form):
    session, loaded = live(), Session("pcode", Options(native=False))
    unit = compiled((SAMPLES / "extensions" / f"{name}.pl0").read_text())
    session.load(unit, run=True)
    code = session.language.write_code(unit, form)
    source = Source("", binary=code) if isinstance(code, bytes) else Source(code)
    loaded.load(loaded.language.compile(source), run=True)
    assert loaded.output == session.output != ""


def test_the_first_steps_work_in_order():
    *entries, last = [text for text, _ in PL0.examples]
    session = live(*entries)
    enter(session, last.removeprefix("debug "))
    assert session.value("y") == 84
