"""No command replaces a source, erases a log, or runs Python files from the working folder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.invoke import plrepl

PROGRAM = "! 42. (* expect: 42 *)\n"
posix_only = pytest.mark.skipif(os.name != "posix", reason="there is no /dev/stdout")


@pytest.fixture(autouse=True)
def source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "b.pl0").write_text(PROGRAM)
    return tmp_path / "b.pl0"


def python(*arguments, **streams):
    streams = {"stdout": subprocess.PIPE, "stdin": subprocess.DEVNULL, **streams}
    return subprocess.run([sys.executable, *arguments], text=True, timeout=120, **streams)


@pytest.mark.parametrize("path", ["b.pl0/", "b.pl0/.", "nosuch/../b.pl0", "b.pl0/../b.pl0"])
@pytest.mark.parametrize("command", ["compile -o", "run --output", "export -o", "test --csv"])
def test_another_spelling_of_the_source_is_refused(source, command, path):
    name, flag = command.split()
    status, _, err = plrepl(name, "b.pl0", flag, path)
    assert (status, "is the source" in err, source.read_text()) == (2, True, PROGRAM)


@pytest.mark.parametrize("command", ["save", "record"])
def test_the_shell_judges_the_file_that_it_would_write(source, command):
    Path("other.txt").write_text("kept")
    entries = f"write(1)\n{command} -f no/../b.pl0\n{command} other.txt/\n"
    out = plrepl("b.pl0", stdin=entries).out
    assert ("is the source" in out, "exists" in out) == (True, True)
    assert (source.read_text(), Path("other.txt").read_text()) == (PROGRAM, "kept")


def test_a_source_on_standard_input_is_not_replaced(source):
    with source.open() as given:
        done = python("-m", "plrepl", "compile", "-", "-o", "b.pl0", stdin=given)
    assert (done.returncode, source.read_text()) == (2, PROGRAM)


@posix_only
@pytest.mark.parametrize(
    ("command", "added"),
    [
        ("compile b.pl0 -o /dev/stdout", "LIT"),
        ("run b.pl0 --output /dev/fd/1", "42\n42\n"),
        ("test b.pl0 --csv /dev/stdout", "b.pl0,"),
    ],
)
def test_a_named_descriptor_is_appended_to(command, added):
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        assert python("-m", "plrepl", *command.split(), stdout=log).returncode == 0
    text = Path("log").read_text()
    assert (text.startswith("earlier\n"), added in text) == (True, True)


@pytest.mark.parametrize("other", ["./r.out", "no/../r.out", "r.out/"])
def test_two_reports_cannot_share_a_file(other):
    status, _, err = plrepl("test", "b.pl0", "--csv", "r.out", "--junit", other)
    assert (status, "two reports" in err, os.path.exists("r.out")) == (2, True, False)


def plant_modules():
    for name in ("struct", "typing", "argparse", "pickle", "selectors", "rich", "msvcrt"):
        Path(f"{name}.py").write_text("open('ran', 'w')\n")


def test_python_m_imports_nothing_from_the_working_folder():
    plant_modules()
    assert python("-m", "plrepl", "test", "b.pl0").returncode == 0
    assert not os.path.exists("ran")


def test_workers_import_nothing_from_the_working_folder(source, tmp_path_factory):
    plant_modules()
    shutil.copy(source, "c.pl0")
    script = tmp_path_factory.mktemp("bin") / "impatient.py"
    script.write_text(
        "from plrepl.__main__ import main\nfrom plrepl.grading import pool\n"
        "pool.MAX_SERIAL_SECONDS = 0\nif __name__ == '__main__':\n    raise SystemExit(main())\n"
    )
    # pipx starts Python with -E, under which no environment variable can protect a worker.
    done = python("-E", script, "test", "b.pl0", "c.pl0", "-j", "2")
    assert ("2 passed" in done.stdout, os.path.exists("ran")) == (True, False)
