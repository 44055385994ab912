"""Keeps all that was typed in a shell, so that `record` can write it as a script."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from plrepl.common.reading import FileSystem
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopEvent, StopReason
from plrepl.running.loader import CompiledFile
from plrepl.shell.dispatch import CommandCall, as_command
from plrepl.shell.front_end import ShellSettings
from plrepl.shell.registry import View

# How a script spells the keys that are not text.
END_OF_INPUT = "^D"
INTERRUPT = "^C"
INTERRUPTED_AT = "^C at step "


@dataclass
class JournalEntry:
    """An entry, an answer or a key, and its result."""

    text: str
    is_input: bool = False  # the program was reading
    call: CommandCall | None = None
    file: CompiledFile | None = None  # the program that it loaded, or tried to
    needs_colon: bool = False  # its command's name could be read as something else
    failed: bool = False
    paused_at: int | None = None  # the step at which Ctrl-C stopped its run


class Journal:
    def __init__(self, settings: ShellSettings, lang: str) -> None:
        self.settings = settings  # these two as they were at the start
        self.lang = lang
        self.script = ""  # the lecture that this shell was opened from
        self.disk = FileSystem()
        self.on_closing: Callable[[], View] | None = None
        self.entries: list[JournalEntry] = []
        self.current = JournalEntry("")  # the one that is running

    @property
    def sources(self) -> list[str]:
        return [self.script, *(entry.file.unit.source.name for entry in self.entries if entry.file)]

    def begin(self, file: CompiledFile | None, input_text: str | None, seek: int | None) -> None:
        """Record what the command line asked for, as the entries that would do the same."""
        if file:
            self.entries.append(JournalEntry("", file=file, failed=file.unit.failed))
        if input_text:
            self.entries.append(JournalEntry(":input " + " ".join(input_text.split())))
        if file and not file.unit.failed and seek is not None:
            self.entries.append(JournalEntry(f":seek {seek}"))

    @contextmanager
    def recording(self, session: Session, text: str, *, is_reply: bool) -> Iterator[None]:
        """Make an entry of what happens inside. A reply to the shell's own question is not kept."""
        last_stop = session.last_stop
        self.current = entry = JournalEntry(text, session.waiting)
        try:
            yield
        finally:
            self.current = JournalEntry("")
            if _was_interrupted(session, since=last_stop) and text != INTERRUPT:
                entry.paused_at = session.steps
            if entry.call and (text.startswith(":") or not text.strip()):
                entry.needs_colon = _is_ambiguous(session, entry.call)
            if not is_reply and (text.strip() or entry.call or entry.file or entry.is_input):
                self.entries.append(entry)

    @contextmanager
    def continuing(self, session: Session) -> Iterator[None]:
        """Add what happens inside to the last entry, whose move had used up its budget."""
        last_stop = session.last_stop
        self.current = self.entries[-1] if self.entries else JournalEntry("")
        try:
            yield
        finally:
            if _was_interrupted(session, since=last_stop):
                self.current.paused_at = session.steps
            self.current = JournalEntry("")


def _was_interrupted(session: Session, since: StopEvent) -> bool:
    return session.last_stop is not since and session.last_stop.reason is StopReason.INTERRUPTED


def _is_ambiguous(session: Session, call: CommandCall) -> bool:
    try:
        plain = as_command(session, f"{call.command.name} {call.argument}")
    except Exception:  # the entry itself has met it, and reported it
        return True
    return plain is None or plain.is_variable_too
