"""The parts of the line editor: colours, marks on mistakes, and completion."""

from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.layout.utils import explode_text_fragments
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import UserError
from plrepl.common.text import printable
from plrepl.shell.completion import complete
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import as_command
from plrepl.shell.registry import Takes
from plrepl.terminal.multiline import Editor
from plrepl.views.highlight import coloured_lines
from plrepl.views.themes import THEMES

_LONGEST_COLOURED = 50_000  # characters
_IN_THE_LANGUAGE = (Takes.EXPRESSION, Takes.STATEMENT, Takes.LOCATION)
_WORDS = {"none": "", "default": "", **{c: f"ansi{c}" for c in ("red", "green", "magenta")}}


def style_for(theme: str) -> Style:
    """The theme of the views, in prompt_toolkit's terms."""
    rules = {
        name: " ".join(_WORDS.get(word, word) for word in style.replace("on #", "bg:#").split())
        for name, style in THEMES[theme].items()
    }
    return Style.from_dict({**rules, "auto-suggestion": rules["faint"] or "italic"})


def continuation(width: int, line: int, wraps: int) -> StyleAndTextTuples:
    return [("class:faint", " " * width if wraps else "... ".rjust(width))]


class EntryLexer(Lexer):
    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._shell = editor.shell

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        lines: list[StyleAndTextTuples] = [[("", line)] for line in document.lines]
        # An empty line is left alone, so the first prompt need not wait for the lexer's patterns.
        if not self._shell.asking and 0 < len(document.text) <= _LONGEST_COLOURED:
            coloured = self._coloured(document.text)
            lines[: len(coloured)] = coloured
        # Later errors may only follow from the first.
        for found in self._editor.progress(document.text).mistakes[:1]:
            if 0 <= found.span.line < len(lines):
                lines[found.span.line] = _marked(lines[found.span.line], found)
        return lambda number: lines[number] if number < len(lines) else []

    def invalidation_hash(self) -> Hashable:
        return self._editor.is_open

    def _coloured(self, text: str) -> list[StyleAndTextTuples]:
        session, head = self._shell.session, ""
        with suppress(UserError):
            if "\n" not in text and (call := as_command(session, text)):
                end = text.index(call.word) + len(call.word)
                head, text = text[:end], text[end:]
                if call.command.takes not in _IN_THE_LANGUAGE:
                    return [[("class:command", head), ("", text)]]
        lines: list[StyleAndTextTuples] = [
            # Half a token is not yet a mistake.
            [(f"class:{style}" if style not in ("", "invalid") else "", t) for t, style in line]
            for line in coloured_lines(session.language.lexer, text)
        ]
        return [[("class:command", head), *lines[0]], *lines[1:]]


def _marked(line: StyleAndTextTuples, found: Diagnostic) -> StyleAndTextTuples:
    """The line with its mistake underlined, and the message after it."""
    columns = range(found.span.column, found.span.end_column)
    marked: StyleAndTextTuples = [
        ("class:invalid" if column in columns else style, character)
        for column, (style, character, *_) in enumerate(explode_text_fragments(line), 1)
    ]
    return [*marked, ("class:error", printable(f"   <- {found.message}"))]


class EntryCompleter(Completer):
    def __init__(self, shell: Shell) -> None:
        self._shell = shell

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterable[Completion]:
        if self._shell.asking:
            return []
        typed, found = complete(self._shell.session, document.text_before_cursor)
        return [
            Completion(word, -len(typed), printable(word), printable(remark))
            for word, remark in found
        ]
