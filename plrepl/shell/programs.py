"""Loads programs into the shell, and writes files from it."""

import os
from collections.abc import Callable
from contextlib import suppress

from plrepl.common.diagnostics import in_source_order
from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.common.writing import refuse_to_overwrite, resolve_destination
from plrepl.debugger.source_file import change_summary
from plrepl.running.loader import CompiledFile, compile_source
from plrepl.shell import arguments
from plrepl.shell.core import Shell
from plrepl.shell.registry import View
from plrepl.views.screen import styled

_MAX_FINDINGS = 3


def compile_file(shell: Shell, source: Source) -> CompiledFile:
    """Compile in the chosen language if the file is in it, or else in the one it looks like."""
    options, current = shell.settings.options, shell.session.lang
    chosen = compile_source(source, current, options) if shell.settings.lang else None
    if chosen and not chosen.unit.failed:
        return chosen
    with suppress(UserError):
        detected = compile_source(source, None, options)
        if not chosen or not detected.unit.failed:
            return detected
    return chosen or compile_source(source, current, options)


def reload_program(shell: Shell, source: Source, *, run: bool = False) -> View:
    """Start the loaded file's new text, and say how much of it is new."""
    session = shell.session
    if session.file.source and session.file.source.name == source.name:
        summary = change_summary(session.file.source, source)
        shell.show(styled(f"Loading {source.name} again: {summary}.", "hint"))
    if session.program.file_name != source.name:  # it has never compiled
        return start_program(shell, compile_file(shell, source), new_session=True, run=run)
    file = session.compile_file(source)
    if session.has_typed_changes and not file.unit.failed:
        note = "The file takes the place of the changes typed here; Up recalls them."
        shell.show(styled(note, "warning"))
    return start_program(shell, file, new_session=False, run=run)


def start_program(
    shell: Shell,
    file: CompiledFile,
    *,
    new_session: bool,
    keep_declarations: bool = True,
    run: bool = False,
) -> View:
    """Load a program, and pause at its start or `run` it. A new session has no breakpoints."""
    unit, shell.journal.current.file = file.unit, file
    if not unit.failed:  # or else `load_file` reports its errors
        shell.show_diagnostics(unit.source, unit.diagnostics)
        _show_findings(shell, file)
    if new_session and not unit.failed:
        session = shell.new_session(file.language_name)
        session.file.path = unit.source.name or None
        if not shell.session.program.units:
            session.queue_input(shell.session.all_input)
        shell.replace_session(session)
    return shell.report(shell.session.load_file(file, keep_declarations=keep_declarations, run=run))


def _show_findings(shell: Shell, file: CompiledFile) -> None:
    """Show what `plrepl check` would say. Faulty machine code can still be stepped."""
    _, language, unit = file
    if note := language.detection_note(unit):
        shell.show(styled(note, "faint"))
    findings = in_source_order(d for d in language.verify(unit) if d not in unit.diagnostics)
    shell.show_diagnostics(unit.source, findings[:_MAX_FINDINGS])
    if more := len(findings[_MAX_FINDINGS:]):
        shell.show(styled(f"... and {more:,} more; 'plrepl check' lists them all.", "fold"))


def write_file(shell: Shell, argument: str, write: Callable[[str], View], *sources: str) -> View:
    """Call `write` with the path in `[-f] FILE`, once it is clear that nothing will be lost."""
    forced = argument.startswith("-f ")
    path = arguments.parse_path(argument.removeprefix("-f ").strip())
    loaded, dialect = shell.session.file.path or "", shell.settings.options.dialect or ""
    refuse_to_overwrite(path, loaded, dialect, *sources)
    if forced or not os.path.isfile(resolve_destination(path)):
        return write(path)
    if not shell.settings.interactive:
        hint = "put -f before its name to replace it"
        raise UserError(f"{path} exists, and is left as it is", hint)
    shell.ask(f"Replace {path}?", lambda: write(path))
    return None
