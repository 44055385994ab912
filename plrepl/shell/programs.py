"""Bringing a file into the shell, and writing one from it."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from plrepl.debugger.opening import Opened, open_source
from plrepl.languages.diagnostics import Refusal, in_source_order
from plrepl.languages.language import Invalid
from plrepl.languages.source import Source
from plrepl.shell import arguments
from plrepl.shell.registry import View
from plrepl.views.screen import said
from plrepl.views.words import counted

if TYPE_CHECKING:
    from plrepl.shell.core import Shell

_MOST_FINDINGS = 3


def compile_file(shell: Shell, source: Source) -> Opened:
    """In the language that was chosen, if the file is in it; or else in the one it looks like."""
    options, current = shell.settings.options, shell.session.lang
    chosen = open_source(source, current, options) if shell.settings.lang else None
    if chosen and not chosen.unit.failed:
        return chosen
    with suppress(Refusal):
        detected = open_source(source, None, options)
        if not chosen or not detected.unit.failed:
            return detected
    return chosen or open_source(source, current, options)


def start_program(shell: Shell, opened: Opened, *, afresh: bool, carry: bool = True) -> View:
    """Pause before the first statement. Unless `afresh`, the stops stay.

    So do the declarations typed since the last program, if they are to be carried.
    """
    unit, shell.journal.now.opened = opened.unit, opened
    if unit.failed:
        raise Invalid(unit.source, unit.diagnostics)
    shell.show_diagnostics(unit.source, unit.diagnostics)
    _show_findings(shell, opened)
    session = shell.new_session(opened.name) if afresh else shell.session
    if afresh and not shell.session.program.units:
        session.queue_input(" ".join(shell.session.machine.tape))
    events = session.timeline.events
    edits = sum(bool(event.text and event.unit and event.unit.replaces) for event in events)
    stop = session.load(unit, session.declarations(but_for=unit) if carry else ())
    if afresh:
        shell.replace_session(session, unit.source.name or None)
    elif edits and carry:
        note = (
            f"The file takes the place of {counted(edits, 'change')} typed here; Up recalls them."
        )
        stop = stop._replace(notes=(note, *stop.notes))
    return shell.report(stop)


def _show_findings(shell: Shell, opened: Opened) -> None:
    """What `plrepl check` would say. Faulty machine code can be stepped all the same."""
    _, language, unit = opened
    if remark := language.remark(unit):
        shell.show(said(remark, "faint"))
    found = in_source_order(d for d in language.verify(unit) if d not in unit.diagnostics)
    shell.show_diagnostics(unit.source, found[:_MOST_FINDINGS])
    if more := len(found[_MOST_FINDINGS:]):
        shell.show(said(f"... and {more:,} more; plrepl check lists them all.", "fold"))


def write_file(shell: Shell, argument: str, write: Callable[[str], View], *sources: str) -> View:
    """Call `write` with the path in `[-f] FILE`, once it is clear that nothing will be lost."""
    from plrepl.debugger.files import destination, refuse_to_overwrite
    from plrepl.shell.core import Question

    forced = argument.startswith("-f ")
    path = arguments.path(argument.removeprefix("-f ").strip())
    refuse_to_overwrite(path, shell.file or "", shell.settings.options.dialect or "", *sources)
    if forced or not os.path.isfile(destination(path)):
        return write(path)
    if not shell.settings.interactive:
        raise Refusal(
            f"{path} exists, and is left as it is", "put -f before its name to replace it"
        )
    shell.question = Question(f"Replace {path}? (y/n) ", lambda: write(path))
    return None
