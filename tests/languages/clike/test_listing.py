"""Listings: written, loaded again, debugged and checked."""

from pathlib import Path

import pytest

from tests.languages.clike.helpers import LANGUAGE, SAMPLES, Live, compiled, output, run

HEADER = "// plrepl clike code, format 1\n"
STORED = Path(__file__).with_name("format1.clike").read_text()


def listing(code):
    return HEADER + code.replace("; ", "\n")


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_a_listing_loads_as_the_same_code_and_passes_the_check(path):
    unit = compiled(path.read_text())
    loaded = compiled(LANGUAGE.write_code(unit, "listing"))
    assert list(map(str, loaded.code.values())) == list(map(str, unit.code.values()))
    assert LANGUAGE.verify(loaded) == ()


def test_a_string_survives_a_listing_whatever_it_holds():
    text = 'a // "b" \\n \x1b\u2028 ；é'
    written = LANGUAGE.write_code(compiled(f"print('{text}')."), "listing")
    assert "\x1b" not in written
    assert output(written) == text + "\n"


def test_a_stored_listing_of_format_1_runs():
    result = run(STORED)
    assert (result.output, result.variables) == ("0\n1\n", {"a": [0, 21, 0], "total": 2})


def test_a_listing_pasted_with_no_break_spaces_runs():
    assert output(STORED.replace(" ", "\xa0")) == "0\n1\n"


def test_a_listing_is_debugged_by_the_names_in_its_labels():
    live = Live(STORED)
    live.run_to("scale")
    live.step(3)
    assert (live.value("x"), live.value("k")) == (7, 3)
    assert live.type("scale(2, 5)") == "10\n"


def test_a_listing_may_start_with_a_jump():
    assert run(listing("JMP 0 1; INT 0 4; LIT 0 6; STO 0 3 // x; OPR 0 RET")).variables == {"x": 6}


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("INT 0 3; LDO 0 3", "no operation called 'LDO'"),
        ("INT 0 3; OPR 1 ADD", "first operand of ADD is 2"),
        ("INT 0 3; LIT 0", "three parts"),
        ('INT 0 3; LIT 0 "open', "not a value"),
        ("INT 0 3; JMP 0 nowhere", "whole number"),
        ("INT 0 3; JMP 0 7", "no instruction at 7"),
        ("0 INT 0 3; 2 OPR 0 RET", "this is instruction 1"),
    ],
)
def test_a_wrong_line_is_refused(code, words):
    (diagnostic,) = compiled(listing(code)).diagnostics
    assert (diagnostic.span.line, words in diagnostic.message) == (3, True)


def test_a_later_format_is_refused():
    (diagnostic,) = compiled(STORED.replace("format 1", "format 2")).diagnostics
    assert diagnostic.code == "format"


@pytest.mark.parametrize(
    ("code", "fault", "line"),
    [
        ("INT 0 3; LIT 0 1; OPR 2 ADD; OPR 0 RET", "stack-underflow", 4),
        ("INT 0 3; OPR 0 POP; OPR 0 RET", "stack-underflow", 3),
        ("INT 0 4; LOD 1 3; OPR 0 RET", "bad-link", 3),
        ("INT 0 4; LOD 0 9; OPR 0 RET", "bad-address", 3),
        ("INT 0 3; MOV 9 0; OPR 0 RET", "stack-underflow", 3),
        ("INT 0 3; LIT 0 1", "bad-jump", 3),
    ],
)
def test_check_finds_the_fault_that_a_run_meets(code, fault, line):
    for diagnostic in LANGUAGE.verify(compiled(listing(code))), run(listing(code)).diagnostics:
        assert [(each.code, each.span.line) for each in diagnostic] == [(fault, line)]


@pytest.mark.parametrize(
    ("code", "finding"),
    [
        ("INT 0 3; LIT 0 1; JPC 0 4; LIT 0 2; OPR 0 RET", "stack-height"),
        ("INT 0 3; CAL 0 3; OPR 0 RET; OPR 0 RET", "no-frame"),
        ("INT 0 3; LIT 0 1; STO 0 2; OPR 0 RET", "bad-link"),
        ("INT 0 3; CAL 0 3; OPR 0 RET; INT 0 3; JMP 0 2", "bad-jump"),
        ("INT 0 3; LIT 0 1; JPC 0 0; OPR 0 RET", "unpatched"),
        ("INT 0 4; CAL 0 3; OPR 0 RET; INT 0 3; LOD 1 4; OPR 0 RET", "bad-address"),
    ],
)
def test_check_names_the_usual_cause(code, finding):
    (diagnostic,) = LANGUAGE.verify(compiled(listing(code)))
    assert diagnostic.code == finding
    assert diagnostic.message.startswith("at ")
    assert diagnostic.hint
