import random

import pytest

from plrepl.common.errors import UserError
from plrepl.common.reading import read_source
from plrepl.common.source import Source
from plrepl.languages.detection.detector import detect, warn_if_ambiguous
from plrepl.languages.language import Options
from plrepl.languages.registry import LANGUAGES, create_language
from plrepl.running.loader import compile_source
from tests.languages.stack_machines import PROGRAMS

SAMPLES = {
    "pl0": [
        "var x; begin x := 1; ! x end.",
        "BEGIN ! 1 END.",
        "var x; begin x = 1 end.",
        "begin\nwrite(7 / 2);\nwrite(1);\nwrite(2);\nwrite 3;\nwrite 4;\nwrite 5;\nwrite 6\nend.",
        "begin if 1 # 2 then ! 1 end.",
        "var x; begin x := 7 / 2; print(x) end.",
        "var i: integer; switch: boolean; switch := true.",
        "var func, switch; begin func := 1; switch := func end.",
        "{ prints:\n1007\n1008\n2007\n4300 }\nvar x; x := 1.",
        "ｖａｒ ｘ；ｘ：＝１。",
        "var x\n; begin x := 1\n; write x\nend.",
        "var x; begin x := 1; ! x end.\nOutput:\n1\n2\n3\n4",
        "var i; while i < 3 do begin i := i + 1; if i = 2 then continue; ! i end.",
        "BEGIN PRINT 1 END",
    ],
    "pcode": [
        "jmp 0 1\nint 0 3\nopr 0 0",
        "Code:\n0JMP 0 1\n1INT 0 3\n2OPR 0 0",
        "(JMP, 0, 1)\n(INT, 0, 3)\n(OPR, 0, 0)",
        "7 0 1\n6 0 4\n9 0 2",
        "7 0 1 6 0 4 9 0 2",
        "['JMP', 0, 1]\n['INT', 0, 3]",
        "Line 0: JMP 0 1\nLine 1: INT 0 3",
        "0 -> f=JMP l=0 a=1\n1 -> f=INT l=0 a=3",
        "var x;\nx := 1.\n0 jmp 0 1\n1 int 0 4\n2 lit 0 1\n3 sto 0 3\n4 opr 0 0",
    ],
    "simple": [
        "10 input x\n20 print x\n30 end",
        "10 REM IT'S (* ODD\n20 PRINT 1\n30 END",
        "10letx=1\n20ifx>0goto40\n40end",
        "1000 rem sum\n1100 input x\n2000 print x\n4300 end",
        "10 goto 10",
    ],
    "sml": [
        "+1007\n+1107\n+4300\n-99999",
        "4300",
        "00 - 1007\n01 - 1107\n02 - 4300",
        "0 1103\n1 4300\n2 0\n3 5\n4 0",
        "1007 input a\n1008 input b\n2007 load a\n1107 print a\n4300 end",
        "read 07\nwrite 07\nhalt",
    ],
    "clike": [
        "func f(n) return n;\nprint(f(1)).",
        "func sum(a, b) a + b; begin\nsum(1, 2);\nsum(3, 4);\nsum(5, 6)\nend.",
        "var x = 2; print(x ^ 3).",
        "var x; begin x := 7 / 2; print('half is %f', x) end.",
        "var a; begin a := 1; print(a ? 'yes' : 'no') end.",
        "// procedure p; call p\nvar i; switch i case 0: print('write').",
    ],
    "dragon": [
        "begin x := 1; print x end",
        "x := y div 4",
        "x\n:=\n4\n+\n5\n+\n6",
        "print 1.5",
        "begin read := 1; var := read; print var end",
        "x := 1  # Done. Now print it!",
    ],
    "dragon-asm": ["lvalue x\npush 1\n:=\nhalt", "0 push 1\n1 print\n2 label 0\n3 goto 0"],
    "micro": [
        "a=1;b=a*(a+2);!",
        "if a < 1 then\n  b = 2;\n!",
        "a = 1;",
        "lit 2\nlod a\nadd\nsto a",
        "5 2\n5 3\n1 0\n4 1",
    ],
}
CASES = [(lang, text) for lang, texts in SAMPLES.items() for text in texts]


@pytest.mark.parametrize(("lang", "text"), CASES)
def test_the_content_decides(lang, text):
    assert detect(Source(text, "homework.txt")) == lang


@pytest.mark.parametrize("lang", SAMPLES)
def test_the_content_outweighs_a_wrong_extension(lang):
    for other in LANGUAGES.values():
        assert detect(Source(SAMPLES[lang][0], "homework" + other.extension)) == lang


@pytest.mark.parametrize("lang", ["pl0", "simple", "clike", "dragon", "micro"])
def test_what_compile_writes_is_detected(lang):
    _, language, unit = compile_source(Source(SAMPLES[lang][0]), lang, Options())
    listing = language.write_code(unit, "listing")
    assert detect(Source(listing, "out")) == language.target_language


@pytest.mark.parametrize("lang", LANGUAGES)
def test_every_sample_that_compiles_is_detected_without_its_name(lang):
    paths = sorted((PROGRAMS / lang).rglob("*" + LANGUAGES[lang].extension))
    assert paths
    for source in map(read_source, paths):
        if create_language(lang, Options()).can_compile(source):
            detected, _, unit = compile_source(source._replace(name="homework"), None, Options())
            in_both = (lang, detected) == ("clike", "pl0") and not unit.failed
            assert detected == lang or in_both, source.name


def test_the_extension_breaks_a_tie():
    assert detect(Source("var x; print(7 / 2).", "A.CLIKE")) == "clike"
    assert detect(Source("halt", "a.dasm")) == "dragon-asm"
    assert detect(Source("// to do", "a.plm")) == "micro"


@pytest.mark.parametrize(
    ("name", "text", "column"),
    [
        ("a.txt", "var x; begin x := 7 / 2; print(x) end.", 21),
        ("a.sml", "print(7 / 2).", 9),
        ("a.txt", "print(-7 % 2).", 10),
        ("a.txt", "print(7 % 2).", None),
        ("a.pl0", "print(7 / 2).", None),
        ("a.txt", "print('7 / 2', 1 + 2). // a / b", None),
        ("a.txt", "var x; x := 7 / 2. // nothing to print", None),
        ("a.txt", "var x; begin x := 7 / 2; ! x end.", None),
        ("a.txt", "var x; begin read(x); print(x / 2) end.", None),
        ("a.txt", "var x: integer; begin x := 7; print(x / 2) end.", None),
    ],
)
def test_a_warning_comes_where_c_like_pl0_could_give_another_result(name, text, column):
    source = Source(text, name)
    assert detect(source) == "pl0"
    unit = warn_if_ambiguous(compile_source(source, "pl0", Options()).unit, "pl0")
    expected = [("language", column)] if column else []
    assert [(d.code, d.span.column) for d in unit.diagnostics] == expected


def test_a_file_with_mistakes_keeps_the_language_of_its_extension():
    assert detect(Source("begin x := 1 end.", "a.dragon")) == "dragon"


@pytest.mark.parametrize(
    ("lang", "text"),
    [
        ("pl0", "var x begin x = 1 end"),
        ("clike", "func f(n) if n return 1; print(f(1))"),
        ("dragon", "begin x := 1 y := end"),
        ("simple", "10 input x\n20 prnt x\n30 end"),
        ("micro", "total = 1; b = ; !"),
    ],
)
def test_mistakes_do_not_hide_the_language(lang, text):
    assert detect(Source(text)) == lang


def test_a_tie_is_refused_with_the_choices():
    with pytest.raises(UserError, match="ambiguous") as raised:
        detect(Source("halt", "a.txt"))
    assert raised.value.hint == "choose with --lang sml or --lang dragon-asm"


@pytest.mark.parametrize(
    "text",
    ["Read chapter 2. Write a compiler.", "#include <stdio.h>\nint main() { return 0; }", "# note"],
)
def test_other_text_is_refused(text):
    with pytest.raises(UserError, match=r"cannot tell what language notes\.txt is in") as raised:
        detect(Source(text, "notes.txt"))
    assert "--lang" in raised.value.hint


def test_the_end_of_a_long_file_counts():
    body = "begin\n" + "print(1);\n" * 1000
    assert (detect(Source(body + "end")), detect(Source(body + "end."))) == ("dragon", "pl0")


def test_any_text_gets_a_language_or_an_error():
    rng = random.Random(0)
    words = [*" ".join(text for _, text in CASES).split(" "), *"\n\n\n²٣{'-+", "9" * 5000]
    for _ in range(400):
        text = rng.choice(["", " ", "\n"]).join(rng.choices(words, k=rng.randint(0, 8)))
        try:
            assert detect(Source(text)) in LANGUAGES
        except UserError as error:
            assert "--lang" in error.hint


@pytest.mark.parametrize("name", ["gcd.pl0", "gcd.txt"])
@pytest.mark.parametrize("mark", ["", ":", "."])
@pytest.mark.parametrize(
    "text",
    [
        "(* GCD *)/var a, b;/begin/read(a);/while a > b do/a := a - b;/write(a)/end.",
        "(* one *)/(* two *)//var a;//begin//a := 1//end.",
        "var a;/begin/if a = 0 then/if a < 1 then/if a < 2 then/if a < 3 then/! a/end.",
    ],
)
def test_a_program_with_its_lines_numbered_is_not_machine_code(text, mark, name):
    numbered = "".join(f"{n}{mark} {line}\n" for n, line in enumerate(text.split("/"), 1))
    assert detect(Source(numbered, name)) == "pl0"
