"""What `plrepl export` writes for a lecture."""

import random
import re

import pytest

from plrepl.lessons.catalogue import list_lessons
from plrepl.lessons.export import recording
from plrepl.lessons.export.prose import prose_nodes
from tests.cli.invoke import plrepl
from tests.lessons.export.pages import ExportedPage

TAGS = re.compile(
    r"h[1-6]|p|a|em|strong|s|code|pre|[ou]l|li|blockquote|[bh]r|table|t(head|body|[rhd])"
)


def lecture(folder, *entries, flags=()):
    text = "# Title\n\n```plrepl pl0\n" + "\n".join(entries) + "\n```\n"
    return ExportedPage(folder, text, *flags, name="lecture.md")


def elements(nodes):
    for node in nodes:
        if not isinstance(node, str):
            yield node[:2]
            yield from elements(node[2])


@pytest.mark.parametrize("lesson", list_lessons(), ids=lambda lesson: lesson.name)
def test_every_lesson_can_be_exported(lesson, tmp_path):
    result = plrepl("export", lesson.path, "-o", tmp_path / "page.html")
    assert (result.status, result.err) == (0, "")
    assert f"<title>{lesson.read().title}</title>" in (tmp_path / "page.html").read_text("utf-8")


def test_each_entry_has_its_reply_and_its_state(tmp_path):
    page = lecture(tmp_path, "var x;", "x := 6", "write(x * 7)", "undo")
    assert [step["act"] for step in page.steps] == ["prose", *["entry"] * 4]
    assert page.reply(3) == "pl0> write(x * 7)\n42\n"
    assert [page.variables(n).get("x") for n in range(5)] == [None, "?", "6", "6", "6"]
    assert [page.output(n) for n in (2, 3, 4)] == ["", "42\n", ""]


def test_a_lecture_is_known_by_its_fences_too(tmp_path):
    assert ExportedPage(tmp_path, "Look:\n\n```plrepl\n1 + 2\n```\n").steps[1]["act"] == "entry"


def test_it_is_restricted_as_when_it_is_played(tmp_path):
    folder, secret = tmp_path / "class", tmp_path / "private.pl0"
    folder.mkdir()
    secret.write_text("var marks; begin marks := 1 end.")
    page = lecture(folder, "load ../private.pl0", f"save {folder / 'saved.pl0'}", "edit")
    assert "outside its folder" in page.reply(1)
    assert all("a script may not use" in page.reply(n) for n in (2, 3))
    assert "marks" not in repr(page.parts)
    assert sorted(path.name for path in folder.iterdir()) == ["lecture.md", "page.html"]
    assert page.result.status == 1 and "lecture.md:4: this entry fails" in page.result.err


@pytest.mark.parametrize("text", ["begin write(1) end.", "begin write( end."])
def test_it_is_not_written_over_a_file_that_it_loads(text, tmp_path):
    (tmp_path / "a.pl0").write_text(text)
    (tmp_path / "l.md").write_text("```plrepl\nload a.pl0\nreset\n```\n")
    result = plrepl("export", tmp_path / "l.md", "-o", tmp_path / "a.pl0")
    assert result.status == 2 and (tmp_path / "a.pl0").read_text() == text


def test_max_steps_bounds_its_entries(tmp_path):
    page = lecture(tmp_path, "var i;", "while 1 = 1 do i := i + 1", flags=("--max-steps", 50))
    assert "limit of 50 steps" in page.reply(2)


def test_one_that_is_too_long_is_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "_MAX_UNPACKED", 2_000)
    page = lecture(tmp_path, *["1 + 1"] * 50)
    where = f"cut at step {len(page.steps) - 1}"
    assert page.result.status == 4 and where in page.result.err and where in page.ending[1]


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("<!-- later -->", (), "no prose and no entries"),
        ("```plrepl\n1", (), "never closed"),
        ("Words.", ("--input", "1"), "takes no --input"),
    ],
)
def test_bad_lectures_are_rejected(text, flags, message, tmp_path):
    (tmp_path / "l.md").write_text(text)
    result = plrepl("export", tmp_path / "l.md", "-o", tmp_path / "page.html", *flags)
    assert result.status == 2 and message in result.err and not (tmp_path / "page.html").exists()


def test_prose_keeps_its_structure():
    assert prose_nodes("3. *a* `b`") == (
        ("ol", "3", (("li", "", (("em", "", ("a",)), " ", ("code", "", ("b",)))),)),
    )
    assert prose_nodes("#\xa0a") == (("h1", "", ("a",)),)
    assert prose_nodes("<b>a</b>\x1b") == (("p", "", ("<b>a</b>\\x1b",)),)
    assert prose_nodes("*" * 900 + "a" + "*" * 900)[0][0] == "p"


def test_any_prose_gives_only_plain_elements_and_links_to_the_web():
    pieces = [*"*_`[]()<>!\\|#-~ \n\t&:", "\n\n", "1. ", "a", "|-|", "    ", "<script>", "&#106;"]
    pieces += ["[a](", "![a](", "javascript:x)", "data:image/png;x)", "//host)", "https://a.test)"]
    rng, links = random.Random(8), 0
    for _ in range(1000):
        markdown = "".join(rng.choices(pieces, k=rng.randrange(25)))
        for tag, attribute in elements(prose_nodes(markdown)):
            assert TAGS.fullmatch(tag), markdown
            assert tag != "a" or attribute.startswith(("https://", "mailto:")), markdown
            links += tag == "a"
    assert links
