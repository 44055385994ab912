"""Files, and the shell itself."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.debugger.opening import open_source
from plrepl.languages.diagnostics import Refusal
from plrepl.languages.pictures import Table
from plrepl.languages.program import Unit
from plrepl.languages.reader import read_source
from plrepl.languages.registry import LANGUAGES
from plrepl.shell import arguments
from plrepl.shell.programs import compile_file, start_program, write_file
from plrepl.shell.registry import Group, Takes, View, command
from plrepl.views.screen import said, stacked
from plrepl.views.source import active_span
from plrepl.views.state import table_view
from plrepl.views.words import counted

if TYPE_CHECKING:
    from plrepl.shell.core import Shell

SHELL = Group.SHELL


@command("load FILE", SHELL, "load gcd.pl0", takes=Takes.FILE)
def load(shell: Shell, name: str) -> View:
    """Load a program in place of all that is here, paused.

    Its content tells the language. If it has errors nothing changes, but edit and reload open it.
    """
    if (path := arguments.path(name)) == "-":
        raise Refusal("the shell is reading standard input already", "name a file")
    opened = compile_file(shell, read_source(path, shell.settings.encoding))
    if opened.unit.failed:
        shell.file = path
    return start_program(shell, opened, afresh=True)


@command("reload", SHELL)
def reload(shell: Shell) -> View:
    """Load the file again, and keep the breakpoints."""
    if shell.file is None:
        raise Refusal("no file has been loaded", "load FILE")
    source = read_source(shell.file, shell.settings.encoding)
    if all(unit.source.name != source.name for unit in _first_units(shell)):
        return start_program(shell, compile_file(shell, source), afresh=True)
    opened = open_source(source, shell.session.lang, shell.settings.options)
    return start_program(shell, opened, afresh=False)


def _first_units(shell: Shell) -> list[Unit]:
    return [event.unit for event in shell.session.timeline.events[:1] if event.unit]


@command("edit", SHELL, outside=True)
def edit(shell: Shell) -> View:
    """Open the file in your editor, and then reload it.

    The editor is the one that VISUAL or EDITOR names. With no file, the entries so far are edited
    as one program.
    """
    from plrepl.shell.editor import edit_file, edit_text

    session = shell.session
    if not shell.settings.interactive:
        raise Refusal("edit needs a terminal", "change the file, and then use reload")
    if shell.file:
        active = active_span(session)
        with shell.lending_terminal():
            edit_file(shell.file, active.line if active else 1)
        return reload(shell)
    text = shell.draft or session.language.saved(session.program.units)

    def keep(edited: str) -> None:
        shell.draft = edited

    with shell.lending_terminal():
        source = edit_text(text, LANGUAGES[session.lang].extension, keep)
    if not source.text.strip() or not shell.draft:
        return said("Nothing is changed.", "faint")
    opened = open_source(source, session.lang, shell.settings.options)
    shell.draft = source.text if opened.unit.failed else ""
    return start_program(shell, opened, afresh=False, carry=False)


@command("save [-f] FILE", SHELL, "save mine.pl0", takes=Takes.FILE, outside=True)
def save(shell: Shell, argument: str) -> View:
    """Write the program and entries so far as one program.

    It never overwrites the loaded file, and asks before it replaces another, unless given -f.
    """
    from plrepl.debugger.files import write_whole

    session = shell.session
    if not argument or argument == "-f":
        raise Refusal(
            "save needs a file's name", f"as in: save mine{LANGUAGES[session.lang].extension}"
        )
    if not session.program.units:
        raise Refusal("there is nothing to save yet", "type a declaration or a statement")
    text = session.language.saved(session.program.units)

    def write(path: str) -> View:
        write_whole(path, text)
        saved = said(f"Saved {counted(len(text.splitlines()), 'line')} to {path}.")
        left_out = [line for line in session.asides() if line.rstrip(";") not in text]
        notes = [f"Left out, as it was typed while a run was paused: {line}" for line in left_out]
        return stacked([saved, *(said(note, "warning") for note in notes)])

    return write_file(shell, argument, write, *(unit.source.name for unit in session.program.units))


@command("reset", SHELL)
def reset(shell: Shell) -> View:
    """Forget the program, its variables and its stops."""
    return _afresh(shell, shell.session.lang)


@command("lang [NAME]", SHELL, "lang simple", takes=Takes.LANGUAGE)
def lang(shell: Shell, name: str) -> View:
    """Start afresh in another language, or list them."""
    if not name:
        here = {shell.session.lang: "(now)"}
        rows = tuple((key, one.title, here.get(key, "")) for key, one in LANGUAGES.items())
        return table_view(Table(("name", "language", ""), rows), shell.look)
    if name == shell.session.lang:
        return said(f"This is {LANGUAGES[name].title} already. reset starts afresh.")
    view = _afresh(shell, name)
    shell.settings = shell.settings._replace(lang=name)
    return view


def _afresh(shell: Shell, name: str) -> View:
    more = (
        "To get the old one back: undo"
        if shell.session.program.units
        else f"For the language: help {name}"
    )
    shell.replace_session(shell.new_session(name), None)
    return said(f"{LANGUAGES[name].title}, on an empty machine. {more}")


@command("quit", SHELL, aliases="q exit", drastic=True)
def quit_(shell: Shell) -> View:
    """Leave. So does Ctrl-D."""
    shell.finished = True
    return None
