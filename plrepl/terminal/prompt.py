"""The shell on a terminal."""

import asyncio
from collections.abc import Callable

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import InMemoryHistory
from prompt_toolkit.utils import is_dumb_terminal

from plrepl.common.text import printable
from plrepl.shell.core import Shell
from plrepl.shell.line_reader import handle_paste
from plrepl.terminal.enter_key import HandOver, on_enter
from plrepl.terminal.history import open_history
from plrepl.terminal.interrupts import pausing_on_interrupt
from plrepl.terminal.line_editor import EntryCompleter, EntryLexer, continuation, style_for
from plrepl.terminal.multiline import Editor, entry_keys
from plrepl.terminal.tools import TerminalTools
from plrepl.views.screen import Screen, styled
from plrepl.views.state import status_text


class Prompt:
    def __init__(self, shell: Shell, screen: Screen) -> None:
        self.shell = shell
        self.screen = screen
        shell.terminal = TerminalTools()
        self.history = open_history()
        self._editor = Editor(shell)
        self._handed = HandOver("")  # by the last prompt of a dumb terminal
        self._entries: PromptSession[str] = PromptSession(
            lexer=EntryLexer(self._editor),
            completer=EntryCompleter(shell),
            complete_while_typing=False,
            reserve_space_for_menu=5,
            auto_suggest=AutoSuggestFromHistory(),
            history=self.history,
            multiline=True,
            prompt_continuation=continuation,
            key_bindings=entry_keys(self._editor),
            style=style_for(screen.theme),
            include_default_pygments_style=False,
        )
        self._answers: PromptSession[str] | None = None

    def run(self) -> None:
        while not self.shell.finished:
            self.converse()

    def converse(self) -> None:
        """Take one entry or answer, and carry it out."""
        shell = self.shell
        try:
            text = self._read()
        except KeyboardInterrupt:
            shell.decline(end_of_input=False)
        except EOFError:
            if shell.asking:
                shell.decline(end_of_input=True)
            else:
                shell.handle(":quit")
        else:
            errors, version = shell.errors, shell.session.program.version
            with pausing_on_interrupt(shell):
                handle_paste(shell, text)
            if "\n" in text and shell.errors > errors and shell.session.program.version == version:
                shell.show(styled("None of that was entered. Up brings it back to fix.", "faint"))
        if shell.full_screen:
            self.fill_screen()

    def fill_screen(self, first: Callable[[], None] | None = None) -> None:
        """Hand the shell to the full-screen view, until it is left. `first` is done there."""
        from plrepl.terminal.tui.app import FullScreen

        FullScreen(self.shell, self.screen, self.history).run(first)

    def _read(self) -> str:
        shell = self.shell
        self.screen.end_line()
        if is_dumb_terminal():
            return self._read_plainly()
        message: StyleAndTextTuples = [("class:prompt", shell.prompt)]
        if not shell.asking:
            return self._read_entry(message)
        # Answers have a history of their own, which is not kept.
        self._answers = self._answers or PromptSession(
            history=InMemoryHistory(), style=style_for(self.screen.theme)
        )
        waiting = " The program is reading. Ctrl-C pauses it, and Ctrl-D ends its input."
        if last := printable(shell.session.last_answer):
            waiting = f" Enter gives {last} again, as in the last run.\n{waiting}"
        self._answers.bottom_toolbar = None if shell.question else waiting
        self._answers.placeholder = [("class:auto-suggestion", last)]
        return self._answers.prompt(message)

    def _read_entry(self, message: StyleAndTextTuples) -> str:
        buffer, status = self._entries.default_buffer, status_text(self.shell.session)

        def toolbar() -> str:
            return "\n".join(f" {row}" for row in self._editor.advice(buffer.text) or [status])

        def resume() -> None:
            # A line that is entered at once must wait until the prompt can show it.
            asyncio.get_running_loop().call_soon(self._editor.resume, buffer)

        try:
            return self._entries.prompt(message, bottom_toolbar=toolbar, pre_run=resume)
        except KeyboardInterrupt:
            self._editor.close()
            if "\n" in buffer.text.strip():
                self.history.append_string(buffer.text.rstrip())
                self.shell.show(styled("Cancelled. Up brings it back.", "faint"))
            raise

    def _read_plainly(self) -> str:
        """A terminal that cannot move its cursor gets no editor, and so no colours or keys."""
        prompt = self.shell.prompt
        if self.shell.asking:
            last = printable(self.shell.session.last_answer)
            return input(f"{prompt}[{last}] " if last else prompt)
        more = "... ".rjust(len(prompt))
        (_, text, is_entered), self._handed = self._handed, HandOver("")
        if not is_entered:
            text += input(more if text else prompt)
        while not (handed := on_enter(self.shell, text, line_by_line=True)):
            text += "\n" + input(more)
        self._handed = handed
        return handed.entry
