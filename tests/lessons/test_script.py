"""The format of a script."""

import random
from pathlib import Path

import pytest

from plrepl.common.errors import UserError
from plrepl.languages.language import Options
from plrepl.lessons.prose import prose_view
from plrepl.lessons.script import Fence, FenceKind, Prose, format_fence, parse_script
from plrepl.lessons.setup import FenceSetup
from plrepl.views.screen import Viewport
from tests.cli.invoke import plrepl
from tests.lecture.playing import make_fence, make_player, play_text

STORED = Path(__file__).parent / "stored" / "format-1.md"


def test_the_stored_script_plays():
    result = plrepl("lecture", STORED)
    assert (result.status, result.err) == (0, "")
    for expected in (
        "Prose has `code`, bold, stress and links (notes.html).",
        "    this is shown, and not run",
        "? 5\nn = 5",
        "Answer: total = 6",
        "end of input",
        "Interrupted at step 1,000",
        "*0 = 4500",
        "continue\n7",
    ):
        assert expected in result.out
    assert "change nothing" not in result.out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_a_script_as_people_save_it(tmp_path, encoding):
    text = "#\u3000第一课：表达式和变量\n\n```plrepl\u3000pl0\nvar x；\nx ：＝ ６ * 7\n```"
    (tmp_path / "a.md").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    result = plrepl("lecture", tmp_path / "a.md")
    assert result.status == 0
    assert result.out.startswith("第一课：表达式和变量\n")
    assert result.out.endswith("x = 42\n")


def test_a_heading_goes_with_the_paragraph_under_it():
    script = parse_script("# A\n## B\none\ntwo\n\nthree\n# C\n" + make_fence("x"))
    assert script.title == "A"
    assert script.parts == (
        Prose(1, "# A\n\n## B\n\none\ntwo"),
        Prose(6, "three"),
        Prose(7, "# C"),
        Fence(8, ("x",)),
    )


@pytest.mark.parametrize(
    ("markdown", "kept"),
    [
        ("What is x? <!-- it is 4 --> Think.", "What is x? Think."),
        ("<!-- slowly --> Look<!-- a --> here<!-- b -->.", "Look here."),
        ("One <!-- a\nb --> two\nthree", "One two\nthree"),
        ("<!-- a\n\n```plrepl\nb --> Two", "Two"),
        ("It opens with <!-- and goes on.", "It opens with <!-- and goes on."),
        ("Write `<!-- a -->` or \\<!-- b -->.", "Write `<!-- a -->` or \\<!-- b -->."),
        ("# Title <!-- week 3 -->", "# Title"),
    ],
)
def test_a_comment_is_left_out_wherever_it_stands(markdown, kept):
    assert parse_script(markdown).parts == (Prose(1, kept),)


@pytest.mark.parametrize(("heading", "title"), [("# In C#", "In C#"), ("## In C ##", "In C")])
def test_only_a_headings_closing_marks_are_dropped(heading, title):
    assert parse_script(heading).title == title
    assert prose_view(heading, Viewport()).plain.startswith(f"{title}\n")


@pytest.mark.parametrize(
    "fence",
    [
        Fence(1, ("```", "````plrepl", "~~~"), FenceKind.FILE, name="my `odd' file.txt"),
        Fence(1, ("a", "", "  b"), FenceKind.FILE, name="fails"),
        Fence(1, ("x",), FenceKind.SINGLE_ENTRY, expects_errors=True),
        Fence(1, ("x",), setup=FenceSetup("sml", Options("a b.toml", True, True, False), True, 0)),
        Fence(1, (), setup=FenceSetup(None, Options(params="value", memory=1000, seed=-3))),
    ],
)
def test_a_fence_reads_back_as_it_was_written(fence):
    assert parse_script(format_fence(fence)).parts == (fence,)


@pytest.mark.parametrize(
    ("text", "message", "hint"),
    [
        ("\n```plrepl\nx", "a.md:2: this fence is never closed", "```"),
        ("<!-- note", "a.md:1: this comment is never closed", "-->"),
        (make_fence("x", "predcit"), "'predcit' means nothing", "did you mean predict?"),
        (make_fence("x", "--memory 5"), "--memory needs 100 or 1000", ""),
        (make_fence("x", "whole predict"), "cannot be both", ""),
        (make_fence("x", "file"), "needs a name", "gcd.pl0"),
        (make_fence("x", "file 'a"), "quote", ""),
        (make_fence("xyz", "binary a"), "hexadecimal", ""),
        (make_fence(" ", "predict"), "nothing to predict", "p x"),
    ],
)
def test_mistakes_are_named(text, message, hint):
    with pytest.raises(UserError) as raised:
        parse_script(text, "a.md")
    assert message in raised.value.message
    assert hint in raised.value.hint


@pytest.mark.parametrize(
    ("markdown", "shown"),
    [
        ("a[i] = [bold]x[/] :smile: 2 * 3 * 4", "a[i] = [bold]x[/] :smile: 2 * 3 * 4"),
        ("snake_case_name \\* `*p`", "snake_case_name * *p"),
        ("it is in word\n10. Then", "it is in word 10. Then"),
        ("1. " + "word " * 9 + "\n2. b", "1. " + "word " * 6 + "word\n   word word\n2. b"),
        ("| a | b |\n|---|---|", "| a | b |\n|---|---|"),
    ],
)
def test_prose(markdown, shown):
    assert prose_view(markdown, Viewport(40)).plain == shown


def test_nothing_in_a_script_reaches_the_terminal_as_a_control():
    bad = "\x1b]8;;file\x07\x9b\u202e"
    parts = [f"# {bad}", f"- [{bad}]({bad}) `{bad}` &#27;", f"    {bad}", f"```\n{bad}\n```"]
    parts += [make_fence(bad, info) for info in ("", "predict", "program", f"file '{bad}'")]
    parts += [make_fence(f"load {bad}\np {bad}"), make_fence("x", f"--dialect '{bad}'")]
    text = play_text("\n\n".join(parts))
    assert text.replace("\n", "").isprintable()
    assert "\\x1b]8" in text
    view = prose_view("[here](https://example.org)", Viewport())
    assert [span.style for span in view.spans] == ["faint"]


def mutated(rng, text):
    lines = text.split("\n")
    for _ in range(rng.randint(1, 6)):
        at, other = rng.randrange(len(lines)), rng.choice(lines)
        cut = rng.randint(0, len(lines[at]))
        word = rng.choice([*other.split(), "^C", "?", "quit", "*", "`", "#", "\0", "'", "run"])
        lines[at : at + 1] = rng.choice(
            [[], [other, lines[at]], [lines[at][:cut]], [f"{lines[at]} {word}"], [word, lines[at]]]
        )
    return "\n".join(lines)


def fuzz(seed, text, path=""):
    rng = random.Random(seed)
    try:
        player, page = make_player(mutated(rng, text), path, timeout=0.2)
        for _ in player.play_through():
            page.take()
    except UserError:
        return False
    player.rewind(rng.randint(0, len(player.steps)), 0)
    page.take()
    return True


def test_damaged_scripts_are_played_or_refused():
    outcomes = {fuzz(seed, STORED.read_text("utf-8")) for seed in range(16)}
    assert outcomes == {True, False}
