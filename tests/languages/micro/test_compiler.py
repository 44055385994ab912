import pytest

from plrepl.languages.compiling.recorder import EventKind
from tests.languages.stack_machines import (
    PROGRAMS,
    code,
    compile_text,
    errors,
    findings,
    listing,
    record,
    run,
)


def test_an_assignment_is_postfix_and_then_sto():
    assert code("micro", "x=(y+1)*2;!") == ["lod y", "lit 1", "add", "lit 2", "mul", "sto x", "hlt"]


def test_the_opcodes_and_cells_are_the_handouts():
    rows = listing("micro", "b=a*c+7;!", "numeric").splitlines()[2:]
    assert rows == ["3 1", "3 3", "2 0", "5 7", "1 0", "4 2", "0 0"]


def test_passes_shows_the_back_patch():
    events = record("micro", "if a then b = 1; !")
    jumps = [
        (e.kind, e.text, e.address)
        for e in events
        if e.kind in (EventKind.EMIT_UNPATCHED, EventKind.PATCH)
    ]
    assert jumps == [(EventKind.EMIT_UNPATCHED, "jpc ?", 2), (EventKind.PATCH, "jpc 5", 2)]
    entered = [event.text for event in events if event.kind is EventKind.SYMBOL]
    assert entered == ["a: variable, m[1]", "b: variable, m[2]"]


@pytest.mark.parametrize(
    ("sign", "truths"),
    [("=", [2]), ("<>", [1, 3]), ("<", [1]), ("<=", [1, 2]), (">", [3]), (">=", [2, 3])],
)
def test_comparisons(sign, truths):
    text = "".join(f"if {n} {sign} 2 then a = {n};" for n in (1, 2, 3))
    assert run("micro", text + "!").values == truths


@pytest.mark.parametrize("form", ["listing", "numeric"])
def test_written_code_does_what_its_source_does(form):
    source = (PROGRAMS / "micro" / "proposals.plm").read_text() + "// 甲\n"
    written = listing("micro", "甲 = 5; " + source, form)
    assert run("micro", written).values == [5, 77, -3, 1, 3, 5]
    assert findings("micro", written) == ()


def test_a_cell_that_no_letter_names_is_written_by_its_number():
    assert listing("micro", "5 8\n4 31").splitlines()[-2] == "   2  sto 31"


def test_a_missing_end_mark_is_only_a_warning():
    assert [(d.code, d.is_error) for d in compile_text("micro", "a = 1;").unit.diagnostics] == [
        ("no-end", False)
    ]


def test_nesting_has_a_limit():
    assert run("micro", "a=" + "(1+" * 200 + "0" + ")" * 200 + ";!").values == [200]
    assert [found.code for found in errors("micro", "a=" + "(" * 5000)] == ["limit"]


@pytest.mark.parametrize(
    ("text", "kind"),
    [("lit 1\njpc 0", "bad-jump"), ("5 1\n4 100", "bad-address"), ("lit 1\nstp a", "syntax")],
)
def test_code_that_cannot_be_loaded(text, kind):
    assert [(found.code, found.span.line) for found in errors("micro", text)] == [(kind, 2)]


@pytest.mark.parametrize("comment", ["// one\n", "/* one\n two */", "(* one *)\n"])
def test_code_may_start_with_any_comment(comment):
    assert run("micro", comment + "lit 1\nsto a").values == [1]


def test_an_assignment_to_a_mnemonic_is_no_code():
    assert [found.code for found in errors("micro", "add = 1; !")] == ["name"]


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("0 lit 0\n1 jpc 2\n2 hlt", [("address", 1)]),
        ("01 lit 0\n02 jpc 3\n03 hlt", []),
        ("0 lit 0\n1 sto a", []),
    ],
)
def test_wrong_addresses_matter_where_a_jump_would_go_by_them(text, warned):
    assert [(d.code, d.span.line) for d in compile_text("micro", text).unit.diagnostics] == warned


@pytest.mark.parametrize(
    ("text", "kind", "line"),
    [
        ("sto a\nhlt", "stack-underflow", 1),
        ("lit 1\nadd\nsto a", "stack-underflow", 2),
        ("lit 1\nlit 2\nsto a\nhlt", "left-on-stack", 4),
        ("lod a\njpc 4\nlit 1\nsto b", "stack-depth", 4),
    ],
)
def test_the_verifier(text, kind, line):
    assert [(found.code, found.span.line) for found in findings("micro", text)] == [(kind, line)]
