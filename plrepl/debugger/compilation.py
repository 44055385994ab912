"""A compiler's work on one text, recorded so that it can be gone through in both directions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.languages.compiling.recorder import CompilerEvent, EventKind, Recorder
from plrepl.languages.language import Context
from plrepl.languages.program import Unit

MOST_CHARACTERS = 50_000


class Compilation(NamedTuple):
    unit: Unit
    events: Sequence[CompilerEvent]


@dataclass
class CompilerState:
    """What the compiler has in front of it after some of the events."""

    title: str = ""  # of the pass
    read_up_to: tuple[int, int] = (0, 0)  # a line and a column
    symbols: list[str] = field(default_factory=list)
    code: dict[int, str] = field(default_factory=dict)
    open: set[int] = field(default_factory=set)  # the instructions still to be patched
    tables: dict[str, str] = field(default_factory=dict)

    def note(self, event: CompilerEvent) -> None:
        if event.kind is EventKind.PASS:
            self.title = event.text
        elif event.kind is EventKind.TOKEN and event.span:
            self.read_up_to = max(self.read_up_to, event.span[2:])
        elif event.kind is EventKind.SYMBOL:
            self.symbols.append(event.text)
        elif event.kind is EventKind.WORK:
            self.tables[event.table] = event.text
        elif event.address is not None:
            self.code[event.address] = event.text
            (self.open.add if event.kind is EventKind.OPEN else self.open.discard)(event.address)


def state_after(events: Sequence[CompilerEvent]) -> CompilerState:
    desk = CompilerState()
    for event in events:
        desk.note(event)
    return desk


def record_entry(session: Session, text: str, *, syntax_only: bool = False) -> Compilation:
    """Compile text as if it were the next entry, and change nothing."""
    source = Source(text, "", session.program.next_line)
    return _record(session, source, session.context, syntax_only)


def record_present(session: Session, *, syntax_only: bool = False) -> Compilation:
    """Compile again the file or entry that the run is paused in, or else the last one."""
    timeline, inspector = session.timeline, session.inspector
    line = inspector.span_at(session.frame.pc).line if session.paused else None
    for index in reversed(range(timeline.applied)):
        _, _, unit, frame, *_ = timeline.events[index]
        if unit is None or (line is not None and unit.source.first_line > line):
            continue
        if unit.main:
            return _record(session, unit.source, None, syntax_only)
        with timeline.preserve_position():
            timeline.go_before(index)
            context = Context(
                session.program, session.machine, inspector.scope_of(frame or inspector.outermost())
            )
            return _record(session, unit.source, context, syntax_only)
    raise UserError("there is nothing to compile yet", "give it some text, or load FILE")


def _record(
    session: Session, source: Source, context: Context | None, syntax_only: bool
) -> Compilation:
    if len(source.text) > MOST_CHARACTERS:
        message = f"at most {MOST_CHARACTERS:,} characters of source can be shown this way"
        raise UserError(message, "type one statement after the command")
    recorder, language = Recorder(syntax_only=syntax_only), session.language
    if context is None:
        unit = language.compile(source, recorder)
    else:
        unit = language.extend(context, source, recorder)
    return Compilation(unit, recorder.events)
