"""Compares the loaded file, as it is on the disk now, with the program in the shell."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.common.errors import UserError
from plrepl.common.reading import is_file, read_source
from plrepl.common.source import Source
from plrepl.common.text import counted
from plrepl.views.screen import styled

if TYPE_CHECKING:
    from plrepl.shell.core import Shell

_MOST_LINES_COMPARED = 10_000


def newer_source(shell: Shell) -> Source | None:
    """The file's text, if it has changed since it was loaded. Raises Refusal."""
    loaded = shell.file_source
    if loaded is None or loaded.name != shell.file or not is_file(loaded.name):
        return None
    source = read_source(loaded.name, shell.settings.encoding)
    return None if _content(source) == _content(loaded) else source


def _content(source: Source) -> str | bytes:
    """The text of an object file is only a listing, made as it was loaded."""
    return source.binary or source.text


def mention_newer_source(shell: Shell) -> None:
    """Say once for each change of the file that the program here is older."""
    try:
        source = newer_source(shell)
    except UserError:  # an editor may be half-way through saving it
        return
    if source and source != shell.mentioned_source:
        shell.mentioned_source = source
        message = (
            f"{source.name} has changed. This is the old text; 'run' or 'start' loads the new."
        )
        shell.show(styled(message, "warning"))


def change_summary(old: Source, new: Source) -> str:
    """Such as `2 lines have changed`."""
    from difflib import SequenceMatcher

    if _content(old) == _content(new):
        return "no line has changed"
    if old.binary or new.binary or len(old.lines) + len(new.lines) > _MOST_LINES_COMPARED:
        return "it has changed"
    edits = SequenceMatcher(None, old.lines, new.lines, autojunk=False).get_opcodes()
    count = sum(max(b - a, d - c) for kind, a, b, c, d in edits if kind != "equal")
    return f"{counted(count, 'line')} changed"


def has_typed_procedures(shell: Shell) -> bool:
    """Whether an entry has added a procedure to the loaded program."""
    program = shell.session.program
    return bool(program.file_name) and any(unit.scopes for unit in program.units[1:])


def has_typed_changes(shell: Shell) -> bool:
    """Whether an entry has replaced a line, a word or a procedure of the loaded program."""
    session = shell.session
    units = [event.unit for event in session.timeline.events if event.unit]
    if not (units and session.program.file_name):
        return False
    first, *later = units
    procedures = {symbol.name for symbol in first.symbols if symbol.body}
    return first.source.name != session.program.file_name or any(
        unit.replaces or (unit.declares and any(s.name in procedures for s in unit.symbols))
        for unit in later
    )
