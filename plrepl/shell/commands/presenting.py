"""Commands for presenting: recording a lecture, and the full-screen view."""

import os

from plrepl.common.errors import UserError
from plrepl.common.reading import MAX_FILE_BYTES
from plrepl.common.writing import write_atomically
from plrepl.shell.core import Shell
from plrepl.shell.programs import write_file
from plrepl.shell.registry import ArgumentKind, CommandGroup, View, command
from plrepl.views.screen import join_lines, styled

SHELL = CommandGroup.SHELL


@command("record [-f] FILE|off", SHELL, "record demo.md", takes=ArgumentKind.FILE, outside=True)
def record(shell: Shell, argument: str) -> View:
    """Write all that you have done here as a lecture script.

    'plrepl lecture FILE' plays it again, with the same input and programs. As your first entry, it
    writes the script when you leave, or at 'record off'. It never overwrites a loaded file, and
    asks before it replaces another, unless given -f.
    """
    from plrepl.shell.recording import is_recorded, script_of

    if argument.lower() in ("off", "stop"):
        return _stop_recording(shell)
    if argument.lower() in ("", "-f", "on", "start"):
        raise UserError("'record' needs a file's name", "as in: record demo.md")

    def write(path: str) -> View:
        title, _ = os.path.splitext(os.path.basename(path))
        text = script_of(shell.journal, " ".join(title.split()))
        if len(text.encode("utf-8", "replace")) > MAX_FILE_BYTES:
            raise UserError("the script would be over the limit of 5 MB, and could not be played")
        write_atomically(path, text)
        if count := sum(map(is_recorded, shell.journal.entries)):
            entries = "1 entry" if count == 1 else f"{count:,} entries"
            return styled(f"Recorded the {entries} so far. To play: plrepl lecture {path}")
        shell.journal.on_closing = lambda: write_again(path)
        notice = f"Recording. What you do is written to {path} at 'record off', or at the end."
        return styled(notice)

    def write_again(path: str) -> View:
        done_anything = any(map(is_recorded, shell.journal.entries))
        return record(shell, f'-f "{path}"') if done_anything else None

    return write_file(shell, argument, write, *shell.journal.sources)


def _stop_recording(shell: Shell) -> View:
    if (write := shell.journal.on_closing) is None:
        hint = "'record FILE' writes all that you have done so far"
        raise UserError("nothing is being recorded", hint)
    written = write()
    shell.journal.on_closing = None
    return join_lines([styled("Recording has stopped."), written or styled("Nothing was entered.")])


@command("tui", SHELL, outside=True)
def tui(shell: Shell) -> View:
    """Switch to the full-screen view, or back.

    It shows the source, the code, the machine, the variables and the output at once. Single keys
    move through the run: ? lists them, and q comes back here with nothing lost.
    """
    if not shell.settings.interactive or not shell.viewport.styled:
        hint = "'list', 'code', 'memory' and 'vars' show the same, one at a time"
        raise UserError("the full-screen view needs a terminal that can move its cursor", hint)
    shell.full_screen = not shell.full_screen
    return None
