import random

import pytest

from plrepl.common.source import Source
from plrepl.compare import divergence
from plrepl.compare.behaviour import Agreement
from plrepl.compare.report import ComparisonReport
from plrepl.languages.language import Options
from plrepl.running.loader import compile_source
from tests.compare.planting import USUAL_BUGS, compare_texts, listing, rearrange, trials
from tests.generators import dragon, pl0, simple

TWICE = """var x, y;
procedure twice;
  var t;
  begin t := x; y := t + t end;
begin ? x; y := 1; while x > 0 do begin call twice; ! 1 + y; x := x - 1 end end.
"""
SUM = """10 input n
20 if n == 0 goto 60
30 let t = t + n * 3
40 let n = n - 1
50 goto 20
60 print t
70 end
"""
COUNTDOWN = "begin n := 3; while n do begin print n * 2; n := n - 1 end end"


def code_of(source, lang="pl0", **options):
    _, language, unit = compile_source(Source(source), lang, Options(**options))
    if lang == "pl0":
        return listing(unit, unit.code, options.get("dialect", "wirth"))
    return language.write_code(unit, "numeric" if lang == "simple" else "listing")


def mutate(code, old, new):
    assert old in code
    return code.replace(old, new, 1)


def blamed_step(source, code, *args, **options):
    return compare_texts(source, code, *args, **options).divergence.diagnosis.faulty_step


def agreement(source, code, *args, **options):
    return compare_texts(source, code, *args, **options).behaviour.agreement


def test_planted_bugs_are_reported_and_named():
    result = list(trials(range(12), USUAL_BUGS))
    assert [t.case for t in result if t.changed != t.reported] == []
    changed = [t for t in result if t.changed]
    assert {t.bug for t in changed} == set(USUAL_BUGS)
    assert sum(t.named for t in changed) >= 0.9 * len(changed)


def test_planted_bugs_are_named_in_another_layout_and_dialect():
    result = list(trials(range(20, 26), USUAL_BUGS, "pm0-2024", rearranged=True))
    assert all(t.changed == t.reported for t in result)
    changed = [t for t in result if t.changed]
    assert sum(t.named for t in changed) >= 0.9 * len(changed) > 10


@pytest.mark.parametrize("dialect", ["wirth", "wirth84", "tsinghua", "buaa", "pm0", "pm0-2024"])
def test_correct_code_agrees_however_it_is_laid_out(dialect):
    source = pl0.core_program(random.Random(dialect))
    unit = compile_source(Source(source), "pl0", Options()).unit
    code = listing(unit, rearrange(unit.code), dialect)
    assert agreement(source, code, dialect=dialect) is Agreement.SAME


@pytest.mark.parametrize("seed", range(8))
def test_generated_simple_and_dragon_agree_with_their_code(seed):
    source = simple.program(random.Random(seed))
    for optimise in (False, True):
        code = code_of(source, "simple", optimise=optimise)
        assert agreement(source, code, "simple") is Agreement.SAME
    source = dragon.program(random.Random(seed))
    assert agreement(source, code_of(source, "dragon"), "dragon") is Agreement.SAME


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ("LOD 1 3", "LOD 0 3", "wrong-level", "the frame of twice, but x is in the frame of main"),
        ("STO 1 4", "STO 1 3", "wrong-variable", "stores y in cell 4"),
        ("STO 1 4", "STO 1 1", "wrong-variable", "the links of main"),
        ("LOD 0 4", "LOD 0 3", "wrong-variable", "but y is 6"),
        ("INT 0 5", "INT 0 4", "small-frame", "no room for y"),
        ("INT 0 4", "INT 0 2", "small-frame", "the header alone takes 3"),
        ("CAL 0 2", "CAL 0 3", "small-frame", "enters twice"),
        ("CAL 0 2", "CAL 1 2", "wrong-instruction", "faults"),
        ("JPC 0 30", "JPC 0 0", "wrong-jump", "leads to 0"),
        ("JMP 0 15", "JMP 0 99", "wrong-jump", "leads to 99"),
        ("OPR 0 12", "OPR 0 10", "wrong-operation", "gives 0 for 3 and 0, but '>' gives 1"),
        ("LIT 0 0", "LIT 0 1", "wrong-constant", "gives 1, and should give 0"),
    ],
)
def test_each_bug_is_called_by_its_name(old, new, code, words):
    wrong = mutate(code_of(TWICE), old, new)
    difference = ComparisonReport(compare_texts(TWICE, wrong, text="3", dialect="wirth")).difference
    assert wrong.splitlines()[difference.span.line - 1] == new
    assert (difference.code, words in difference.message) == (code, True), difference.message


def test_a_folded_constant_and_swapped_operands_are_not_blamed():
    source = "var a, b; begin a := 5; b := (2 * 3 + a) - 1; ! b end."
    code = "INT 0 5;LIT 0 5;STO 0 4;LOD 0 4;LIT 0 6;OPR 0 2;LIT 0 1;OPR 0 3;STO 0 3;LOD 0 3"
    code = f"{code};OPR 0 14;OPR 0 0".replace(";", "\n")
    assert agreement(source, code) is Agreement.SAME
    assert blamed_step(source, mutate(code, "OPR 0 3", "OPR 0 2")).address == 7


def test_a_program_without_output_is_judged_by_its_stores():
    source = "var a; begin a := 2; a := a * 3; a := 0 end."
    assert agreement(source, code_of(source)) is Agreement.SAME
    result = compare_texts(source, mutate(code_of(source), "OPR 0 4", "OPR 0 2"))
    assert (result.behaviour.expected.text, result.behaviour.actual.text) == ("6", "5")


def test_a_compilers_own_temporaries_are_not_the_programs_stores():
    source = SUM.replace("print t", "rem")
    code = code_of(source, "simple", optimise=True)
    assert agreement(source, code, "simple", "3") is Agreement.SAME
    assert agreement(source, mutate(code, "+33", "+30"), "simple", "3") is Agreement.DIFFERENT


def test_a_compiler_may_use_temporaries_in_a_way_of_its_own():
    source = "10 input a\n20 let b = a * a + a * a\n30 end\n"
    code = "+1099 +2099 +3399 +2190 +3090 +2191 +2091 +2192 +2092 +2198 +4300".replace(" ", "\n")
    report = ComparisonReport(compare_texts(source, code, "simple", "3"))
    assert (report.behaviour.agreement, report.actual) == (Agreement.SAME, "halts")
    assert agreement(source, mutate(code, "+3090", "+3190"), "simple", "3") is Agreement.DIFFERENT


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize(
    ("old", "new", "blamed"),
    [
        ("+33", "+30", "+30"),
        ("+42", "+40", "+40"),
        ("+0001", "+0000", "+31"),
        ("+1099", "+1090", "+10"),
    ],
)
def test_bugs_in_sml(old, new, blamed, optimise):
    code = mutate(code_of(SUM, "simple", optimise=optimise), old, new)
    assert blamed_step(SUM, code, "simple", "3").text[:3] == blamed


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("gofalse out1", "gotrue out1"),
        ("lvalue n", "lvalue m"),
        ("lvalue n", "rvalue n"),
        ("push 2", "push 4"),
    ],
)
def test_bugs_in_stack_code(old, new):
    code = mutate(code_of(COUNTDOWN, "dragon"), old, new)
    assert blamed_step(COUNTDOWN, code, "dragon").text == new


def test_a_gosub_is_not_blamed():
    source = "10 gosub 40\n20 print a\n30 end\n40 let a = 6 * 7\n50 return\n"
    code = mutate(code_of(source, "simple"), "+33", "+30")
    assert blamed_step(source, code, "simple").text[:3] == "+30"


HALTS = "var i; begin i := 0; ! 1 end."
FAULTS = "var i; begin i := 0; ! 1; ! 1 / i end."
OVERFLOWS = "var i; begin i := 65536; ! 1; ! i * i end."
SILENT_LOOP = "var i; begin i := 0; ! 1; while 0 = 0 do i := 0 end."
PRINTING_LOOP = "var i; begin i := 0; while 0 = 0 do ! 1 end."
SILENT_COUNTER = "var i; begin i := 0; ! 1; while 0 = 0 do i := i + 1 end."
PRINTING_COUNTER = "var i; begin i := 0; while 0 = 0 do begin ! 1; i := i + 1 end end."
LOOPS, COUNTERS = (SILENT_LOOP, PRINTING_LOOP), (SILENT_COUNTER, PRINTING_COUNTER)


@pytest.mark.parametrize(
    ("source", "other", "expected"),
    [
        *((each, each, Agreement.SAME) for each in (HALTS, FAULTS, *LOOPS)),
        *((HALTS, each, Agreement.DIFFERENT) for each in (FAULTS, *LOOPS, *COUNTERS)),
        *((each, HALTS, Agreement.DIFFERENT) for each in (FAULTS, *LOOPS, PRINTING_COUNTER)),
        (FAULTS, OVERFLOWS, Agreement.DIFFERENT),
        (SILENT_LOOP, PRINTING_LOOP, Agreement.DIFFERENT),
        (PRINTING_LOOP, SILENT_LOOP, Agreement.DIFFERENT),
        (SILENT_COUNTER, SILENT_COUNTER, Agreement.UNDECIDED),
        (SILENT_COUNTER, HALTS, Agreement.UNDECIDED),
        (PRINTING_COUNTER, PRINTING_COUNTER, Agreement.UNDECIDED),
        (PRINTING_COUNTER, PRINTING_LOOP, Agreement.UNDECIDED),
        (PRINTING_LOOP, PRINTING_COUNTER, Agreement.UNDECIDED),
    ],
)
def test_endings(source, other, expected):
    assert agreement(source, code_of(other), steps=5000) is expected


def test_code_that_is_only_a_little_slower_is_not_called_endless():
    source = "var i; begin i := 0; while i < 100 do i := i + 1; ! i end."
    slower = code_of(source.replace("i + 1", "i + 1 + 0"))
    assert agreement(source, slower, steps=1000) is Agreement.UNDECIDED


def test_reading_an_unassigned_variable_is_blamed_on_the_program():
    source = "procedure p; var a; a := 7; procedure q; var b; ! b; begin call p; call q end."
    assert compare_texts(source, code_of(source)).divergence.diagnosis.code == "unset"


def test_a_late_difference_is_found_without_tracing_the_whole_run(monkeypatch):
    monkeypatch.setattr(divergence, "WINDOW_STEPS", 200)
    source = """var i; procedure p; begin while i < 9000 do i := i + 1; i := i * 2 end;
    begin i := 0; call p; ! i end."""
    result = compare_texts(source, mutate(code_of(source), "OPR 0 4", "OPR 0 3"), steps=10**6)
    assert result.divergence.diagnosis.faulty_step.text == "OPR 0 3"
    assert result.seek_step > 80_000


@pytest.mark.parametrize("seed", range(30))
def test_scrambled_code_gets_a_verdict_and_a_report(seed):
    rng, lines = random.Random(seed), code_of(TWICE).splitlines()
    for _ in range(rng.randint(1, 4)):
        lines[rng.randrange(len(lines))] = rng.choice(lines)
    result = compare_texts(TWICE, "\n".join(lines), text="3", steps=3000, dialect="wirth")
    record = ComparisonReport(result).json_record("")
    assert (record["status"] == "differs") == (record["parting"] is not None)
    assert record["status"] != "differs" or result.divergence
