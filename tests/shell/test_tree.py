"""Parse trees. The tests read each tree back from its drawing, as a student would."""

import random
import re
from pathlib import Path

import pytest

from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import scan
from plrepl.languages.language import Options
from plrepl.languages.registry import LANGUAGES, create_language
from plrepl.views.screen import Viewport
from tests.every_language import SAMPLES
from tests.generators import dragon, pl0, simple
from tests.languages.clike.test_fuzz import Twins
from tests.shell.driver import Driver

NARROW = Viewport(60, 20)
PROGRAMS = Path(__file__).parents[1] / "programs"
_ROW = re.compile(r"(?:\s*\d+  )?\s*?(?:\+(\d+) )?((?:│  |   )*)[├└]─ (.*)")
_ITEM = re.compile(r"'[^']*'|\".*\"|[a-z][a-z ]*[a-z]")


def read_back(drawing):
    """Return [rule, child, ...], in which a token is a string."""
    first, *rows = drawing.partition("\na → b:")[0].split("\n")
    gutter = len(first) - len(first.lstrip())
    chains = [[0, first]]
    for row in rows:
        if found := _ROW.fullmatch(row[gutter:]):
            chains.append([int(found[1] or 0) + len(found[2]) // 3 + 1, found[3]])
        else:
            chains[-1][1] += row[row.index(" → ") :]
    parents = [[]]
    for depth, text in chains:
        del parents[depth + 1 :]
        node = parents[depth]
        for item in _ITEM.findall(text):
            node.append(item[1:-1] if item[0] in "'\"" else [item])
            node = node[-1]
        parents.append(node)
    (root,) = parents[0]
    return root


def leaves(tree):
    found, waiting = [], [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, str):
            found.append(node)
        else:
            assert len(node) > 1, f"{node} has no children"
            waiting += reversed(node[1:])
    return found


def bracketed(tree):
    """The tree on one line. Of a chain of only children, just the last rule is named."""
    while isinstance(tree, list) and len(tree) == 2 and isinstance(tree[1], list):
        tree = tree[1]
    return tree if isinstance(tree, str) else f"{tree[0]}[{' '.join(map(bracketed, tree[1:]))}]"


def tokens(text, lang):
    lexer = create_language(lang, Options()).lexer
    return [token.text for token in scan(lexer(), Source(text))[:-1]]


def clike_program(rng):
    name, text, _ = Twins(rng).function(["a"], [], 2)
    return f"var a = 5; {text} print({name}(3, 4))."


def micro_program(rng):
    def value(depth):
        if depth == 0:
            return rng.choice("abc123")
        return rng.choice(["{} {} {}", "({} {} {})"]).format(
            value(rng.randrange(depth)), rng.choice("+-*/"), value(depth - 1)
        )

    heads = (f"if {value(1)} < {value(2)} then " * rng.randrange(3) for _ in range(4))
    return "".join(f"{head}a = {value(3)};\n" for head in heads) + "!"


@pytest.mark.parametrize(
    ("lang", "make"),
    [
        ("pl0", pl0.core_program),
        ("pl0", pl0.typed_program),
        ("simple", simple.program),
        ("clike", clike_program),
        ("dragon", dragon.program),
        ("micro", micro_program),
    ],
)
def test_the_leaves_of_a_generated_program_are_exactly_its_tokens(lang, make):
    for seed in range(8):
        text = make(random.Random(seed))
        drawing = Driver(text, lang, viewport=NARROW, options=Options(memory=1000))("tree")
        assert leaves(read_back(drawing)) == tokens(text, lang), text
        assert max(map(len, drawing.split("\n"))) <= 60


@pytest.mark.parametrize("lang", ["pl0", "simple", "clike", "dragon"])
def test_the_leaves_of_each_sample_are_exactly_its_tokens(lang):
    language, drawn = create_language(lang, Options()), 0
    for path in sorted((PROGRAMS / lang).rglob(f"*{LANGUAGES[lang].extension}")):
        text = path.read_text(encoding="utf-8")
        if not language.compile(Source(text)).failed:
            drawing = Driver(text, lang, viewport=Viewport(200, 40))("tree")
            assert leaves(read_back(drawing)) == tokens(text, lang), path
            drawn += 1
    assert drawn >= 5


SETUP = {
    "pl0": "var x, a[3]; procedure p; x := 1;",
    "clike": "var x, a[3]; func f(n) return n;",
}


@pytest.mark.parametrize(
    ("lang", "text", "shape"),
    [
        ("pl0", "1 * 2 + 3 * 4", "sum[term[factor[1] * factor[2]] + term[factor[3] * factor[4]]]"),
        ("pl0", "((1))", "factor[( factor[( factor[1] )] )]"),
        ("pl0", "a[x] := 2", "assignment[designator[a [ designator[x] ]] := factor[2]]"),
        ("pl0", "begin ; call p; end", "compound statement[begin ; call statement[call p] ; end]"),
        (
            "pl0",
            "if odd 1 then if odd 2 then ! 3 else ! 4",
            "if statement[if factor[odd factor[1]] then if statement[if factor[odd factor[2]] then"
            " write statement[! factor[3]] else write statement[! factor[4]]]]",
        ),
        ("clike", "x := x := 1", "assignment[target[x] := target[x] := operand[1]]"),
        ("clike", "a[0][1]", "operand[a subscripts[[ operand[0] ] [ operand[1] ]]]"),
        ("clike", "f(2)", "call[f arguments[( operand[2] )]]"),
        (
            "clike",
            "while 1 do break",
            "while statement[while operand[1] do break statement[break]]",
        ),
        ("simple", "print x, 2", "print[print variable[x] , operand[2]]"),
        (
            "simple",
            "x * (2 + 3)",
            "expression[variable[x] * operand[( expression[operand[2] + operand[3]] )]]",
        ),
        ("simple", "10 goto 99", "line[10 statement[goto 99]]"),
        (
            "simple",
            "10 rem why\n20 end",
            "program[line[10 statement[rem]] line[20 statement[end]]]",
        ),
        (
            "dragon",
            "y := 1 - 2 - 3",
            "assignment[y := expression[factor[1] - factor[2] - factor[3]]]",
        ),
        ("micro", "a = 1; b = 2", "program[assignment[a = factor[1]] ; assignment[b = factor[2]]]"),
    ],
)
def test_the_shapes_of_known_sentences(lang, text, shape):
    shell = Driver(lang=lang, viewport=NARROW)
    assert bracketed(read_back(shell(SETUP.get(lang, ""), f"tree {text}"))) == shape


def test_the_drawing_in_ascii_has_every_rule_and_the_numbers_of_the_lines():
    shell = Driver("var x;\nx := 1 + 2.", viewport=Viewport(60, 20, unicode=False))
    assert shell("tree").split("\n") == [
        "   program",
        "   +- block",
        "   |  +- variables",
        "1  |  |  +- 'var'",
        "   |  |  +- 'x'",
        "   |  |  '- ';'",
        "   |  '- statement > assignment",
        "2  |     +- designator > 'x'",
        "   |     +- ':='",
        "   |     '- expression > sum",
        "   |        +- term > factor > '1'",
        "   |        +- '+'",
        "   |        '- term > factor > '2'",
        "   '- '.'",
        "a > b: the only child of a is b. Tokens are in quotes.",
    ]


@pytest.mark.parametrize("lang", ["pl0", "simple", "clike", "dragon", "micro"])
def test_the_deepest_nesting_fits_60_columns(lang):
    text = "(" * 190 + "1" + ")" * 190
    drawing = Driver(lang=lang, viewport=NARROW)(f"tree {text}")
    assert max(map(len, drawing.split("\n"))) <= 60 and "+N: " in drawing
    node, depth = read_back(drawing), 0
    assert leaves(node) == list(text)
    while isinstance(node, list):
        node, depth = (node[2], depth + 1) if node[1] == "(" else (node[1], depth)
    assert (node, depth) == ("1", 190)


def test_a_long_token_is_shown_whole_and_as_plain_text():
    name = "n" * 150
    drawing = Driver(viewport=NARROW)(f"var {name};", f"tree write('[b]\x1b', {name})")
    assert max(map(len, drawing.split("\n"))) <= 60 and "[b]\\x1b" in drawing
    assert name in re.sub(r"[\s│]", "", drawing)


def test_with_no_text_it_draws_the_last_entry_and_nothing_is_run():
    shell = Driver()
    assert shell("var x;", "x := 4", "tree") == shell("tree x := 4")
    assert shell("tree x := 5", "p x") == "x = 4"


def test_text_that_does_not_compile_gets_its_errors_and_no_tree():
    for lang, text in (("pl0", "! (1 +"), ("simple", "let x = = 1"), ("dragon", "x := 1 1")):
        assert Driver(lang=lang)(f"tree {text}") == Driver(lang=lang)(text)
        assert "error" in Driver(lang=lang)(f"tree {text}")


def test_machine_code_is_refused():
    texts = [(s.text, s.lang) for s in SAMPLES if s.lang in ("pcode", "sml", "dragon-asm")]
    for text, lang in [*texts, ("1 lit 2\n2 sto a\n", "micro")]:
        assert re.search(r"no grammar.*\n.*'code' lists it", Driver(text, lang)("tree"))


@pytest.mark.parametrize("lang", ["pl0", "clike", "dragon"])
def test_a_variable_named_tree_works_as_any_other(lang):
    shell = Driver(lang=lang)
    shell("" if lang == "dragon" else "var tree;", "tree := 4")
    assert (shell("tree"), shell("tree + 1")) == ("tree = 4", "tree + 1 = 5")
    assert leaves(read_back(shell("tree tree := 2"))) == ["tree", ":=", "2"]
    assert leaves(read_back(shell(":tree"))) == ["tree", ":=", "4"]


def test_a_procedure_named_tree_is_called():
    assert Driver()("procedure tree; ! 7;", "tree") == "7"
    assert Driver()("procedure tree(n); ! n;", "tree (8)") == "8"
    assert Driver().lines("procedure tree; ! 7;\nbegin\ntree\nend") == "7"
