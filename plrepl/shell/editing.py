"""The parts of the line editor: colours, completion, and what Enter does."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from prompt_toolkit.buffer import Buffer
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import has_focus
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style

from plrepl.languages.diagnostics import Refusal
from plrepl.languages.language import Language
from plrepl.languages.printable import printable
from plrepl.shell.completion import complete
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import as_command
from plrepl.shell.gathering import blocks_opened, words_of
from plrepl.shell.registry import Takes
from plrepl.views.highlight import coloured_lines
from plrepl.views.themes import THEMES

INDENT = "  "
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
    def __init__(self, shell: Shell) -> None:
        self._shell = shell

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        lines: list[StyleAndTextTuples] = [[("", line)] for line in document.lines]
        # An empty line is left alone, so the first prompt need not wait for the lexer's patterns.
        if not self._shell.asking and 0 < len(document.text) <= _LONGEST_COLOURED:
            coloured = self._coloured(document.text)
            lines[: len(coloured)] = coloured
        return lambda number: lines[number] if number < len(lines) else []

    def _coloured(self, text: str) -> list[StyleAndTextTuples]:
        session, head = self._shell.session, ""
        with suppress(Refusal):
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


def entry_keys(shell: Shell, buffer: str | Buffer = "DEFAULT_BUFFER") -> KeyBindings:
    keys, focused = KeyBindings(), has_focus(buffer)

    @keys.add("enter", filter=focused)
    def _enter(event: KeyPressEvent) -> None:
        entry = event.current_buffer
        entry.complete_state = None
        document = entry.document
        if (document.on_last_line and is_given_up(document.lines)) or not shell.is_unfinished(
            entry.text
        ):
            entry.text = entry.text.rstrip()
            entry.validate_and_handle()
        else:
            _new_line(shell, entry)

    @keys.add("escape", "enter", filter=focused)
    def _add_line(event: KeyPressEvent) -> None:
        _new_line(shell, event.current_buffer)

    @keys.add("<any>", filter=focused)
    def _type(event: KeyPressEvent) -> None:
        if event.data.isprintable():
            _dedent_closer(shell, event.current_buffer, event.data)

    return keys


def is_given_up(lines: Sequence[str]) -> bool:
    """An empty line ends an unfinished entry. A longer one takes two, as one may be layout."""
    return not "".join(lines[-1:] if len(lines) <= 2 else lines[-2:]).strip()


def _new_line(shell: Shell, entry: Buffer) -> None:
    """Indent as deep as the open blocks. After an unfinished first line, go in one step more."""
    language, lines = shell.session.language, entry.document.text_before_cursor.split("\n")
    depth = sum(blocks_opened(language, line) for line in lines)
    hanging = blocks_opened(language, lines[0]) <= 0 and not lines[0][:1].isdigit()
    dangling = len(lines) > 1 and _dangles(language, lines[-1])
    entry.insert_text("\n" + INDENT * max(depth + hanging + dangling, 0))


def _dangles(language: Language, line: str) -> bool:
    """Whether a line ends in a word such as `then`, whose statement is on the next."""
    last = "".join(words_of(line)[-1:])
    return last in ("then", "else", "do") and last in language.keywords


def _dedent_closer(shell: Shell, entry: Buffer, typed: str) -> None:
    """Type a character. A line steps out as its first word becomes `end`, and back as it grows."""
    language, row = shell.session.language, entry.document.cursor_position_row
    dangling = row > 1 and _dangles(language, entry.document.lines[row - 1])
    closes = language.closes + language.opens * dangling
    before = entry.document.current_line_before_cursor
    was, now = (words_of(text)[:1] for text in (before, before + typed))
    closed, closing = (any(word in closes for word in words) for words in (was, now))
    if closing != closed and row:
        entry.delete_before_cursor(len(before))
        entry.insert_text(before.removeprefix(INDENT) if closing else INDENT + before)
    entry.insert_text(typed)
