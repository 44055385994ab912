"""The words and paths on a command line: subcommands, folders, and what is skipped in them."""

import os

import pytest

from tests.cli.invoke import plrepl

GOOD = "! 1. (* expect: 1 *)"
SKIPPED = [os.path.join("class", name) for name in (".late.pl0", "13.md", ".old")]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("1.pl0", "13.md", ".late.pl0", ".DS_Store", ".old/2.pl0", "__MACOSX/1.pl0"):
        path = tmp_path / "class" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(GOOD)
    return tmp_path / "class"


def test_the_summary_counts_and_names_what_was_skipped():
    status, out, _ = plrepl("test", "class", "--quiet")
    assert [line.split()[1] for line in out.splitlines() if line.startswith("skipped")] == SKIPPED
    assert (status, "1 file: 1 passed; 3 more skipped" in out) == (0, True)


def test_reports_name_what_was_skipped():
    assert plrepl("test", "class", "--json").json["skipped"] == SKIPPED
    _, out, err = plrepl("test", "class", "--csv")
    assert ("13.md" in out, "13.md" in err) == (False, True)


def test_a_file_that_is_named_or_holds_the_cases_is_not_skipped(folder):
    (folder / "cases.toml").write_text("[[case]]\nexpect = 1\n")
    record = plrepl("test", "class", *SKIPPED, "--cases", "class/cases.toml", "--json").json
    assert (record["summary"]["passed"], record["skipped"]) == (4, [])


def test_a_folder_with_nothing_else_names_what_was_skipped(folder):
    (folder / "1.pl0").unlink()
    status, _, err = plrepl("test", "class")
    assert (status, "13.md" in err) == (2, True)


def test_check_takes_a_folder(folder):
    (folder / "2.pl0").write_text("var a; b := 1.")
    status, out, err = plrepl("check", "class")
    assert [line.split(": ")[1] for line in out.splitlines()] == ["fine", "1 error"]
    assert (status, "13.md" in err) == (1, True)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")
def test_check_does_not_wait_for_a_pipe_in_a_folder(folder):
    os.mkfifo(folder / "pipe")
    status, _, err = plrepl("check", "class")
    assert (status, "is a pipe" in err) == (2, True)


@pytest.mark.parametrize("subcommand", ["test", "check"])
def test_a_folder_that_cannot_be_opened_is_named(folder, monkeypatch, subcommand):
    def scan(path, scandir=os.scandir):
        if os.path.basename(path) == "shut":
            raise PermissionError(13, "Permission denied", path)
        return scandir(path)

    (folder / "shut").mkdir()
    monkeypatch.setattr(os, "scandir", scan)
    status, out, err = plrepl(subcommand, "class")
    assert status != 0
    assert "shut cannot be opened" in out + err


@pytest.mark.parametrize("words", [(), ("compare",)])
def test_help(words):
    assert plrepl("help", *words) == plrepl(*words, "--help")


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ("comapre a b", "did you mean compare?"),
        ("help chek", "did you mean check?"),
        ("frobnicate", "the subcommands are run, "),
    ],
)
def test_a_misspelt_subcommand(words, hint):
    status, _, err = plrepl(*words.split())
    assert (status, "there is no subcommand" in err, hint in err) == (2, True, True)


def test_a_file_may_be_called_help(tmp_path):
    (tmp_path / "help").write_text("var a; ! 42.")
    assert "42\n" in plrepl("help", stdin="continue\n").out


def test_a_subcommand_after_a_flag():
    status, _, err = plrepl("--lang", "pl0", "run", "p.pl0")
    assert (status, "the subcommand run must come first" in err) == (2, True)
