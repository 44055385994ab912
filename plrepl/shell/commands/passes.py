"""Watching the compiler."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.languages.language import Invalid
from plrepl.languages.passes import Act
from plrepl.shell.registry import Group, Takes, View, command

if TYPE_CHECKING:
    from plrepl.shell.core import Shell


@command("passes [all] [TEXT]", Group.PROGRAM, "passes if x > 0 then x := 1", takes=Takes.STATEMENT)
def passes(shell: Shell, argument: str) -> View:
    """Watch the compiler at work, forwards and back.

    It shows each token read, the grammar rules open, the symbols entered, the instructions emitted,
    and each jump left open and then patched. With no text it takes the program or the last entry.
    Nothing is run. With all, or with no terminal, it prints the whole sequence.
    """
    from plrepl.debugger.compilation import record_entry, record_present
    from plrepl.views.passes import moment_rows, sequence_view

    session, look = shell.session, shell.look
    everything = argument.split()[:1] == ["all"]
    text = argument.removeprefix("all").strip() if everything else argument
    compilation = record_entry(session, text) if text else record_present(session)
    unit, events = compilation
    name, lexer = session.machine.address_name, session.language.lexer
    if events and shell.settings.interactive and look.styled and not everything:
        from plrepl.shell.slides import show_slides

        with shell.lending_terminal():
            show_slides(
                len(events),
                lambda index, room: moment_rows(compilation, index, lexer, name, room),
                [n for n, event in enumerate(events) if event.act not in (Act.TOKEN, Act.WORK)],
                look,
                shell.settings.theme,
            )
    elif events:
        shell.show(sequence_view(compilation, name, look))
    if unit.failed:
        raise Invalid(unit.source, unit.diagnostics)
    return None
