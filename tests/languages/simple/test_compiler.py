import operator

import pytest

from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.languages.compiling.recorder import EventKind, Recorder
from plrepl.running.loader import load_unit
from tests.languages.simple.running import SUM, errors, numbered, open_text, run

MODES = [{}, {"optimise": True}, {"interpret": True}]


def code(text, **options):
    return list(open_text(text, **options).unit.code.values())


def table(text, **options):
    _, language, unit = open_text(text, **options)
    return {
        (name, kind): int(location)
        for name, kind, location in load_unit(language, unit).symbol_table().rows
    }


def record_events(text):
    recorder = Recorder()
    unit = open_text(text).language.compile(Source(text), recorder)
    assert unit.data == open_text(text).unit.data
    return recorder.events


def test_each_operator_loads_operates_and_stores_to_a_new_temporary():
    assert code(SUM) == [
        *(1099, 2099, 3198, 4215, 2097, 3099, 2196, 2096, 2197),
        *(2099, 3195, 2194, 2094, 2199, 4001, 1197, 4300),
    ]


def test_the_table_has_lines_variables_and_constants():
    lines = {5: 0, 10: 0, 20: 1, 30: 4, 35: 9, 40: 9, 50: 14, 60: 15, 70: 16}
    data = {("n", "V"): 99, ("0", "C"): 98, ("t", "V"): 97, ("1", "C"): 95}
    assert table(SUM) == {
        **{(str(line), "L"): location for line, location in lines.items()},
        **data,
    }


def test_the_optimiser_drops_the_store_the_load_and_the_temporary():
    expected = [1099, 2099, 3198, 4211, 2097, 3099, 2197, 2099, 3196, 2199, 4001, 1197, 4300]
    assert code(SUM, optimise=True) == expected
    assert table(SUM, optimise=True)["1", "C"] == 96


def test_the_optimiser_keeps_a_temporary_that_is_needed():
    words = code(numbered("let a = b - c * d", "end"), optimise=True)
    assert words == [2097, 3396, 2195, 2098, 3195, 2199, 4300]


def test_arrays_gosub_and_for_use_only_the_twelve_opcodes():
    text = numbered(
        *("dim a(2)", "for i = 0 to 2", "gosub 70", "next", "print a(i - 1)", "end"),
        *("let a(i) = i * 7", "return"),
    )
    assert {word // 100 for word in code(text)} <= {10, 11, 20, 21, 30, 31, 32, 33, 40, 41, 42, 43}
    assert run(text).values == [14]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("relation", "operator_name"),
    {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}.items(),
)
def test_each_comparison_holds_over_the_whole_range(relation, operator_name, mode):
    text = numbered("input a, b", f"if a {relation} b goto 40", "print 0", "print 1", "end")
    for a, b in [(1, 2), (2, 1), (2, 2), (9999, -9999), (-9999, 9999), (0.5, 0.25)]:
        expected = [1] if getattr(operator, operator_name)(a, b) else [0, 1]
        assert run(text, f"{a} {b}", **mode).values == expected


@pytest.mark.parametrize("mode", MODES)
def test_an_extra_return_does_not_go_back_to_a_finished_gosub(mode):
    result = run(numbered("gosub 40", "print 1", "return", "return", "end"), **mode)
    faults = [(d.code, d.span.line) for d in result.diagnostics if d.is_error]
    assert (result.values, faults) == ([1], [("stray-return", 3)])


def test_passes_shows_a_jump_flagged_and_then_filled_in():
    events = record_events(SUM)
    summary = [
        (event.kind, event.text.split("  ")[0])
        for event in events
        if event.address == 3 or event.table == "flags" or event.kind is EventKind.PASS
    ]
    assert [(kind, text[:9]) for kind, text in summary] == [
        (EventKind.PASS, "Pass 1: e"),
        (EventKind.EMIT_UNPATCHED, "+4200"),
        (EventKind.TABLE, "[03] = 60"),
        (EventKind.PASS, "Pass 2: f"),
        (EventKind.PATCH, "+4215"),
        (EventKind.TABLE, "all -1"),
    ]


def test_passes_shows_the_symbols_then_the_postfix_then_the_code():
    events = record_events(numbered("let a = (b + 2) * c", "end"))
    kinds = dict.fromkeys(event.kind for event in events if event.span and event.span.line == 1)
    assert list(kinds) == [EventKind.TOKEN, EventKind.SYMBOL, EventKind.TABLE, EventKind.EMIT]
    postfix = [event.text for event in events if event.table == "postfix"]
    assert postfix == ["b", "b 2", "b 2 +", "b 2 + c", "b 2 + c *"]
    assert [event.text for event in events if event.table == "stack"] == ["(", "( +", "", "*", ""]


def test_a_missing_end_is_supplied_with_a_warning():
    result = run(numbered("print 1"))
    assert (result.values, [d.code for d in result.diagnostics]) == ([1], ["no-end"])
    assert run(numbered("goto 30", "end", "rem")).status.value == "halted"


def test_memory_can_be_filled_to_the_last_word():
    assert not errors(numbered("dim a(97)", "print a(0)", "end"))
    (error,) = errors(numbered("dim a(98)", "print a(0)", "end"))
    assert error.hint == "try -O or --memory 1000"


@pytest.mark.parametrize(
    "statement",
    [
        *("let a = 1 % 2", "let a = 2 ^ 2", "PRINT 1", "input a, b", "dim a(1)", "newline"),
        *('print "a"', "print 1.5", "gosub 20", "print X"),
    ],
)
def test_strict_rejects_each_extension(statement):
    assert not errors(numbered(statement, "end"))
    assert {d.code for d in errors(numbered(statement, "end"), strict=True)} == {"strict"}


@pytest.mark.parametrize(
    ("statements", "words"),
    [
        (["dim a(2)", "print a(3)"], "there is no a(3)"),
        (["dim a(2)", "let a = 1"], "a is an array"),
        (["let a = 1", "dim a(2)"], "already in use"),
        (["let a = 1", "print a(2)"], "not an array"),
        (["dim a$(2)", 'let a$ = "abc"'], "has room for 2"),
        (["dim a$(100)"], "from 0 to 99"),
        (["dim a$(2)", "let x = a$"], "expected a number"),
        (['print "é"'], "printable ASCII"),
        (['print "abc'], "never ends"),
        (["next"], "no 'for'"),
        (["for i = 1 to 2", "next j"], "counts i, not j"),
        (["for i = 1 to 2 step 0", "next"], "step of 0"),
        (["gosub 20", "gosub 30", "gosub 20"], "recursion"),
        (["print " + "(" * 300 + "1" + ")" * 300], "nested too deep"),
        (["print " + "-" * 5000 + "x"], "nested too deep"),
        (["print " + "9" * 5000], "does not fit"),
        (["goto " + "9" * 5000], "at most 9 digits"),
        (["print x;"], "no meaning"),
    ],
)
def test_a_mistake_is_named(statements, words):
    assert words in errors(numbered(*statements, "end"))[0].message


def test_brackets_nest_to_the_limit_and_sums_have_none():
    assert run(numbered("print " + "(" * 200 + "7" + ")" * 200)).values == [7]
    assert run(numbered("print " + "+".join("1" * 5000)), interpret=True).values == [5000]


def test_text_from_an_input_method_is_normalized():
    text = "１０ let x ＝ （7 – 2）×3\n20 if x ≠ 15 goto 40\n30 print “ok”，x\n40 end"
    assert run(text).output == "ok15\n"


def test_the_interpreter_has_no_code_to_write():
    _, language, unit = open_text(SUM, interpret=True)
    with pytest.raises(UserError, match="no code"):
        language.write_code(unit, "listing")
