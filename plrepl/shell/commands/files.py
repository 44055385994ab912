"""Commands that load and save files, and start or leave the shell."""

from plrepl.common.errors import UserError
from plrepl.common.reading import read_source
from plrepl.common.source import Source
from plrepl.common.text import pluralize
from plrepl.common.writing import write_atomically
from plrepl.debugger.source_file import change_summary
from plrepl.languages.inspecting.pictures import Table
from plrepl.languages.registry import LANGUAGES
from plrepl.lessons.examples import find_example, is_example
from plrepl.shell import arguments
from plrepl.shell.core import Shell
from plrepl.shell.programs import compile_file, reload_program, start_program, write_file
from plrepl.shell.registry import ArgumentKind, CommandGroup, View, command
from plrepl.views.screen import join_lines, styled
from plrepl.views.state import table_view

SHELL = CommandGroup.SHELL


@command("load FILE", SHELL, "load gcd.pl0", takes=ArgumentKind.FILE)
def load(shell: Shell, name: str) -> View:
    """Load a program in place of all that is here, paused.

    The language is detected. If the file has errors nothing changes, but 'edit' opens it.
    The lessons' files, such as examples/scopes.pl0, load from any folder.
    """
    if (path := arguments.parse_path(name)) == "-":
        raise UserError("the shell is reading standard input already", "name a file")
    if example := find_example(path):
        shell.show(styled(f"This is the {path} that comes with plrepl.", "faint"))
        path = example
    file = compile_file(shell, read_source(path, shell.settings.encoding))
    if file.unit.failed:
        shell.session.file.path = path
    return start_program(shell, file, new_session=True)


@command("reload", SHELL)
def reload(shell: Shell) -> View:
    """Load the file again, and keep the breakpoints."""
    return reload_program(shell, shell.session.file.read())


@command("edit", SHELL, outside=True)
def edit(shell: Shell) -> View:
    """Open the file in your editor, and then reload it.

    The editor is the one that VISUAL or EDITOR names. With no file, the entries so far are edited
    as one program.
    """
    session, terminal = shell.session, shell.terminal
    if terminal is None or not shell.settings.interactive:
        raise UserError("'edit' needs a terminal", "change the file, and then use 'reload'")
    if session.file.path and not is_example(session.file.path):
        active = session.active_span()
        terminal.edit_file(session.file.path, active.line if active else 1)
        return reload(shell)
    text = shell.draft or session.language.to_source(session.program.units)

    def keep(edited: str) -> None:
        shell.draft = edited

    source = terminal.edit_text(text, LANGUAGES[session.lang].extension, keep)
    if not source.text.strip() or not shell.draft:
        return styled("Nothing is changed.", "faint")
    shell.show(styled(f"Loading the edited text: {change_summary(Source(text), source)}.", "hint"))
    file = session.compile_file(source)
    if not file.unit.failed:
        shell.draft, session.file.path = "", None
    return start_program(shell, file, new_session=False, keep_declarations=False)


@command("save [-f] FILE", SHELL, "save mine.pl0", takes=ArgumentKind.FILE, outside=True)
def save(shell: Shell, argument: str) -> View:
    """Write the program and entries so far as one program.

    It never overwrites the loaded file, and asks before it replaces another, unless given -f.
    It warns if the saved program does not do what the entries did.
    """
    from plrepl.debugger.saving import saving_warnings

    session = shell.session
    if not argument or argument == "-f":
        hint = f"as in: save mine{LANGUAGES[session.lang].extension}"
        raise UserError("'save' needs a file's name", hint)
    if not session.program.units:
        raise UserError("there is nothing to save yet", "type a declaration or a statement")
    text = session.language.to_source(session.program.units)

    def write(path: str) -> View:
        write_atomically(path, text)
        saved = styled(f"Saved {pluralize(len(text.splitlines()), 'line')} to {path}.")
        shell.saved_text = text
        warnings = [styled(warning, "warning") for warning in saving_warnings(session, text)]
        return join_lines([saved, *warnings])

    return write_file(shell, argument, write, *(unit.source.name for unit in session.program.units))


@command("reset", SHELL)
def reset(shell: Shell) -> View:
    """Forget the program, its variables and its stops."""
    return _start_empty(shell, shell.session.lang)


@command("lang [NAME]", SHELL, "lang simple", takes=ArgumentKind.LANGUAGE)
def lang(shell: Shell, name: str) -> View:
    """Start again in another language, or list them."""
    if not name:
        marks = {shell.session.lang: "(now)"}
        rows = tuple((key, entry.title, marks.get(key, "")) for key, entry in LANGUAGES.items())
        return table_view(Table(("name", "language", ""), rows), shell.viewport)
    if name == shell.session.lang:
        return styled(f"This is {LANGUAGES[name].title} already. 'reset' starts again.")
    view = _start_empty(shell, name)
    shell.settings = shell.settings._replace(lang=name)
    return view


def _start_empty(shell: Shell, name: str) -> View:
    had_program = bool(shell.session.program.units)
    advice = "To get the old one back: undo" if had_program else f"For the language: help {name}"
    shell.replace_session(shell.new_session(name))
    return styled(f"{LANGUAGES[name].title}, on an empty machine. {advice}")


@command("quit", SHELL, aliases="q exit", irreversible=True)
def quit_(shell: Shell) -> View:
    """Leave. So does Ctrl-D.

    On a terminal it asks first, if you have changed the loaded program and not saved it.
    """

    def leave() -> View:
        shell.finished = True
        return None

    if not (shell.settings.interactive and _has_unsaved_changes(shell)):
        return leave()
    warning = "Your changes to the program are not saved. 'save FILE' keeps them."
    shell.show(styled(warning, "warning"))
    shell.ask("Quit and lose them?", leave, at_end_of_input="yes")
    return None


def _has_unsaved_changes(shell: Shell) -> bool:
    session = shell.session
    program = session.program
    has_new_procedures = program.file_name and any(unit.scopes for unit in program.units[1:])
    if shell.draft or not (session.has_typed_changes or has_new_procedures):
        return bool(shell.draft)
    try:
        return session.language.to_source(session.program.units) != shell.saved_text
    except UserError:  # there is no way to save them
        return False
