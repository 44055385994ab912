"""Editing an entry of several lines: Enter, indentation, and advice on what is awaited."""

from collections.abc import Sequence

from prompt_toolkit.buffer import Buffer
from prompt_toolkit.document import Document
from prompt_toolkit.filters import has_focus
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from plrepl.common.text import printable
from plrepl.languages.language import Language
from plrepl.shell.core import Shell
from plrepl.shell.line_reader import words_of
from plrepl.shell.progress import FINISHED, Progress, Stage
from plrepl.terminal.enter_key import HandOver, on_enter

INDENT = "  "
_LONGEST_CHECKED = 10_000  # characters; it is compiled again at each key, except on its last line


class Editor:
    """The state of an entry that is being typed over several lines."""

    def __init__(self, shell: Shell) -> None:
        self.shell = shell
        self._handed: HandOver | None = None
        self.is_open = False  # Enter has added a line to this entry
        self._checked: tuple[str, Progress] = ("", FINISHED)

    def press_enter(self, entry: Buffer) -> None:
        """Hand the entry over, or go on at its end, wherever the cursor was."""
        entry.complete_state = None
        # After a correction further up, the empty last line is not meant to end the entry.
        text = entry.text if entry.document.on_last_line else entry.text.rstrip()
        if handed := on_enter(self.shell, text, line_by_line=self.is_open):
            self._handed = handed
            self.close()
            entry.text = handed.entry
            entry.validate_and_handle()
        else:
            entry.document = Document(text)
            self.add_line(entry)

    def close(self) -> None:
        """The entry has been handed over, or cancelled."""
        self.is_open, self._checked = False, ("", FINISHED)

    def add_line(self, entry: Buffer) -> None:
        lines = entry.document.text_before_cursor.split("\n")
        entry.insert_text("\n" + _indentation(self.shell.session.language, lines))
        self.is_open = True

    def resume(self, entry: Buffer) -> None:
        """Fill the empty editor with the text that the last entry has kept, if there is any."""
        if self._handed and self._handed.kept and not self.shell.asking:
            handed, self._handed = self._handed, None
            entry.document = Document(handed.kept.rstrip())
            if handed.is_entered:
                self.press_enter(entry)
            else:
                self.add_line(entry)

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
            keys = "Nothing runs yet. Move up to fix it; Ctrl-C cancels."
            return [printable(f"Hint: {hint}"), keys] if hint else [keys]
        if progress.stage is Stage.MAY_GO_ON:
            return ["It may go on, as with 'else'. An empty line runs it."]
        if progress.stage is Stage.UNFINISHED:
            awaited = progress.awaited.removesuffix(", but found the end of text")
            return [printable(f"Unfinished: {awaited}. Ctrl-C cancels.")]
        return ["Enter runs it."] if self.is_open and "\n" in text else []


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
