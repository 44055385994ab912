"""The prompt at the bottom of the screen. It has the ordinary prompt's editor and history."""

from collections.abc import Callable

from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.enums import DEFAULT_BUFFER
from prompt_toolkit.filters import is_searching
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import History
from prompt_toolkit.layout import BufferControl, FormattedTextControl, Window
from prompt_toolkit.layout.processors import AppendAutoSuggestion, TabsProcessor
from prompt_toolkit.widgets import SearchToolbar

from plrepl.common.text import escape_controls
from plrepl.terminal.line_editor import EntryCompleter, EntryLexer
from plrepl.terminal.multiline import EntryEditor, continuation_prompt
from plrepl.terminal.tui.state import ViewState


class CommandLine:
    def __init__(
        self, editor: EntryEditor, state: ViewState, history: History, submit: Callable[[str], None]
    ) -> None:
        def accept(buffer: Buffer) -> bool:
            submit(buffer.text)
            return False  # the buffer does not keep its text

        self._shell = editor.shell
        self._editor = editor
        self._state = state
        self.entry_buffer = Buffer(
            name=DEFAULT_BUFFER,
            completer=EntryCompleter(editor.shell),
            auto_suggest=AutoSuggestFromHistory(),
            history=history,
            accept_handler=accept,
        )
        # Answers have their own history, which is never saved.
        self.answer_buffer = Buffer(multiline=False, accept_handler=accept)
        search = SearchToolbar(backward_search_prompt=" search: ")
        entry_control = BufferControl(
            self.entry_buffer,
            [AppendAutoSuggestion(), TabsProcessor(char1=" ", char2=" ")],
            lexer=EntryLexer(editor),
            search_buffer_control=search.control,
            preview_search=True,
        )
        self._entry, self._answer = (
            Window(control, wrap_lines=True, get_line_prefix=self._line_prefix)
            for control in (entry_control, BufferControl(self.answer_buffer))
        )
        # This window is never drawn. It only holds the focus while single keys are in use.
        self._hidden = Window(FormattedTextControl(focusable=True, show_cursor=False))
        self._search = Window(search.control)
        self.windows = (self._hidden, self._entry, self._answer, self._search)

    def active_window(self) -> Window | None:
        """Return the window that takes the keys, or None while they must wait for an entry."""
        if self._state.is_running:
            return None
        if self._shell.asking:
            return self._answer
        return self._entry if self._state.is_typing else self._hidden

    def visible_window(self) -> Window | None:
        window = self.active_window()
        return None if window is self._hidden else window

    def search_window(self) -> Window | None:
        return self._search if is_searching() else None

    def hints(self) -> list[str]:
        """Return lines that say what an unfinished entry needs, or what Enter alone answers."""
        if last_answer := self._shell.session.last_answer:
            return [escape_controls(f"Enter gives {last_answer} again, as in the last run.")]
        is_editing = self.active_window() is self._entry
        return self._editor.hints(self.entry_buffer.text) if is_editing else []

    def restore_remainder(self) -> None:
        """Put back the text that was not submitted with the last entry."""
        if self._state.is_typing and not self.entry_buffer.text:
            self._editor.restore_remainder(self.entry_buffer)

    def cancel(self) -> None:
        """Clear the entry. If it has several lines, keep it in the history."""
        self._editor.reset()
        self.entry_buffer.reset(append_to_history="\n" in self.entry_buffer.text.strip())

    def _line_prefix(self, line_number: int, wrap_count: int) -> StyleAndTextTuples:
        if wrap_count:  # a prompt may be as wide as a narrow screen, and leave no room for text
            return []
        prompt = " " + self._shell.prompt
        if line_number:
            return continuation_prompt(len(prompt), line_number, wrap_count)
        return [("class:prompt", prompt)]
