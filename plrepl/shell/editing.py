"""The parts of the line editor: colours, completion, and what Enter does."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress

from prompt_toolkit.buffer import Buffer
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import has_focus
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.layout.utils import explode_text_fragments
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style

from plrepl.languages.diagnostics import Diagnostic, Refusal
from plrepl.languages.language import Language
from plrepl.languages.printable import printable
from plrepl.shell.completion import complete
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import as_command
from plrepl.shell.enter_key import HandOver, on_enter
from plrepl.shell.gathering import words_of
from plrepl.shell.progress import FINISHED, Progress, Stage
from plrepl.shell.registry import Takes
from plrepl.views.highlight import coloured_lines
from plrepl.views.themes import THEMES

INDENT = "  "
_LONGEST_COLOURED = 50_000  # characters
_LONGEST_CHECKED = 10_000  # characters; it is compiled again at each key, except on its last line
_IN_THE_LANGUAGE = (Takes.EXPRESSION, Takes.STATEMENT, Takes.LOCATION)
_WORDS = {"none": "", "default": "", **{c: f"ansi{c}" for c in ("red", "green", "magenta")}}


def style_for(theme: str) -> Style:
    """The theme of the views, in prompt_toolkit's terms."""
    rules = {
        name: " ".join(_WORDS.get(word, word) for word in style.split())
        for name, style in THEMES[theme].items()
    }
    return Style.from_dict({**rules, "auto-suggestion": rules["faint"] or "italic"})


def continuation(width: int, line: int, wraps: int) -> StyleAndTextTuples:
    return [("class:faint", " " * width if wraps else "... ".rjust(width))]


class Editor:
    """The state of an entry that is being typed over several lines."""

    def __init__(self, shell: Shell) -> None:
        self.shell = shell
        self._kept: HandOver | None = None
        self.is_open = False  # Enter has added a line to this entry
        self._checked: tuple[str, Progress] = ("", FINISHED)

    def press_enter(self, entry: Buffer) -> None:
        """Hand the entry over, or go on at its end, wherever the cursor was."""
        entry.complete_state = None
        lines = entry.document.lines
        if not entry.document.on_last_line and not lines[-1].strip():
            # An earlier line has been corrected. The empty last one is not meant to end the entry.
            entry.text = entry.text.rstrip()
        self.is_open &= len(lines) > 1
        if handed := on_enter(self.shell, entry.text, line_by_line=self.is_open):
            self._kept, self.is_open, self._checked = handed, False, ("", FINISHED)
            entry.text = handed.entry
            entry.validate_and_handle()
        else:
            entry.cursor_position = len(entry.text)
            self.add_line(entry)

    def add_line(self, entry: Buffer) -> None:
        lines = entry.document.text_before_cursor.split("\n")
        entry.insert_text("\n" + _indentation(self.shell.session.language, lines))
        self.is_open = True

    def resume(self, entry: Buffer) -> None:
        """Start a prompt with the text that the last one has kept, if any."""
        kept, self._kept = self._kept, None
        self.is_open, self._checked = False, ("", FINISHED)
        if kept and kept.kept:
            entry.document = Document(kept.kept.rstrip())
            if kept.is_entered:
                self.press_enter(entry)
            else:
                self.add_line(entry)

    @property
    def has_kept_text(self) -> bool:
        return bool(self._kept and self._kept.kept)

    def progress(self, text: str) -> Progress:
        """That of the lines before the last, which is still being typed."""
        lines = text.rpartition("\n")[0].rstrip()
        if not self.is_open or not lines or len(lines) > _LONGEST_CHECKED:
            return FINISHED
        if lines != self._checked[0]:
            self._checked = lines, self.shell.progress(lines)
        return self._checked[1]

    def advice(self, text: str) -> list[str]:
        """What an open entry is waiting for, and the keys that end it."""
        progress = self.progress(text)
        if progress.mistakes:
            hint = progress.mistakes[0].hint
            keys = "Nothing runs until it is fixed. Up goes there; Ctrl-C cancels."
            return [printable(f"Hint: {hint}"), keys] if hint else [keys]
        if progress.stage is Stage.MAY_GO_ON:
            return ["It may go on, as with 'else'. An empty line runs it."]
        if progress.stage is Stage.UNFINISHED:
            awaited = progress.awaited.removesuffix(", but found the end of text")
            return [printable(f"Unfinished: {awaited}. Ctrl-C cancels.")]
        return ["Enter runs it."] if self.is_open and "\n" in text else []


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


def entry_keys(editor: Editor, buffer: str | Buffer = "DEFAULT_BUFFER") -> KeyBindings:
    keys, focused = KeyBindings(), has_focus(buffer)

    @keys.add("enter", filter=focused)
    def _enter(event: KeyPressEvent) -> None:
        editor.press_enter(event.current_buffer)

    @keys.add("escape", "enter", filter=focused)
    def _add_line(event: KeyPressEvent) -> None:
        editor.add_line(event.current_buffer)

    @keys.add("<any>", filter=focused)
    def _type(event: KeyPressEvent) -> None:
        if event.data.isprintable():
            _dedent_closer(editor.shell.session.language, event.current_buffer, event.data)

    return keys


def _indentation(language: Language, lines: Sequence[str]) -> str:
    """As deep as the open blocks, and one step more after a heading or a word such as `then`."""
    words = [words_of(line) for line in lines]
    steps = sum(map(language.blocks_opened, words))
    if any(word in language.routine_words for word in words[0][:1]):
        steps += language.blocks_opened(words[0]) <= 0
    if language.awaits_statement(words[-1]):
        steps += 1
    return INDENT * max(steps, 0)


def _dedent_closer(language: Language, entry: Buffer, typed: str) -> None:
    """Type a character. A line steps out as its first word becomes `end`, and back as it grows."""
    row, closes = entry.document.cursor_position_row, language.closes
    if row and language.awaits_statement(words_of(entry.document.lines[row - 1])):
        closes += language.opens
    before = entry.document.current_line_before_cursor
    was, now = (words_of(text)[:1] for text in (before, before + typed))
    closed, closing = (any(word in closes for word in words) for words in (was, now))
    if closing != closed and row:
        entry.delete_before_cursor(len(before))
        entry.insert_text(before.removeprefix(INDENT) if closing else INDENT + before)
    entry.insert_text(typed)
