"""The place, the cause and the likely fix. In these texts `@` marks where the error points."""

import pytest

from tests.languages.pl0.bench import compiled, errors

MISTAKES = [
    ("x @= 1", "13", "to assign, write x := ..."),
    ("x @: = 1", "13", "no space"),
    ("if x @:= 1 then ! x", "20", "write '='"),
    ("@whlie x < 3 do x := x + 1", "11", "did you mean 'while'?"),
    ("if x > 1 @than ! x", "16", "did you mean 'then'?"),
    ("while x > 1 @od x := 0", "18", "did you mean 'do'?"),
    ("@wirte(x)", "11", "did you mean 'write'?"),
    ("@cuont := 1; ! cuont", "11", "did you mean 'count'?"),
    ("if x < 1 @and x > 0 then ! 1", "type", "(a < b) and (c < d)"),
    ("if 0 < x @< 3 then ! 1", "type", "(a < b) and (b < c)"),
    ("if @not x = 1 then ! 1", "type", "not (a = b)"),
    ("if x @=< 3 then ! 1", "24", "write '<='"),
    ("x := 2@x", "23", "put an operator between them"),
    ("x := (1 + 2@; ! x", "22", "line 2, column 6"),
    ("if x > 0 then ! 1; ! 2; @else ! 3", "7", "need 'begin' and 'end'"),
    ("if x > 0 then ! 1 @elseif x < 0 then ! 2", "unsupported", "'elif'"),
    ("x := @; 2", "24", "the wrong way round"),
    ("for x @x := 1 to 2 do ! x", "13", "remove one"),
    ("x := @++count", "unsupported", "+(+x)"),
    ("x := 2 * @--count", "unsupported", "-(-x)"),
    ("x := count@++ + 1", "unsupported", "with ';'"),
    ("x := count@--", "unsupported", "with ';'"),
    ("x := @*; ! x", "24", "a name, a number or '('"),
    ("x := @1.5", "unsupported", "integers"),
    ("x := 1 @$ 2", "19", "remove it"),
    ("write(@'open)", "24", "matching quote"),
    ("@(* open", "7", "'*)'"),
]


def only_error(marked, **options):
    (diagnostic,) = errors(marked.replace("@", ""), **options)
    lines = marked[: marked.index("@")].split("\n")
    assert diagnostic.span[:2] == (len(lines), len(lines[-1]) + 1)
    return diagnostic


@pytest.mark.parametrize(("statement", "code", "fix"), MISTAKES)
def test_a_mistake_in_a_statement(statement, code, fix):
    diagnostic = only_error(f"var x, count; begin\n{statement}\nend.")
    assert diagnostic.code == code
    assert fix in diagnostic.hint


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("@vra x; x := 1.", "did you mean 'var'?"),
        ("var x; @procedur p; x := 1; call p.", "did you mean 'procedure'?"),
        ("@int x, y; begin x := y end.", "'var x;'"),
        ("var x @= 1; ! x.", "assign to it in a statement"),
        ("var x: @intger; x := 1.", "did you mean 'integer'?"),
        ("var x, @begin; x := 1.", "reserved"),
        ("procedure p; call @q;\nprocedure q; ;\ncall p.", "declared later, on line 2"),
        ("procedure p; var t; t := 1;\n! @t.", "only inside p"),
        ("var r: record left: integer end; r.@lfet := 1.", "did you mean 'left'?"),
        ("procedure p;\nbegin\n  ! 1;@\nbegin\n  call p\nend.", "'begin' on line 2 has no 'end'"),
        (
            "begin\n  if 1 = 1 then\n    @! 1;\n    ! 2\n  end;\n  ! 3\nend.",
            "line 5 has no 'begin'",
        ),
        ("begin\n  if 1 = 1 then begin ! 1; ! 2;@\n  ! 3\nend.", "line 2 has no 'end'"),
        ("begin\n  repeat\n    ! 1;@\n  ! 2\nend.", "'repeat' on line 2 has no 'until'"),
        ("procedure p; var a;@; var b; a := b; call p.", "written twice"),
    ],
)
def test_a_mistake_in_the_structure(text, words):
    diagnostic = only_error(text)
    assert words in f"{diagnostic.message} {diagnostic.hint}"


def test_independent_mistakes_are_all_reported_in_order():
    diagnostics = errors("var x; begin y := 2; z := y + w; ! 1 ! 2; x := ; 3; x := true end.")
    assert [each.code for each in diagnostics] == ["11", "11", "11", "10", "24", "type"]


@pytest.mark.parametrize(
    "text",
    [
        "@(* remark *) ! 1.",
        "@BEGIN ! 1 END.",
        "! 1. @more",
        "@program p; ! 1.",
        "var x@: integer; x := 1.",
        "var x; @const k = 1; x := k.",
        "const k = @-1; ! k.",
        "var x; @X := 1.",
        "var a@[3]; .",
        "procedure p@(a); ; .",
        "procedure p; ; @p.",
        "@function f; f := 1; .",
        "if 1 = 1 then ! 1 @else ! 2.",
        "if 1 @!= 1 then ! 1.",
        "if @true then ! 1.",
        "! 7 @mod 2.",
        "! 2 * @-1.",
        "! @32768.",
        "! @'text'.",
        "var x; x @+= 1.",
        "var x; @for x := 1 to 2 do ! x.",
        "@repeat ! 1 until 1 = 1.",
        "@exit.",
    ],
)
def test_strict_refuses_what_is_otherwise_fine(text):
    assert not errors(text.replace("@", ""))
    only_error(text, strict=True)


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("var x, y, z; x := y.", ["unused", "unset"]),
        ("var x; begin ? x; while x > 0 do { x := 0 } end.", ["empty-body"]),
        ("var x; begin ? x; if x > 0 then else ! x end.", []),
        ("var x; procedure p(a); a := 1; begin p(x); ! x end.", ["value-result"]),
        ("var x; procedure p(a); x := a + 1; begin x := 1; p(x) end.", ["value-result"]),
        ("var x; procedure q; x := 2; procedure p(a); q; begin p(x) end.", ["value-result"]),
        ("var x; procedure p(a); ! a; begin x := 1; p(x) end.", []),
        ("var x; procedure p(var a); a := 1; begin p(x); ! x end.", []),
    ],
)
def test_warnings(text, codes):
    assert [diagnostic.code for diagnostic in compiled(text).diagnostics] == codes


def test_choosing_a_convention_ends_the_warning():
    text = "var x; procedure p(a); a := 1; p(x)."
    assert not compiled(text, params="value-result").diagnostics


@pytest.mark.parametrize(
    "heading",
    ["Bob Smith", "Name: Bob Smith\nID: 2024", "Bob's homework; part 2", "Program 1: sums", "张三"],
)
def test_a_heading_is_one_error(heading):
    diagnostic = only_error(f"@{heading}\nvar a;\nbegin a := 1 end.")
    assert "make it a comment" in diagnostic.hint


@pytest.mark.parametrize("mark", ["", ":", ".", " |"])
def test_line_numbers_are_one_error(mark):
    lines = ["(* one *)", "var a;", "", "begin", "a := 1", "end."]
    diagnostic = only_error("@" + "\n".join(f"{n}{mark} {line}" for n, line in enumerate(lines, 1)))
    assert "the lines are numbered" in diagnostic.message


def test_the_mistakes_under_a_heading_and_line_numbers_are_still_found():
    diagnostics = errors("1 Bob Smith\n2 var a;\n3 begin b := 1 end.")
    assert [each.span[:2] for each in diagnostics] == [(1, 1), (1, 3), (3, 9)]


def test_a_misspelt_first_keyword_is_no_heading():
    assert "did you mean 'var'?" in only_error("@vra a;\nbegin a := 1 end.").hint
