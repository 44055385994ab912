"""Edits an entry of several lines: decides what Enter does, indents, and says what is missing."""

from collections.abc import Sequence
from typing import NamedTuple

from prompt_toolkit.buffer import Buffer
from prompt_toolkit.document import Document
from prompt_toolkit.enums import DEFAULT_BUFFER
from prompt_toolkit.filters import has_focus
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from plrepl.common.text import escape_controls
from plrepl.languages.language import Language
from plrepl.shell.core import Shell
from plrepl.shell.line_reader import LineOwner, has_commands, owner_of, words_of
from plrepl.shell.progress import FINISHED, Progress, Stage

_INDENT = "  "
_EMPTY_LINES_TO_END_BLOCK = 3  # fewer are usual in a program's layout
_MAX_CHECKED_LENGTH = 10_000  # characters; a key on any line but the last compiles the entry again


class Submission(NamedTuple):
    """The text that Enter sends to the shell, and the text that stays in the editor."""

    entry: str
    remainder: str = ""  # the next prompt starts with this
    is_remainder_entered: bool = False  # Enter has already been pressed on it


def find_submission(shell: Shell, text: str, *, is_pasted: bool) -> Submission | None:
    """Return what Enter submits after `text`, or None if the editor should wait for more lines."""
    earlier_lines, _, last_line = text.rpartition("\n")
    if not is_pasted and earlier_lines.strip() and last_line.strip():
        earlier_progress = shell.progress(earlier_lines)
        if earlier_progress.stage is not Stage.FINISHED:
            belongs = owner_of(shell, earlier_lines, earlier_progress, last_line)
        else:  # a mistake was fixed, and the earlier lines are a complete entry after all
            belongs = LineOwner.NEXT_ENTRY if shell.progress(text).mistakes else LineOwner.ENTRY
        if belongs is LineOwner.SHELL:
            return Submission(last_line.strip(), earlier_lines + "\n")
        if belongs is LineOwner.NEXT_ENTRY:
            return Submission(earlier_lines.rstrip(), last_line.strip(), is_remainder_entered=True)
    progress = shell.progress(text.rstrip())
    empty_lines = text[len(text.rstrip()) :].count("\n")
    if progress.stage is Stage.UNFINISHED:
        is_ended = empty_lines >= (_EMPTY_LINES_TO_END_BLOCK if progress.is_block else 1)
        needs_more = not (is_ended or (is_pasted and has_commands(shell, text)))
    else:
        needs_more = progress.stage is Stage.MAY_CONTINUE and not (empty_lines or is_pasted)
    return None if needs_more else Submission(text.rstrip())


class EntryEditor:
    """Edits an entry in a prompt_toolkit buffer, and keeps its state between the lines."""

    def __init__(self, shell: Shell) -> None:
        self.shell = shell
        self.is_multiline = False  # Enter has added a line to this entry
        self._last_submission = Submission("")
        self._cached_text, self._cached_progress = "", FINISHED

    def press_enter(self, buffer: Buffer) -> None:
        """Submit the entry, or add a line at its end, wherever the cursor is."""
        buffer.complete_state = None
        # After a correction further up, the empty last line is not meant to end the entry.
        text = buffer.text if buffer.document.on_last_line else buffer.text.rstrip()
        is_pasted = not self.is_multiline and bool(text.rpartition("\n")[0])
        if submission := find_submission(self.shell, text, is_pasted=is_pasted):
            self._last_submission = submission
            self.reset()
            buffer.text = submission.entry
            buffer.validate_and_handle()
        else:
            buffer.document = Document(text)
            self.add_line(buffer)

    def reset(self) -> None:
        """Forget the entry, after it has been submitted or cancelled."""
        self.is_multiline = False
        self._cached_text, self._cached_progress = "", FINISHED

    def add_line(self, buffer: Buffer) -> None:
        lines = buffer.document.text_before_cursor.split("\n")
        buffer.insert_text("\n" + _next_indentation(self.shell.session.language, lines))
        self.is_multiline = True

    def restore_remainder(self, buffer: Buffer) -> None:
        """Put the remainder of the last submission, if it has one, into the empty buffer."""
        if self._last_submission.remainder and not self.shell.asking:
            submission, self._last_submission = self._last_submission, Submission("")
            buffer.document = Document(submission.remainder.rstrip())
            if submission.is_remainder_entered:
                self.press_enter(buffer)
            else:
                self.add_line(buffer)

    def progress(self, text: str) -> Progress:
        """Return the progress of all the lines but the last, which is still being typed."""
        earlier_lines = text.rpartition("\n")[0].rstrip()
        if not self.is_multiline or not 0 < len(earlier_lines) <= _MAX_CHECKED_LENGTH:
            return FINISHED
        if earlier_lines != self._cached_text:
            self._cached_progress = self.shell.progress(earlier_lines)
            self._cached_text = earlier_lines
        return self._cached_progress

    def hints(self, text: str) -> list[str]:
        """Return lines that say what the entry still needs, and which keys end it."""
        progress = self.progress(text)
        if progress.mistakes:
            hint = progress.mistakes[0].hint
            key_hint = "Nothing runs yet. Move up to fix it; Ctrl-C cancels."
            return [escape_controls(f"Hint: {hint}"), key_hint] if hint else [key_hint]
        if progress.stage is Stage.MAY_CONTINUE:
            return ["The entry may continue, as with 'else'. An empty line runs it."]
        if progress.stage is Stage.UNFINISHED:
            expected = progress.awaited.removesuffix(", but found the end of text")
            return [escape_controls(f"Unfinished: {expected}. Ctrl-C cancels.")]
        return ["Enter runs it."] if self.is_multiline and "\n" in text else []

    def key_bindings(self) -> KeyBindings:
        bindings, is_focused = KeyBindings(), has_focus(DEFAULT_BUFFER)

        @bindings.add("enter", filter=is_focused)
        def _enter(event: KeyPressEvent) -> None:
            self.press_enter(event.current_buffer)

        @bindings.add("escape", "enter", filter=is_focused)
        def _add_line(event: KeyPressEvent) -> None:
            self.add_line(event.current_buffer)

        @bindings.add("<any>", filter=is_focused)
        def _insert(event: KeyPressEvent) -> None:
            if event.data.isprintable():
                _insert_and_reindent(self.shell.session.language, event.current_buffer, event.data)

        return bindings


def continuation_prompt(width: int, line_number: int, wrap_count: int) -> StyleAndTextTuples:
    return [("class:faint", " " * width if wrap_count else "... ".rjust(width))]


def _next_indentation(language: Language, lines: Sequence[str]) -> str:
    """Return a level for each open block, and one more after a heading or a word such as `then`."""
    line_words = [words_of(line) for line in lines]
    depth = sum(map(language.nesting_change, line_words))
    has_heading = _starts_with(lines[0], language.routine_keywords)
    if has_heading and language.nesting_change(line_words[0]) <= 0:
        depth += 1
    if language.is_awaiting_statement(line_words[-1]):
        depth += 1
    return _INDENT * max(depth, 0)


def _insert_and_reindent(language: Language, buffer: Buffer, character: str) -> None:
    """Insert a character. Dedent the line if its first word becomes `end`, and undo that after."""
    row, dedent_words = buffer.document.cursor_position_row, language.block_closers
    if row and language.is_awaiting_statement(words_of(buffer.document.lines[row - 1])):
        dedent_words += language.block_openers
    line = buffer.document.current_line_before_cursor
    needs_dedent = _starts_with(line + character, dedent_words)
    if row and needs_dedent != _starts_with(line, dedent_words):
        buffer.delete_before_cursor(len(line))
        buffer.insert_text(line.removeprefix(_INDENT) if needs_dedent else _INDENT + line)
    buffer.insert_text(character)


def _starts_with(line: str, keywords: Sequence[str]) -> bool:
    return any(word in keywords for word in words_of(line)[:1])
