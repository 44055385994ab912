"""The ordinary prompt: reads entries from the terminal and passes them to the shell."""

import asyncio
from collections.abc import Callable

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import InMemoryHistory
from prompt_toolkit.utils import is_dumb_terminal

from plrepl.common.text import escape_controls
from plrepl.shell.core import Shell
from plrepl.shell.line_reader import handle_paste
from plrepl.terminal.interrupts import pause_on_interrupt
from plrepl.terminal.line_editor import EntryCompleter, EntryLexer, open_history, theme_style
from plrepl.terminal.multiline import EntryEditor, Submission, continuation_prompt, find_submission
from plrepl.terminal.tools import TerminalTools
from plrepl.views.screen import Screen, styled
from plrepl.views.state import status_text


class Prompt:
    def __init__(self, shell: Shell, screen: Screen) -> None:
        self._shell = shell
        self._screen = screen
        shell.terminal = TerminalTools()
        self._history = open_history()
        self._editor = EntryEditor(shell)
        self._last_submission = Submission("")  # used only on a dumb terminal
        self._entry_prompt: PromptSession[str] = PromptSession(
            lexer=EntryLexer(self._editor),
            completer=EntryCompleter(shell),
            complete_while_typing=False,
            reserve_space_for_menu=5,
            auto_suggest=AutoSuggestFromHistory(),
            history=self._history,
            multiline=True,
            prompt_continuation=continuation_prompt,
            key_bindings=self._editor.key_bindings(),
            style=theme_style(screen.theme),
            include_default_pygments_style=False,
        )
        self._answer_prompt: PromptSession[str] | None = None

    def run(self) -> None:
        """Read and execute entries until the user quits."""
        shell = self._shell
        while not shell.finished:
            try:
                text = self._read()
            except KeyboardInterrupt:
                shell.cancel_prompt(end_of_input=False)
            except EOFError:
                if shell.asking:
                    shell.cancel_prompt(end_of_input=True)
                else:
                    shell.handle(":quit")
            else:
                self._execute(text)
            if shell.full_screen:
                self.run_full_screen()

    def run_full_screen(self, first: Callable[[], None] | None = None) -> None:
        """Run the full-screen view until the user leaves it. It starts by calling `first`."""
        from plrepl.terminal.tui.app import FullScreenView

        FullScreenView(self._shell, self._screen, self._history).run(first)

    def _execute(self, text: str) -> None:
        shell = self._shell
        errors, version = shell.error_count, shell.session.program.version
        with pause_on_interrupt(shell):
            handle_paste(shell, text)
        if "\n" in text and shell.error_count > errors and shell.session.program.version == version:
            hint = "None of that was entered. Up brings it back, so that you can fix it."
            shell.show(styled(hint, "faint"))

    def _read(self) -> str:
        self._screen.end_line()
        if is_dumb_terminal():
            return self._read_without_editor()
        message: StyleAndTextTuples = [("class:prompt", self._shell.prompt)]
        return self._read_answer(message) if self._shell.asking else self._read_entry(message)

    def _read_entry(self, message: StyleAndTextTuples) -> str:
        buffer, status = self._entry_prompt.default_buffer, status_text(self._shell.session)

        def toolbar() -> str:
            return "\n".join(f" {row}" for row in self._editor.hints(buffer.text) or [status])

        def resume() -> None:
            # A remainder may be submitted at once, so it must wait until the prompt can show it.
            asyncio.get_running_loop().call_soon(self._editor.restore_remainder, buffer)

        try:
            return self._entry_prompt.prompt(message, bottom_toolbar=toolbar, pre_run=resume)
        except KeyboardInterrupt:
            self._editor.reset()
            if "\n" in buffer.text.strip():
                self._history.append_string(buffer.text.rstrip())
                self._shell.show(styled("Cancelled. Up brings it back.", "faint"))
            raise

    def _read_answer(self, message: StyleAndTextTuples) -> str:
        """Read the program's input, or a yes or no. These have their own history, never saved."""
        self._answer_prompt = self._answer_prompt or PromptSession(
            history=InMemoryHistory(), style=theme_style(self._screen.theme)
        )
        toolbar = " The program is reading. Ctrl-C pauses it, and Ctrl-D ends its input."
        if last_answer := escape_controls(self._shell.session.last_answer):
            toolbar = f" Enter gives {last_answer} again, as in the last run.\n{toolbar}"
        self._answer_prompt.bottom_toolbar = None if self._shell.question else toolbar
        self._answer_prompt.placeholder = [("class:auto-suggestion", last_answer)]
        return self._answer_prompt.prompt(message)

    def _read_without_editor(self) -> str:
        """Read with no colours or editing keys, for a terminal that cannot move its cursor."""
        prompt = self._shell.prompt
        if self._shell.asking:
            last_answer = escape_controls(self._shell.session.last_answer)
            return input(f"{prompt}[{last_answer}] " if last_answer else prompt)
        continuation = "... ".rjust(len(prompt))
        previous, self._last_submission = self._last_submission, Submission("")
        text = previous.remainder
        if not previous.is_remainder_entered:
            text += input(continuation if text else prompt)
        while not (submission := find_submission(self._shell, text, is_pasted=False)):
            text += "\n" + input(continuation)
        self._last_submission = submission
        return submission.entry
