"""A front end can load, reload and look at a program with `Session` alone."""

import re
from pathlib import Path

import pytest

import plrepl
from plrepl.common.errors import CompileError, UserError
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import BreakpointKind
from plrepl.languages.language import Options
from tests.shell.samples import FACTORIAL

PACKAGE = Path(plrepl.__file__).parent


@pytest.fixture
def path(tmp_path):
    (tmp_path / "fact.pl0").write_text(FACTORIAL)
    return tmp_path / "fact.pl0"


@pytest.fixture
def session(path):
    session = Session("pl0", Options())
    session.file.path = str(path)
    reload(session)
    return session


def reload(session):
    return session.load_file(session.compile_file(session.file.read()))


def test_frames_and_variables_are_plain_data(session):
    session.add_breakpoint("6")
    session.resume()
    frames = [session.describe_frame(frame) for frame in session.frames()]
    assert [(frame.name, frame.arguments, frame.statement.line) for frame in frames] == [
        ("fact", {"n": 0}, 6),
        *(("fact", {"n": n}, 8) for n in (1, 2, 3)),
        ("main", {}, 12),
    ]
    session.select(2)
    assert {each.symbol.name: each.value for each in session.variables()}["n"] == 2
    assert len(session.look_up("r").chain) == 2


def test_a_breakpoint_that_was_returned_does_not_change(session):
    before = session.add_breakpoint("fact")
    (hit,) = session.resume().hits
    session.enable_breakpoint(before.number, False)
    assert (before.hits, hit.point.hits, hit.point.enabled) == (0, 1, True)
    assert session.breakpoint_locations() == []
    assert session.add_watch("fact.rest").kind is BreakpointKind.CALLS_WATCH
    session.delete_breakpoint(before.number)
    with pytest.raises(UserError, match="no breakpoint or watch 1"):
        session.find_breakpoint(before.number)


def test_reloading_keeps_breakpoints_and_declarations(session, path):
    session.add_breakpoint("13")
    session.enter(session.compile_entry("const ten = 10;"))
    assert session.file.read_if_changed() is None
    path.write_text("\n" + FACTORIAL.replace("fact(3)", "fact(4)"))
    assert session.file.read_if_changed()
    reload(session)
    session.resume()
    assert (session.active_span().line, session.value("r + ten")) == (14, 34)


def test_a_file_with_errors_leaves_the_old_program(session, path):
    path.write_text("begin x := end.")
    with pytest.raises(CompileError):
        reload(session)
    session.resume()
    assert session.output.split() == ["6"]


@pytest.mark.parametrize("package", ["shell", "terminal", "lecture", "views"])
def test_front_ends_touch_neither_the_machine_nor_the_timeline(package):
    # The report of `plrepl compare` is about two runs of its own, and has no session.
    files = [file for file in (PACKAGE / package).rglob("*.py") if file.name != "compare.py"]
    assert files
    for file in files:
        text = file.read_text(encoding="utf-8")
        assert not re.search(r"(?<!bars)\.(machine|timeline)\b|session\._", text), file
