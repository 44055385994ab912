"""A compiler's work on one text, recorded so that it can be gone through in both directions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from plrepl.debugger.session import Session
from plrepl.languages.diagnostics import Refusal
from plrepl.languages.language import Context
from plrepl.languages.passes import Act, Event, Recorder
from plrepl.languages.program import Unit
from plrepl.languages.source import Source

MOST_CHARACTERS = 50_000


class Compilation(NamedTuple):
    unit: Unit
    events: Sequence[Event]


@dataclass
class Desk:
    """What the compiler has in front of it after some of the events."""

    title: str = ""  # of the pass
    read_up_to: tuple[int, int] = (0, 0)  # a line and a column
    symbols: list[str] = field(default_factory=list)
    code: dict[int, str] = field(default_factory=dict)
    open: set[int] = field(default_factory=set)  # the instructions still to be patched
    tables: dict[str, str] = field(default_factory=dict)

    def note(self, event: Event) -> None:
        if event.act is Act.PASS:
            self.title = event.text
        elif event.act is Act.TOKEN and event.span:
            self.read_up_to = max(self.read_up_to, event.span[2:])
        elif event.act is Act.SYMBOL:
            self.symbols.append(event.text)
        elif event.act is Act.WORK:
            self.tables[event.table] = event.text
        elif event.address is not None:
            self.code[event.address] = event.text
            (self.open.add if event.act is Act.OPEN else self.open.discard)(event.address)


def desk_after(events: Sequence[Event]) -> Desk:
    desk = Desk()
    for event in events:
        desk.note(event)
    return desk


def record_entry(session: Session, text: str) -> Compilation:
    """Compile text as if it were the next entry, and change nothing."""
    return _record(session, Source(text, "", session.program.next_line), session.context)


def record_present(session: Session) -> Compilation:
    """Compile again the file or entry that the run is paused in, or else the last one."""
    timeline, inspector = session.timeline, session.inspector
    line = inspector.span_at(session.frame.pc).line if session.paused else None
    for index in reversed(range(timeline.applied)):
        _, _, unit, frame, *_ = timeline.events[index]
        if unit is None or (line is not None and unit.source.first_line > line):
            continue
        if unit.main:
            return _record(session, unit.source, None)
        with timeline.excursion():
            timeline.go_before(index)
            context = Context(
                session.program, session.machine, inspector.scope_of(frame or inspector.outermost())
            )
            return _record(session, unit.source, context)
    raise Refusal("there is nothing to compile yet", "give it some text, or load FILE")


def _record(session: Session, source: Source, context: Context | None) -> Compilation:
    if len(source.text) > MOST_CHARACTERS:
        hint = "give it a piece, as in: passes STATEMENT"
        raise Refusal(f"passes shows at most {MOST_CHARACTERS:,} characters of source", hint)
    recorder, language = Recorder(), session.language
    if context is None:
        unit = language.compile(source, recorder)
    else:
        unit = language.extend(context, source, recorder)
    if not recorder.events and not unit.failed:
        raise Refusal("this is machine code, so no compiler has worked on it", "code lists it")
    return Compilation(unit, recorder.events)
