"""Commands that show the compiler at work."""

from plrepl.common.errors import CompileError, UserError
from plrepl.languages.compiling.recorder import EventKind
from plrepl.shell.core import Shell
from plrepl.shell.front_end import Slides
from plrepl.shell.registry import ArgumentKind, CommandGroup, View, command


@command(
    "passes [all] [TEXT]",
    CommandGroup.PROGRAM,
    "passes if x > 0 then x := 1",
    takes=ArgumentKind.STATEMENT,
)
def passes(shell: Shell, argument: str) -> View:
    """Watch the compiler at work, forwards and back.

    It shows each token read, the grammar rules open, the symbols entered, the instructions emitted,
    and each jump left open and then patched. With no text it takes the program or the last entry.
    Nothing is run. With 'all', or with no terminal, it prints the whole sequence.
    """
    from plrepl.views.passes import event_list_view, slide_rows

    session, viewport = shell.session, shell.viewport
    everything = argument.split()[:1] == ["all"]
    text = argument.removeprefix("all").strip() if everything else argument
    compilation = session.record_compilation(text)
    unit, events = compilation
    if not events and not unit.failed:
        if session.language.is_machine_code:
            raise UserError(
                "this is machine code, so no compiler has worked on it", "'code' lists it"
            )
        hint = "'run' shows what the stored program lacks"
        raise UserError("the compiler has nothing to translate yet", hint)
    name, lexer = session.address_name, session.language.lexer
    if events and shell.terminal and viewport.styled and not everything:
        minor = (EventKind.TOKEN, EventKind.TABLE)
        slides = Slides(
            len(events),
            lambda index, room: slide_rows(compilation, index, lexer, name, room),
            [index for index, event in enumerate(events) if event.kind not in minor],
        )
        shell.terminal.show_slides(slides, viewport, shell.settings.theme)
    elif events:
        shell.show(event_list_view(compilation, name, viewport))
    if unit.failed:
        raise CompileError(unit.source, unit.diagnostics)
    return None


@command(
    "tree [TEXT]",
    CommandGroup.PROGRAM,
    "tree if x > 0 then x := 1",
    takes=ArgumentKind.STATEMENT,
    yields_to_names=True,
)
def tree(shell: Shell, text: str) -> View:
    """Draw the parse tree that the compiler follows.

    Each token is under the grammar rule that read it, and a rule that read none is left out.
    With no text it takes the program or the last entry. Nothing is run. If your program declares
    the name tree, write :tree.
    """
    from plrepl.debugger.parse_tree import parse_tree
    from plrepl.views.tree import tree_view

    session = shell.session
    if session.language.is_machine_code:
        raise _no_grammar()
    unit, events = session.record_compilation(text, syntax_only=True)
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
