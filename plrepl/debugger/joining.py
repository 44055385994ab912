"""Adds lines to the last entry, as when `else` follows an `if` that has run already.

The entry is undone, and the longer text is entered in its place. It reads the same input again,
and the output that it repeats is not shown twice.
"""

from collections.abc import Callable

from plrepl.common.errors import CompileError
from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopEvent
from plrepl.languages.compiling.cursor import TokenKind, iter_tokens
from plrepl.languages.language import Context
from plrepl.languages.program import Unit


def compile_joined(session: Session, text: str) -> Unit | None:
    """The last entry with `text` after it, compiled as that entry was. None if there is none."""
    index = _last_entry(session)
    if index is None:
        return None
    timeline, frame = session.timeline, session.timeline.events[index].frame
    joined = "\n".join([*(event.text for event in timeline.events[index:]), text])
    with timeline.preserve_position():
        timeline.go_before(index)
        program = session.program
        scope = session.inspector.scope_of(frame) if frame else program.globals
        source = Source(joined, "", program.next_line)
        return session.language.extend(Context(program, session.machine, scope), source)


def enter_joined(session: Session, unit: Unit) -> StopEvent:
    """Put a unit from `compile_joined` in the place of the last entry, and run it."""
    if unit.failed:
        raise CompileError(unit.source, unit.diagnostics)
    index, timeline, write = _last_entry(session), session.timeline, session.write
    assert index is not None
    event = timeline.events[index]
    output = _Repeated(timeline.transcript.between(event.step, timeline.step), write)
    session.rewind_to(index, keep_input=True)
    if event.frame:
        session.select(list(session.inspector.frames()).index(event.frame))
    session.write = output.write
    try:
        stop = session.enter(unit)
    finally:
        session.write = write
    output.finish()
    again = "" if unit.declares else ", which is undone and run again"
    notes = (f"This is joined to the entry before it{again}.", *stop.notes)
    return stop._replace(notes=notes, taken_back=output.taken_back)


def _last_entry(session: Session) -> int | None:
    """The index of the last event, not counting comments, if it is an entry that can grow."""
    timeline = session.timeline
    if not session.may_join or timeline.applied < len(timeline.events):
        return None
    for index in reversed(range(timeline.applied)):
        event = timeline.events[index]
        if not event.text or not event.unit or event.unit.replaces or event.unit.is_closed:
            return None
        if next(iter_tokens(session.language.lexer(), event.unit.source)).kind is not TokenKind.END:
            return index
    return None


class _Repeated:
    """Holds output back for as long as it only repeats what has been shown."""

    def __init__(self, shown: str, write: Callable[[str], None]) -> None:
        self.taken_back = ""  # what was shown, if the new run does not repeat it
        self._shown = shown
        self._write = write
        self._held = ""

    def write(self, text: str) -> None:
        self._held += text
        if len(self._held) >= len(self._shown):
            self.finish()

    def finish(self) -> None:
        if not self._held.startswith(self._shown):
            self.taken_back, self._shown = self._shown, ""
        if fresh := self._held.removeprefix(self._shown):
            self._write(fresh)
        self._held = self._shown = ""
