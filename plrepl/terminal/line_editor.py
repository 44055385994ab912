"""Gives prompt_toolkit's line editor its colours, error marks, completion and history."""

import os
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.layout.utils import explode_text_fragments
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import UserError
from plrepl.common.text import escape_controls
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import as_command
from plrepl.shell.registry import ArgumentKind
from plrepl.terminal.multiline import EntryEditor
from plrepl.views.highlight import highlight_lines
from plrepl.views.themes import THEMES

_MAX_HIGHLIGHTED_LENGTH = 50_000  # characters
_MAX_HISTORY_ENTRY_LENGTH = 100_000  # characters; a larger paste is better kept in a file
_CODE_ARGUMENTS = (ArgumentKind.EXPRESSION, ArgumentKind.STATEMENT, ArgumentKind.LOCATION)
# The words in rich's styles that prompt_toolkit spells differently.
_STYLE_WORDS = {"none": "", "default": "", **{c: f"ansi{c}" for c in ("red", "green", "magenta")}}


def theme_style(theme: str) -> Style:
    """Convert a theme of the views to a prompt_toolkit style."""
    rules = {}
    for name, style in THEMES[theme].items():
        words = style.replace("on #", "bg:#").split()
        rules[name] = " ".join(_STYLE_WORDS.get(word, word) for word in words)
    return Style.from_dict({**rules, "auto-suggestion": rules["faint"] or "italic"})


class EntryLexer(Lexer):
    """Highlights an entry as it is typed, and marks its first error."""

    def __init__(self, editor: EntryEditor) -> None:
        self._editor = editor
        self._shell = editor.shell

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        lines: list[StyleAndTextTuples] = [[("", line)] for line in document.lines]
        # Empty text is skipped, so that the first prompt need not wait for the lexer's patterns.
        if not self._shell.asking and 0 < len(document.text) <= _MAX_HIGHLIGHTED_LENGTH:
            highlighted = self._highlight(document.text)
            lines[: len(highlighted)] = highlighted
        # Later errors may be only consequences of the first.
        for error in self._editor.progress(document.text).mistakes[:1]:
            if 0 <= error.span.line < len(lines):
                lines[error.span.line] = _mark_error(lines[error.span.line], error)
        return lambda number: lines[number] if number < len(lines) else []

    def invalidation_hash(self) -> Hashable:
        return self._editor.is_multiline

    def _highlight(self, text: str) -> list[StyleAndTextTuples]:
        session, command = self._shell.session, ""
        with suppress(UserError):
            if "\n" not in text and (call := as_command(session, text)):
                end = text.index(call.word) + len(call.word)
                command, text = text[:end], text[end:]
                if call.command.takes not in _CODE_ARGUMENTS:
                    return [[("class:command", command), ("", text)]]
        lines: list[StyleAndTextTuples] = [
            # A token that is only half typed is not yet an error.
            [("" if style in ("", "invalid") else f"class:{style}", token) for token, style in line]
            for line in highlight_lines(session.language.lexer, text)
        ]
        return [[("class:command", command), *lines[0]], *lines[1:]]


def _mark_error(line: StyleAndTextTuples, error: Diagnostic) -> StyleAndTextTuples:
    """Return the line with the error underlined, and the message after it."""
    columns = range(error.span.column, error.span.end_column)
    fragments: StyleAndTextTuples = [
        ("class:invalid" if column in columns else style, character)
        for column, (style, character, *_) in enumerate(explode_text_fragments(line), 1)
    ]
    return [*fragments, ("class:error", escape_controls(f"   <- {error.message}"))]


class EntryCompleter(Completer):
    def __init__(self, shell: Shell) -> None:
        self._shell = shell

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterable[Completion]:
        if self._shell.asking:
            return []
        from plrepl.shell.completion import complete

        prefix, candidates = complete(self._shell.session, document.text_before_cursor)
        return [
            Completion(word, -len(prefix), escape_controls(word), escape_controls(description))
            for word, description in candidates
        ]


def open_history() -> History:
    """Open the entries of earlier sessions. If PLREPL_HISTORY is empty, no file is used."""
    state_folder = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
    state_folder = state_folder or os.path.expanduser("~/.local/state")
    path = os.environ.get("PLREPL_HISTORY", os.path.join(state_folder, "plrepl", "history"))
    return _SafeFileHistory(path) if path else InMemoryHistory()


class _SafeFileHistory(FileHistory):
    """Ignores errors in reading and writing the file, so that only the history is lost."""

    def load_history_strings(self) -> Iterable[str]:
        try:
            return list(super().load_history_strings())
        except (OSError, ValueError):
            return []

    def store_string(self, string: str) -> None:
        if len(string) <= _MAX_HISTORY_ENTRY_LENGTH:
            with suppress(OSError, ValueError):
                os.makedirs(os.path.dirname(os.path.abspath(self.filename)), exist_ok=True)
                super().store_string(string)
