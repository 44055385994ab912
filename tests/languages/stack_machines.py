"""Helpers for the tests of PL/Micro and of the Dragon Book's machine."""

from pathlib import Path

from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.languages.compiling.recorder import Recorder
from plrepl.languages.language import Options
from plrepl.running.loader import compile_source
from tests.run_text import run_unit

PROGRAMS = Path(__file__).parent.parent / "programs"


def compile_text(lang, text):
    return compile_source(Source(text, "test"), lang, Options())


def errors(lang, text):
    return [d for d in compile_text(lang, text).unit.diagnostics if d.is_error]


def code(lang, text):
    return [str(instruction) for instruction in compile_text(lang, text).unit.code.values()]


def run(lang, text, max_steps=100_000):
    _, language, unit = compile_text(lang, text)
    assert not unit.failed, unit.diagnostics
    return run_unit(language, unit, max_steps=max_steps)


def findings(lang, text):
    _, language, unit = compile_text(lang, text)
    assert not unit.failed, unit.diagnostics
    return language.verify(unit)


def listing(lang, text, form="listing"):
    _, language, unit = compile_text(lang, text)
    return language.write_code(unit, form)


def record(lang, text):
    recorder = Recorder()
    compile_text(lang, text).language.compile(Source(text), recorder)
    return recorder.events


def load(lang, text):
    """Return a session that is paused before the first statement."""
    session = Session(lang, Options())
    session.load(compile_text(lang, text).unit)
    return session


def type_in(lang, *entries):
    session = Session(lang, Options())
    for entry in entries:
        enter(session, entry)
    return session


def enter(session, entry):
    return session.enter(session.compile_entry(entry))


def columns(picture):
    return {group.title: group.slots for group in picture.groups}
