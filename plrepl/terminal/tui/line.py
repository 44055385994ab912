"""The prompt at the foot of the screen: the ordinary line editor, with the ordinary history."""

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

from plrepl.common.text import printable
from plrepl.terminal.line_editor import EntryCompleter, EntryLexer, continuation
from plrepl.terminal.multiline import Editor
from plrepl.terminal.tui.state import State


class Line:
    def __init__(
        self, editor: Editor, state: State, history: History, accept: Callable[[str], None]
    ) -> None:
        def accepted(buffer: Buffer) -> bool:
            accept(buffer.text)
            return False

        self._shell = shell = editor.shell
        self._editor = editor
        self._state = state
        self.entry = Buffer(
            name=DEFAULT_BUFFER,
            completer=EntryCompleter(shell),
            auto_suggest=AutoSuggestFromHistory(),
            history=history,
            accept_handler=accepted,
        )
        # Answers have a history of their own, which is not kept.
        self.answer = Buffer(multiline=False, accept_handler=accepted)
        search = SearchToolbar(backward_search_prompt=" search: ")
        control = BufferControl(
            self.entry,
            [AppendAutoSuggestion(), TabsProcessor(char1=" ", char2=" ")],
            lexer=EntryLexer(editor),
            search_buffer_control=search.control,
            preview_search=True,
        )
        self._entry, self._answer = (
            Window(each, wrap_lines=True, get_line_prefix=self._prefix)
            for each in (control, BufferControl(self.answer))
        )
        # It only holds the focus while keys act singly, and is never drawn.
        self._idle = Window(FormattedTextControl(focusable=True, show_cursor=False))
        self._search = Window(search.control)
        self.windows = (self._idle, self._entry, self._answer, self._search)

    def window(self) -> Window | None:
        """The one that keys should go to. While an entry is at work, they have to wait."""
        if self._state.running:
            return None
        if self._shell.asking:
            return self._answer
        return self._entry if self._state.typing else self._idle

    def shown_window(self) -> Window | None:
        window = self.window()
        return None if window is self._idle else window

    def advice(self) -> list[str]:
        """What an unfinished entry is waiting for, or what Enter alone would answer."""
        if last := self._shell.session.last_answer:
            return [printable(f"Enter gives {last} again, as in the last run.")]
        return self._editor.advice(self.entry.text) if self.window() is self._entry else []

    def resume(self) -> None:
        """Put back the text that an entry has kept for after it."""
        if self._state.typing and not self.entry.text:
            self._editor.resume(self.entry)

    def cancel(self) -> None:
        """Clear the entry. One of several lines stays in the history."""
        self._editor.close()
        self.entry.reset(append_to_history="\n" in self.entry.text.strip())

    def search_window(self) -> Window | None:
        return self._search if is_searching() else None

    def _prefix(self, line: int, wraps: int) -> StyleAndTextTuples:
        prompt = " " + self._shell.prompt
        if line or wraps:
            # A prompt may be as wide as a narrow screen, and the text must get somewhere.
            return [] if wraps else continuation(len(prompt), line, wraps)
        return [("class:prompt", prompt)]
