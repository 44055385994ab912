"""Short ways to compile PL/0, and to run it in a real session."""

from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopReason
from plrepl.languages.language import Options
from plrepl.languages.pl0.language import PL0


def compiled(text, **options):
    return PL0(Options(**options)).compile(Source(text))


def listing(text, **options):
    unit = compiled(text, **options)
    assert not unit.failed, unit.diagnostics
    return ", ".join(map(str, unit.code.values()))


def errors(text, **options):
    return [each for each in compiled(text, **options).diagnostics if each.is_error]


def output(text, **options):
    session = live(**options)
    stop = session.load(compiled(text, **options), run=True)
    assert stop.reason is StopReason.HALTED, stop
    return session.output


def live(*entries, **options):
    session = Session("pl0", Options(native=False, **options), max_steps=2_000_000)
    for text in entries:
        enter(session, text)
    return session


def enter(session, text, run=True):
    return session.enter(session.compile_entry(text), run=run)
