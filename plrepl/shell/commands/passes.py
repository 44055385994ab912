"""Watching the compiler."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.common.errors import CompileError, UserError
from plrepl.languages.compiling.recorder import EventKind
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

    session, viewport = shell.session, shell.viewport
    everything = argument.split()[:1] == ["all"]
    text = argument.removeprefix("all").strip() if everything else argument
    compilation = record_entry(session, text) if text else record_present(session)
    unit, events = compilation
    if not events and not unit.failed:
        if session.language.is_machine_code:
            raise UserError(
                "this is machine code, so no compiler has worked on it", "code lists it"
            )
        hint = "'run' shows what the stored program lacks"
        raise UserError("the compiler has nothing to translate yet", hint)
    name, lexer = session.machine.address_name, session.language.lexer
    if events and shell.settings.interactive and viewport.styled and not everything:
        from plrepl.terminal.slides import show_slides

        with shell.lending_terminal():
            show_slides(
                len(events),
                lambda index, room: moment_rows(compilation, index, lexer, name, room),
                [
                    n
                    for n, event in enumerate(events)
                    if event.kind not in (EventKind.TOKEN, EventKind.WORK)
                ],
                viewport,
                shell.settings.theme,
            )
    elif events:
        shell.show(sequence_view(compilation, name, viewport))
    if unit.failed:
        raise CompileError(unit.source, unit.diagnostics)
    return None


@command(
    "tree [TEXT]",
    Group.PROGRAM,
    "tree if x > 0 then x := 1",
    takes=Takes.STATEMENT,
    gives_way=True,
)
def tree(shell: Shell, text: str) -> View:
    """Draw the parse tree that the compiler follows.

    Each token stands under the grammar rule that read it, and a rule that read none is left out.
    With no text it takes the program or the last entry. Nothing is run. If your program declares
    the name tree, write :tree.
    """
    from plrepl.debugger.compilation import record_entry, record_present
    from plrepl.debugger.parse_tree import parse_tree
    from plrepl.views.tree import tree_view

    session = shell.session
    if session.language.is_machine_code:
        raise _no_grammar()
    if text:
        unit, events = record_entry(session, text, syntax_only=True)
    else:
        unit, events = record_present(session, syntax_only=True)
    if unit.failed:
        raise CompileError(unit.source, unit.diagnostics)
    root = parse_tree(events)
    if root is None:
        raise UserError("there is no statement to draw", "type one after 'tree'")
    if not any(event.rule for event in events):  # a language's own listing was loaded
        raise _no_grammar()
    # Where lines carry numbers of their own, a second number would only mislead.
    numbered = "\n" in unit.source.text.strip() and not unit.line_names
    return tree_view(root, shell.viewport, numbered=numbered)


def _no_grammar() -> UserError:
    hint = "'code' lists it; 'tree' works on a source language, as after 'lang pl0'"
    return UserError("this is machine code, which has no grammar and so no parse tree", hint)
