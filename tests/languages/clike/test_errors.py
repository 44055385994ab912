"""Mistakes in the text, faults in the run, and the limits."""

import pytest

from plrepl.debugger.stop_event import StopReason
from tests.languages.clike.helpers import LANGUAGE, Live, compiled, output, run

HEAD = "var x, i, a[2]; const c = 1; func f(n) return n;\n"

# The text, where the caret is, and words of the message or the hint.
STATEMENTS = [
    ("x := 1 print(x)", "print", "separated by ';'"),
    ("x := (1 + 2", "", "closes the '('"),
    ("x := 1 + * 2", "*", "expected a value"),
    ("x += 1", "+=", "x := x + 1"),
    ("x++", "", "there is no ++"),
    ("if x == 1 then x := 2", "==", "a single '='"),
    ("if x print(x)", "print", "expected 'then'"),
    ("if x then x := 1; else x := 2", "else", "remove the one before"),
    ("if x := 1 then print(x)", ":=", "to compare"),
    ("whlie x < 3 do x := x + 1", "whlie", "did you mean while?"),
    ("do x := 1; while x < 1", ";", "remove this one"),
    ("for (i := 0; i < 3; i++) print(i)", "++", "i := i + 1"),
    ("for (i = 0; i < 3; i := i + 1) print(i)", "=", "'=' compares"),
    ("for (int j := 0; j < 3; j := j + 1) print(j)", "int", "var j;"),
    ("switch x case 1: x := 2; case 2: x := 3", "case 2", "belongs to no switch"),
    ("print x", "print", "needs brackets"),
    ("print(a[1, 2])", ",", "a[i][j]"),
    ("print(f(a)[0])", "[", "only a variable"),
    ("print(f)", "f", "f(n)"),
    ("print(f(1, 2))", "f", "takes 1 argument, but is given 2"),
    ("print(random(1, 2))", "random", "at most 1"),
    ("x(1)", "x", "only a function"),
    ("c := 2", "c", "is a constant"),
    ("continue", "continue", "not inside a loop"),
    ("var y", "var", "declarations come before"),
]
DECLARATIONS = [
    ("int y;", "int", "declare them with var"),
    ("def y(n) return n;", "def", "with func"),
    ("func y(int n) return n;", "int", "just a name"),
    ("var z = 1 + 2, y;", "+", "one number"),
    ("var y[2, 3];", ",", "own brackets"),
    ("var y[0];", "0", "from 1 up"),
    ("var y[1000][1000];", "y", "1,000,000 cells"),
    ("var y, end;", "end", "keyword"),
    ("func g() return y(); func y() return 1;", "y", "further down"),
]


def assert_one_error_and_then_the_next(text, line, caret, words):
    first, second = (diagnostic for diagnostic in compiled(text).diagnostics if diagnostic.is_error)
    assert first.span.line == line
    assert text.split("\n")[line - 1][first.span.column - 1 :].startswith(caret)
    assert words in f"{first.message} {first.hint}"
    assert second.message == "'later' is not declared"


@pytest.mark.parametrize(("statement", "caret", "words"), STATEMENTS)
def test_a_wrong_statement_gets_one_error_and_reading_goes_on(statement, caret, words):
    text = f"{HEAD}begin\n{statement};\nprint(later)\nend."
    assert_one_error_and_then_the_next(text, 3, caret, words)


@pytest.mark.parametrize(("declaration", "caret", "words"), DECLARATIONS)
def test_a_wrong_declaration_gets_one_error_and_reading_goes_on(declaration, caret, words):
    text = f"{HEAD}{declaration}\nprint(later)."
    assert_one_error_and_then_the_next(text, 2, caret, words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('print("abc).', "string is never closed"),
        ("/* print(1).", "comment is never closed"),
        ("print(1)", "expected '.'"),
        ("print(1); print(2).", "expected '.'"),
        ("begin print(1) end end.", "has no 'begin'"),
        ("var i; while i do begin end. func f() break; f().", "not inside a loop"),
    ],
)
def test_the_shape_of_a_file(text, words):
    (diagnostic,) = compiled(text).diagnostics
    assert words in diagnostic.message


def test_a_semicolon_after_a_heading_is_pointed_out():
    (diagnostic,) = compiled("func f(); print(1).").diagnostics
    assert (diagnostic.is_error, diagnostic.code) == (False, "empty")


FAULTS = [
    ('"n" + 1', "type"),
    ('"a" * 3', "type"),
    ('"a" < 1', "type"),
    ("a + 1", "type"),
    ("1.5 << 1", "type"),
    ("x[0]", "type"),
    ("a[0.5]", "type"),
    ("a[0] := a", "type"),
    ('print("%d", "s")', "type"),
    ("a[2]", "index"),
    ("a[-1] := 1", "index"),
    ("1 / x", "division-by-zero"),
    ("1 /% x", "division-by-zero"),
    ("1.5 % x", "division-by-zero"),
    ("0 ^ -1", "division-by-zero"),
    ("1 << -1", "negative-shift"),
    ("1 >> -1", "negative-shift"),
    ("(-1)!", "domain"),
    ("random(-1)", "domain"),
    ("10.0 ^ 400", "overflow"),
    ("9^9^9", "limit"),
    ("1000000!", "limit"),
    ("1 << 10^12", "limit"),
    ("for (x := 2;;) x := x * x", "limit"),
    ('for (x := "s";;) x := x + x', "limit"),
]


@pytest.mark.parametrize(("statement", "code"), FAULTS)
def test_a_fault_is_at_its_line_and_the_session_lives_on(statement, code):
    live = Live(f"{HEAD}begin i := 7;\n{statement};\ni := 8 end.")
    stop = live.resume()
    assert (stop.reason, stop.diagnostic.code, stop.diagnostic.span.line) == (
        StopReason.FAULT,
        code,
        3,
    )
    assert live.explain().startswith("this will fault")
    assert live.type("i * 6") == "42\n"


@pytest.mark.parametrize(
    "text",
    [
        "func f(n) var a[5000];\nreturn f(n + 1); f(0).",
        "var a[20000], i, big; begin big := 10^90000;\nfor (;; i := i + 1) a[i] := big end.",
    ],
)
def test_a_full_memory_is_a_fault(text):
    (diagnostic,) = run(text).diagnostics
    assert diagnostic.message.startswith("memory is full")


def test_one_print_cannot_fill_the_memory():
    row = f"var a[200][300], i; begin for (; i < 300; i := i + 1) a[0][i] := '{'s' * 250}';"
    text = row + "for (i := 1; i < 200; i := i + 1) a[i] := a[0]; print(a) end."
    assert "too long to print" in run(text).diagnostics[0].message


def nested_functions(depth):
    return "func f() " * depth + "return 5;" + "return f();" * (depth - 1) + "print(f())."


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda n: "print(" + "(" * (n - 1) + "5" + ")" * (n - 1) + ").", 200),
        (lambda n: "begin " * (n - 1) + "print(5)" + " end" * (n - 1) + ".", 200),
        (lambda n: "if 1 then " * (n - 1) + "print(5).", 200),
        (lambda n: "print(" + "+" * (n - 1) + "5).", 200),
        (nested_functions, 32),
        (lambda n: f"print({'5' * n} % 10).", 100_000),
        (lambda n: f"print('{'s' * n}' ? 5 : 0).", 100_000),
    ],
)
def test_just_within_a_limit_and_beyond_it(make, limit):
    assert output(make(limit)) == "5\n"
    diagnostic = compiled(make(limit * 5)).diagnostics[0]
    assert (diagnostic.code, f"{limit:,}" in diagnostic.message) == ("limit", True)


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("func f(n) begin return 1; print(n); print(n) end; f(1).", ["unreachable"]),
        ("begin while true do print(1); print(2) end.", ["unreachable"]),
        ("func f(n) if n then return 1; f(1).", ["no-result"]),
        ("func f(n) if n then return 1 else return 2; f(1).", []),
        ("func f(n) while true do if n then return 1; f(1).", []),
        ("func f(n) if n then return; f(1).", []),
        ("var i; for (i := 0; i < 3; i := i + 1) break.", ["unreachable"]),
    ],
)
def test_check_finds_dead_code_and_missing_results(text, codes):
    assert [diagnostic.code for diagnostic in LANGUAGE.verify(compiled(text))] == codes
