"""Works with the entries in a timeline: keeps their declarations, and adds lines to the last."""

from collections.abc import Callable, Iterable

from plrepl.common.source import Source
from plrepl.debugger.timeline import Timeline, TimelineEvent
from plrepl.languages.compiling.cursor import TokenKind, iter_tokens
from plrepl.languages.language import Context, Language
from plrepl.languages.program import Program, Unit


def declarations(timeline: Timeline, replaced_by: Unit | None = None) -> list[Source]:
    """Return what has been declared since the program, except for names that `replaced_by` has."""
    taken = {symbol.name for symbol in replaced_by.symbols} if replaced_by else set()
    sources: list[Source] = []
    for unit in (event.unit for event in timeline.events if event.unit):
        if unit.is_main:
            sources.clear()
        elif unit.is_declaration and taken.isdisjoint(symbol.name for symbol in unit.symbols):
            sources.append(unit.source)
    return sources


def declare_again(language: Language, timeline: Timeline, sources: Iterable[Source]) -> list[str]:
    """Add earlier declarations to a new run. Return a note for each that no longer compiles."""
    program, machine, notes = timeline.program, timeline.machine, []
    for source in sources:
        context = Context(program, machine, program.globals)
        unit = language.compile_entry(context, source._replace(first_line=program.next_line))
        if unit.failed:
            notes.append(f"Left out, as it no longer compiles: {source.lines[0].strip()}")
        else:
            unit = unit if machine.halted else unit._replace(start=None)
            timeline.record(TimelineEvent(0, unit=unit))
    return notes


def describe_replacement(program: Program, unit: Unit, is_paused: bool) -> list[str]:
    """Return notes on what is lost if `unit` is a new version of a stored program."""
    if not unit.is_replacement:
        return []
    kept = set(unit.line_names.values())
    deleted = (line for line, name in program.line_names.items() if name not in kept)
    notes = [f"Deleted: {program.lines[line].strip()}" for line in deleted]
    if is_paused:
        notes.append("The program has changed, so the paused run is ended.")
    return [*notes, "'undo' takes this back."] if notes else []


def changes_file(timeline: Timeline) -> bool:
    """Return whether an entry has replaced a line, a word or a procedure of the loaded file."""
    units, file_name = [e.unit for e in timeline.events if e.unit], timeline.program.file_name
    if not (units and file_name):
        return False
    first, *later = units
    procedures = {symbol.name for symbol in first.symbols if symbol.body}
    return first.source.name != file_name or any(
        unit.is_replacement
        or (unit.is_declaration and any(s.name in procedures for s in unit.symbols))
        for unit in later
    )


# ---- Joining a line to the last entry, as when `else` follows an `if` that has run already


def last_extensible(language: Language, timeline: Timeline) -> int | None:
    """Return the index of the last event, not counting comments, if more lines can join it."""
    if timeline.applied < len(timeline.events):
        return None
    for index in reversed(range(timeline.applied)):
        event = timeline.events[index]
        if not event.text or not event.unit or event.unit.is_replacement or event.unit.is_closed:
            return None
        if next(iter_tokens(language.lexer(), event.unit.source)).kind is not TokenKind.END:
            return index
    return None


def compile_joined(language: Language, timeline: Timeline, text: str) -> Unit | None:
    """Compile the last entry with `text` after it, in the state from before that entry."""
    index = last_extensible(language, timeline)
    if index is None:
        return None
    program, frame = timeline.program, timeline.events[index].frame
    joined = "\n".join([*(event.text for event in timeline.events[index:]), text])
    with timeline.preserve_position():
        timeline.go_before(index)
        scope = timeline.inspector.scope_of(frame) if frame else program.globals
        context = Context(program, timeline.machine, scope)
        return language.compile_entry(context, Source(joined, "", program.next_line))


class RepeatFilter:
    """Holds back a joined entry's output for as long as it only repeats what has been shown."""

    def __init__(self, shown: str, write: Callable[[str], None]) -> None:
        self.taken_back = ""  # what was shown, if the new run does not repeat it
        self._shown = shown
        self._write = write
        self._buffer = ""

    def write(self, text: str) -> None:
        self._buffer += text
        if len(self._buffer) >= len(self._shown):
            self.flush()

    def flush(self) -> None:
        if not self._buffer.startswith(self._shown):
            self.taken_back, self._shown = self._shown, ""
        if new := self._buffer.removeprefix(self._shown):
            self._write(new)
        self._buffer = self._shown = ""
