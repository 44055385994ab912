import random

import pytest

from plrepl.languages.compiling.recorder import EventKind
from tests.generators.dragon import printed, twins
from tests.languages.stack_machines import (
    code,
    compile_text,
    errors,
    findings,
    listing,
    record,
    run,
)


def test_an_assignment_is_the_address_the_postfix_and_the_store():
    assert code("dragon", "y := (2 + x) * y div 3") == [
        *("lvalue y", "push 2", "rvalue x", "+", "rvalue y", "*", "push 3", "div", ":=", "halt")
    ]


def test_if_and_while_follow_the_translation_scheme():
    assert code("dragon", "while a do if b then print 1") == [
        *("label test1", "rvalue a", "gofalse out1"),
        *("rvalue b", "gofalse out2", "push 1", "print", "label out2"),
        *("goto test1", "label out1", "halt"),
    ]


def test_variables_follow_the_code_in_order_of_first_appearance():
    unit = compile_text("dragon", "z := b + a * z").unit
    assert len(unit.code) == 8
    assert [(s.name, s.address) for s in unit.symbols] == [("z", 8), ("b", 9), ("a", 10)]


@pytest.mark.parametrize("seed", range(40))
def test_a_program_and_its_listing_print_what_python_does(seed):
    source, python = twins(random.Random(seed))
    written = listing("dragon", source)
    direct, reloaded = run("dragon", source), run("dragon-asm", written)
    assert direct.values == printed(python)
    assert (reloaded.values, reloaded.steps) == (direct.values, direct.steps)
    assert findings("dragon-asm", written) == ()


def test_passes_shows_a_jump_left_open_and_then_patched():
    events = record("dragon", "if a then b := 1")
    jumps = [
        (e.kind, e.text, e.address)
        for e in events
        if e.kind in (EventKind.EMIT_UNPATCHED, EventKind.PATCH)
    ]
    assert jumps == [
        (EventKind.EMIT_UNPATCHED, "gofalse out1 (?)", 1),
        (EventKind.PATCH, "gofalse out1 (5)", 1),
    ]
    push = next(event for event in events if event.text == "push 1")
    assert push.rules[-4:] == ("assignment", "expression", "term", "factor")
    assert [e.text for e in events if e.kind is EventKind.TOKEN] == [
        "if",
        "a",
        "then",
        "b",
        ":=",
        "1",
    ]


@pytest.mark.parametrize(
    "nest",
    [
        lambda depth: "print " + "(" * depth + "1" + ")" * depth,
        lambda depth: "begin " * depth + "print 1" + " end" * depth,
        lambda depth: "if 1 then " * depth + "print 1",
    ],
)
def test_nesting_has_a_limit(nest):
    assert run("dragon", nest(200)).values == [1]
    assert [found.code for found in errors("dragon", nest(1000))] == ["limit"]


def test_a_program_may_fill_memory_but_for_the_stack():
    assert run("dragon", "print 1;\n" * 2047).values == [1] * 2047
    (full,) = errors("dragon", "print 1;\n" * 3000)
    assert (full.code, full.span.line) == ("memory-full", 2049)


def test_a_literal_has_a_limit():
    assert run("dragon", f"print 1{'0' * 5000} mod 7").values == [10**5000 % 7]
    assert [found.code for found in errors("dragon", "print " + "9" * 100_001)] == ["limit"]


def test_text_from_an_input_method_is_read_as_meant():
    assert run("dragon", "begin 甲：＝（７−１）×２；\u00a0print 甲 end").values == [12]


@pytest.mark.parametrize("label", ["कि", "1a", "print"])
def test_a_label_is_any_word(label):
    assert run("dragon-asm", f"goto {label}\npop\nlabel {label}\npush 1\nprint").values == [1]


@pytest.mark.parametrize("text", ["begin x := 1", "while x do", "x := (1 +", "x := 1 { note"])
def test_an_unfinished_entry_asks_for_more(text):
    assert compile_text("dragon", text).unit.is_unfinished


def test_a_listing_of_a_later_format_is_refused():
    (found,) = errors("dragon-asm", "# plrepl dragon-asm code, format 2\nhalt")
    assert (found.code, found.hint) == ("format", "upgrade plrepl")
