"""`p E` gives the value that the program computes for E, or both refuse it."""

import random

import pytest

from plrepl import Debugger, Error
from tests.shell.driver import Driver

# A program with x = 7 and y = 3 that outputs {}, and the operators that its language has.
LANGUAGES = {
    "pl0": (
        "var x, y; a: array [0..9] of integer; begin x := 7; y := 3; a[3] := 5; a[7] := 0; write({}) end.",  # noqa: E501
        "+ - * / mod div % < = <> and or",
    ),
    "clike": (
        "var x = 7, y = 3, a[10]; begin a[3] := 5; print({}) end.",
        "+ - * / /% % ^ << & | < = != && ||",
    ),
    "simple": (
        "1 dim a(9)\n2 let x = 7\n3 let y = 3\n4 let a(3) = 5\n5 print {}\n6 end\n",
        "+ - * / % ^",
    ),
    "dragon": ("begin x := 7; y := 3; print {} end", "+ - * / div mod"),
    "micro": ("x = 7; y = 3; z = {}; !", "+ - * /"),
}
# No language has these. Between a name and a number, some once meant "times the cell at".
MISTAKES = ("**", "* *", "+ *", "***", "/ *", "@", "")


def expression(rng, lang, depth=3):
    if depth == 0 or rng.random() < 0.2:
        element = {"pl0": "a[y]", "clike": "a[y]", "simple": "a(y)"}.get(lang, "y")
        return rng.choice(["x", "y", element, "0", "2", "5", "9999"])
    signs = MISTAKES if rng.random() < 0.08 else LANGUAGES[lang][1].split()
    left, right = (expression(rng, lang, depth - 1) for _ in range(2))
    sign = rng.choice(signs)
    text = f"{left} {sign} {rng.randrange(4) if sign in ('^', '<<') else right}"
    return f"({text})" if rng.random() < 0.5 else text


def number(text):
    text = text.lower()
    return {"true": 1, "false": 0}[text] if text.isalpha() else float(text)


def computed(program, lang):
    try:
        run = Debugger(program, lang=lang)
    except Error:
        return None
    if run.run() != "halted":
        return None
    return run.variables["z"] if lang == "micro" else number(run.output.strip())


def about(value):
    return None if value is None else pytest.approx(value, rel=1e-5)


def printed(shell, text):
    errors, shown = shell.shell.error_count, shell(f"p {text}")
    return None if shell.shell.error_count > errors else number(shown.rpartition(" = ")[2])


@pytest.mark.parametrize("lang", LANGUAGES)
def test_p_agrees_with_the_program(lang):
    rng, template, values = random.Random(lang), LANGUAGES[lang][0], []
    shell = Driver(template.replace("{}", "0"), lang)
    shell("continue")
    for _ in range(150):
        text = expression(rng, lang)
        values.append(computed(template.replace("{}", text), lang))
        assert printed(shell, text) == about(values[-1]), text
    assert 10 < values.count(None) < 130


def tree(rng, depth=2):
    if depth == 0:
        return rng.randrange(10)
    return rng.choice("+-*/"), tree(rng, depth - 1), tree(rng, rng.randrange(depth))


def infix(node):
    return str(node) if isinstance(node, int) else f"({infix(node[1])} {node[0]} {infix(node[2])})"


def postfix(node, push, operate):
    if isinstance(node, int):
        return [push(node)]
    return [*postfix(node[1], push, operate), *postfix(node[2], push, operate), operate(node[0])]


def sml_words(node):
    """Each value has a word of its own from 50 on, and the result is the last of them."""
    code, data, stack = [], [], []
    for item in postfix(node, int, str):
        if isinstance(item, str):
            right, left = stack.pop(), stack.pop()
            code += [2000 + left, 3000 + 100 * "+-/*".index(item) + right, 2150 + len(data)]
        stack.append(50 + len(data))
        data.append(item if isinstance(item, int) else 0)
    words = [*code, 1100 + stack.pop(), 4300]
    return [f"{word:+05}" for word in (*words, *[0] * (50 - len(words)), *data)]


MACHINE_CODE = {
    "pcode": lambda node: [
        "INT 0 3",
        *postfix(node, "LIT 0 {}".format, lambda sign: f"OPR 0 {2 + '+-*/'.index(sign)}"),
        "OPR 0 14",
        "OPR 0 0",
    ],
    "dragon-asm": lambda node: [*postfix(node, "push {}".format, str), "print", "halt"],
    "sml": sml_words,
}


@pytest.mark.parametrize("lang", MACHINE_CODE)
def test_p_agrees_with_the_machine(lang):
    rng, shell = random.Random(lang), Driver(lang=lang)
    for _ in range(60):
        node = tree(rng)
        value = computed("\n".join(MACHINE_CODE[lang](node)), lang)
        assert printed(shell, infix(node)) == about(value), infix(node)
    assert printed(shell, "7 ** 5") is None


@pytest.mark.parametrize("entry", ["p x ** 5", "p x**5", "set y = x ** 5", "watch y if x ** 5 > 1"])
@pytest.mark.parametrize(
    ("lang", "advice"),
    [
        ("pl0", "power"),
        ("clike", "'^'"),
        ("simple", "expected a number, a variable"),
        ("dragon", "loop"),
        ("micro", "a * a"),
    ],
)
def test_a_foreign_operator_gets_the_languages_own_error(lang, advice, entry):
    shell = Driver(LANGUAGES[lang][0].replace("{}", "0"), lang)
    shown = shell("continue", entry)
    assert "error" in shown
    assert advice in "".join(line for line in shown.splitlines() if " | " not in line)


ARRAYS = """\
var i; a: array [0..9] of integer; seen: array [false..true] of integer;
    r: record x: integer end;
function twice(n); twice := 2 * n;
procedure push; var top; top := 99;
begin i := 1; a[1] := 5; r.x := 2; call push;
  a[1] := 6; a[1] := 1000 end.
"""


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a[1] + base", "1001"),
        ("a[base] + r.x", "1002"),
        ("twice($base) - *4", "1"),
        ("odd base and not (pc < 0)", "true"),
        ("i * *4 + 1", "2"),
    ],
)
def test_registers_and_cells_mix_with_the_language(text, value):
    assert Driver(ARRAYS)("continue", f"p {text}") == f"{text} = {value}"


def test_variables_beside_a_register_keep_the_languages_arithmetic():
    assert Driver(lang="clike")("var x = 7", "p x / 2 + 0 * top").endswith("= 3.5")


def test_a_condition_reads_a_register_each_time():
    shell = Driver(ARRAYS)
    assert "Watch 1: a[1] = 1000" in shell("watch a[1] if a[1] > step", "continue")


def test_set_takes_an_index_that_compares():
    assert Driver(ARRAYS)("continue", "set seen[i = 1] = 5", "p seen[true]").endswith("= 5")


@pytest.mark.parametrize("entry", ["p top", "top", "display top", "break 6 if top > 1"])
def test_a_register_says_so_where_a_local_has_its_name(entry):
    assert "top is the register here. The variable is push.top" in Driver(ARRAYS)("continue", entry)


def test_a_local_in_scope_wins_and_a_dollar_names_the_register():
    shell = Driver(ARRAYS)
    assert shell("break push", "continue", "step", "p top") == "top = 99"
    assert shell("p $top") == f"$top = {shell.session.inspector.machine.top}"


@pytest.mark.parametrize("text", ["zz + top", "top + zz"])
def test_a_register_is_not_blamed_beside_an_unknown_name(text):
    shown = Driver()(f"p {text}")
    assert (shown.count("error"), "'zz' is not declared" in shown) == (1, True)
