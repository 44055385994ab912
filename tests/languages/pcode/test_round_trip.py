"""Whatever `compile` writes must load, pass `check`, and do what its source does."""

import random

import pytest

from plrepl.common.errors import UserError
from plrepl.languages.pcode import writer
from plrepl.machines.pcode.dialect_file import BUILT_IN
from tests.generators.pl0 import Routine, core_tree, source, typed_program
from tests.languages.pcode.codefiles import (
    FORMS,
    check,
    compile_pl0,
    instructions,
    lines,
    load,
    run,
    write,
)

WITHOUT_OUTPUT = ("dlut", "zcu")
WITH_TRIPLES = """type t = array [1..3] of integer; var g: t;
function f: t; f := g;
procedure q(b: t); g := b;
procedure p; var x: integer; begin """


def storing(node):
    """The tree with each `write` made an assignment, for the dialects that have no output."""
    if isinstance(node, Routine):
        variables = node.variables if node.name else {**node.variables, "out": "integer"}
        routines, body = storing(node.routines), storing(node.body)
        return node._replace(variables=variables, routines=routines, body=body)
    if isinstance(node, tuple) and node[0] == "write":
        return (":=", ("name", "out"), node[1][0])
    return type(node)(map(storing, node)) if isinstance(node, list | tuple) else node


def assert_behaves_alike(program, form, dialect, tape=""):
    code = load(write(program, form, dialect))
    assert check(code) == []
    expected, got = run(program, tape, stores=True), run(code, tape, stores=True)
    assert (got.status, got.values, got.stores) == (
        expected.status,
        expected.values,
        expected.stores,
    )
    assert got.output.split() == expected.output.split()
    return expected, got


@pytest.mark.parametrize("dialect", BUILT_IN)
def test_core_programs_survive_every_dialect_and_form(dialect):
    for seed, form in enumerate(FORMS * 2):
        tree = core_tree(random.Random(f"{dialect} {seed}"))
        program = compile_pl0(source(storing(tree) if dialect in WITHOUT_OUTPUT else tree))
        expected, _ = assert_behaves_alike(program, form, dialect)
        assert expected.status.value == "halted"
        assert expected.stores


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("short_circuit", [True, False])
def test_typed_programs_survive_every_form(form, short_circuit):
    for seed in range(2):
        text = typed_program(random.Random(f"{form} {short_circuit} {seed}"))
        expected, got = assert_behaves_alike(
            compile_pl0(text, short_circuit=short_circuit), form, None
        )
        assert got.output == expected.output


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "text",
    [
        "begin end.",
        "var x; begin x := 1; writeln end.",
        "var x; begin write('a; (* b', 1 < 2); read(x); write(x mod 4) end.",
        "var x; procedure unused; x := 1; x := 2.",
        "var x; procedure b; forward; procedure a; call b; procedure b; x := 3; call a.",
        "var a: array [1..3] of integer; begin a[2] := 5; ! a[2]; a[a[2]] := 1 end.",
        "var x; begin x := 0; ! 1 / x end.",
        # The INT that makes room for a result follows returns and jumps, as a block's does.
        f"{WITH_TRIPLES}if odd 1 then begin if odd 2 then exit end else exit; q(f); x := 1 end; p.",
        f"{WITH_TRIPLES}if 1 = 1 then exit else exit; q(f); x := 1 end; p.",
        # Without a signature, q would see the 7 that p left.
        "procedure p; var a; a := 7; procedure q; var b; ! b; begin call p; call q end.",
    ],
)
def test_awkward_programs_survive(text, form):
    expected, got = assert_behaves_alike(compile_pl0(text), form, None, "7")
    assert got.output == expected.output


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("dialect", sorted(set(BUILT_IN) - set(WITHOUT_OUTPUT)))
def test_input_and_negation_survive(dialect, form):
    program = compile_pl0("var x; procedure p; ? x; begin call p; ! -x end.")
    code = load(write(program, form, dialect))
    assert run(code, "12").values == [-12]


@pytest.mark.parametrize(
    ("dialect", "expected"),
    [
        ("wirth", "JMP 0 1, INT 0 4, LOD 0 3, LIT 0 2, OPR 0 13, JPC 0 9, LIT 0 1, OPR 0 1, "
                  "STO 0 3, OPR 0 0"),
        ("dlut", "JMP 0 1, INT 0 4, LOD 0 3, LIT 0 2, OPR 0 10, JPC 0 9, LIT 0 1, OPR 0 1, "
                 "STO 0 3, OPR 0 0"),
        ("buaa", "JMP 0 1, INT 0 4, LOD 0 3, LIT 0 2, OPR 0 12, JPC 0 9, LIT 0 1, OPR 0 1, "
                 "STO 0 3, OPR 0 0"),
        ("zcu", "JMP 0 1, INT 0 4, LOD 0 3, LIT 0 2, OPR 0 13, JMC 0 9, LIT 0 1, OPR 0 1, "
                "STO 0 3, RET 0 0"),
        ("pm0", "JMP 0 1, INC 0 5, LOD 0 4, LIT 0 2, OPR 0 11, JPC 0 9, LIT 0 1, OPR 0 1, "
                "STO 0 4, SIO 0 2"),
        ("pm0-2024", "JMP 0 3, INC 0 4, LOD 0 3, LIT 0 2, OPR 0 8, JPC 0 30, LIT 0 1, LIT 0 -1, "
                     "OPR 0 3, STO 0 3, SYS 0 3"),
    ],
)  # fmt: skip
def test_each_dialect_is_written_as_its_course_spells_it(dialect, expected):
    program = compile_pl0("var x; if x <= 2 then x := -1.")
    assert ", ".join(instructions(load(write(program, "listing", dialect)))) == expected


@pytest.mark.parametrize(
    ("text", "dialect", "lacks"),
    [
        ("var x;\n! x.", "dlut", "write a number, which line 2 needs (OPR 0 14)"),
        ("var x;\n? x.", "zcu", "read a number, which line 2 needs (OPR 0 16)"),
        ("var x; x := 7 mod 2.", "tsinghua", "take a remainder, which line 1 needs (OPR 0 17)"),
        ("write('a').", "pm0", "write a string"),
    ],
)
def test_an_instruction_that_the_dialect_lacks_is_named(text, dialect, lacks):
    with pytest.raises(UserError) as refusal:
        write(compile_pl0(text), "listing", dialect)
    assert f"the dialect {dialect} has no instruction to {lacks}" in refusal.value.message
    assert "--dialect wirth" in refusal.value.hint


def test_a_listing_has_its_source_and_gives_back_the_names():
    text = "var total;\nprocedure add;\n  total := total + 1;\nbegin total := 0; call add end.\n"
    listing = write(compile_pl0(text))
    assert listing.startswith("; plrepl pcode code, format 1, dialect wirth\n")
    assert ";   3 |   total := total + 1;\n" in listing
    code = load(listing)
    assert [scope.name for scope in code.unit.scopes] == ["add"]
    assert run(code).variables == {"total": 1}


def test_source_text_stays_a_comment():
    text = "(* \x1b[2J \x0c LIT 0 9 \u2028 LIT 0 9\nLIT 0 9 *) ! 1. /* "
    listing = write(compile_pl0(text))
    assert "\x1b" not in listing
    assert run(load(listing)).values == [1]


def test_code_is_left_unsigned_where_that_loses_nothing():
    program = compile_pl0("var x; begin x := 2; ! x end.")
    assert write(program, "numeric", "pm0") == "7 0 1\n6 0 5\n1 0 2\n4 0 4\n3 0 4\n9 0 0\n9 0 2\n"
    handouts = write(compile_pl0("var x; if 1 = 1 then x := 2."), "binary")
    assert len(handouts) == 9 * 12
    assert handouts[4 * 12 : 5 * 12] == bytes([1, 0, 0, 0, 0, 0, 0, 0, 7, 0, 0, 0])


def test_loaded_code_can_be_written_in_another_dialect():
    pm0 = load(write(compile_pl0("var x; begin ? x; ! x * x end."), "listing", "pm0"))
    assert run(load(write(pm0, "listing", "buaa")), "9").values == [81]


@pytest.mark.parametrize(
    ("text", "dialect", "other"),
    [
        (
            "INT 0 3 / LIT 0 42 / STO 0 6 / CAL 0 5 / OPR 0 0 / "
            "INT 0 4 / LOD 0 3 / OPR 0 14 / OPR 0 0",
            "wirth",
            "pm0",
        ),
        (
            "INC 0 4 / CAL 0 5 / INC 0 1 / SIO 0 0 / SIO 0 2 / "
            "INC 0 4 / LIT 0 42 / STO 0 0 / OPR 0 0",
            "pm0",
            "wirth",
        ),
    ],
)
def test_a_value_passed_above_the_top_is_never_lost(text, dialect, other):
    code = load(lines(text), dialect)
    for form in FORMS:
        assert run(load(write(code, form, dialect))).values == [42]
    with pytest.raises(UserError, match="passes a value above the top"):
        write(code, "listing", other)


def test_a_file_too_large_to_load_is_not_written(monkeypatch):
    monkeypatch.setattr(writer, "MAX_FILE_BYTES", 50)
    with pytest.raises(UserError, match="could not be loaded"):
        write(compile_pl0("! 1 + 2 + 3."))
