"""Handles characters pressed outside the command line: as single keys, or as a typed word.

A key acts at once, so that stepping is never delayed. If it and the letters that follow without a
pause spell a word, then their effects are undone and the word goes to the command line.
"""

import asyncio
from collections.abc import Callable, Container, Iterable, Mapping

from plrepl.shell.registry import COMMANDS, ArgumentKind
from plrepl.terminal.tui.command_line import CommandLine
from plrepl.terminal.tui.controller import Action, Controller

_WORD_TIMEOUT = 1.0  # seconds without a key, after which the next letter starts a new word
_LEAVE_TIMEOUT = 0.6  # leaving cannot be undone, so `q` waits this long for another letter


class Keyboard:
    def __init__(
        self, controller: Controller, command_line: CommandLine, actions: Mapping[str, Action]
    ) -> None:
        self._controller = controller
        self._command_line = command_line
        self._actions = actions
        self._page_actions = {  # these have priority while a page covers the panes
            "k": lambda: controller.scroll(-1),
            "j": lambda: controller.scroll(1),
            " ": lambda: controller.scroll(pages=1),
            "q": controller.close_page,
        }
        self._timer: asyncio.TimerHandle | None = None
        self.detector = TypingDetector(actions, self._first_words)

    def press(self, character: str) -> None:
        controller, state = self._controller, self._controller.state
        self.detector.add(character, controller.bookmark())
        if self.detector.is_typing or (state.is_leaving and len(self.detector.text) > 1):
            self._move_word_to_command_line()
            return
        if controller.shell.asking:  # an earlier letter stepped to a statement that reads input
            self._command_line.answer_buffer.insert_text(character)
        elif state.page and character in self._page_actions:
            self._page_actions[character]()
        elif character in self._actions:
            self._actions[character]()
        else:
            controller.show_hint("Keys act at once here. Press ':' to type, or '?' for the keys.")
        if self._timer:
            self._timer.cancel()
        timeout = _LEAVE_TIMEOUT if state.is_leaving else _WORD_TIMEOUT
        self._timer = asyncio.get_running_loop().call_later(timeout, self.commit_keys)

    def press_enter(self) -> None:
        """Open the command line, with any short command that was just typed, such as `si`."""
        if len(self.detector.text) > 1 and self.detector.text in COMMANDS:
            self._move_word_to_command_line()
        else:
            self.commit_keys()
            self._controller.start_typing()

    def commit_keys(self) -> None:
        """Accept the characters so far as single keys, which will not be undone."""
        self.detector.clear()
        if self._controller.state.is_leaving:
            self._controller.leave()

    def _move_word_to_command_line(self) -> None:
        text = self.detector.undo_keys()
        self._controller.start_typing()
        self._command_line.answer_buffer.reset()
        self._command_line.entry_buffer.reset()
        self._command_line.entry_buffer.insert_text(text)

    def _first_words(self) -> Iterable[str]:
        """Return the words that an entry may start with: commands, keywords and global names."""
        session = self._controller.shell.session
        return [*COMMANDS, *session.language.keywords, *session.program.globals.names]


class TypingDetector:
    """Keeps the latest keystrokes for as long as they could be the start of an entry.

    It has no clock. The caller clears it after a pause.
    """

    def __init__(self, keys: Container[str], first_words: Callable[[], Iterable[str]]) -> None:
        self._keys = keys  # those that have an action
        self._first_words = first_words
        self.text = ""
        self._undo_actions: list[Action] = []  # each restores the state before one character

    @property
    def is_typing(self) -> bool:
        return len(self.text) > 1 and self._must_be_typing(self.text)

    def add(self, character: str, undo: Action) -> None:
        """Add a character, and forget the earlier ones that cannot be part of the same entry."""
        self.text = self._word_ending_with(character)
        self._undo_actions = [*self._undo_actions, undo][-len(self.text) :] if self.text else []

    def clear(self) -> None:
        self.text, self._undo_actions = "", []

    def undo_keys(self) -> str:
        """Undo what the characters did as keys, and return them."""
        text = self.text
        self._undo_actions[0]()
        self.clear()
        return text

    def is_continued_by(self, character: str) -> bool:
        return len(self._word_ending_with(character)) > 1

    def would_detect_typing(self, characters: str) -> bool:
        """Return whether these characters, if they came next, would show that this is typing."""
        text = self.text
        if not text:
            return False
        for character in characters:
            text += character
            if not self._may_be_typing(text):
                return False
            if self._must_be_typing(text):
                return True
        return False

    def _word_ending_with(self, character: str) -> str:
        """Return the longest suffix of the text, with this character added, that may be typing."""
        text = self.text
        suffixes = (text[start:] + character for start in range(len(text) + 1))
        word = next(filter(self._may_be_typing, suffixes), "")
        is_unbound_letter = word == character and character not in self._keys
        if is_unbound_letter and len(text) > 1 and text.isalpha():
            return text + character  # a word with a typo, such as `braek`
        return word

    def _may_be_typing(self, text: str) -> bool:
        if not text[0].isalpha():
            return False
        if len(text) == 1:
            return True
        if text[0] not in self._keys:
            return text[1].isalnum() or text[1] in " ("
        if text[0] == text[1]:
            return False  # a key that is held down, or pressed again
        first, space, argument = text.lower().partition(" ")
        if not space:
            return any(word.lower().startswith(first) for word in self._first_words())
        return first in map(str.lower, self._first_words()) and _may_follow(first, argument)

    def _must_be_typing(self, text: str) -> bool:
        """Return whether text that may be typing cannot reasonably be single keys."""
        has_unbound_letter = any(c.isalpha() and c not in self._keys for c in text)
        has_argument = " " in text[:-1]
        is_command_name = len(text) > 2 and text in COMMANDS and COMMANDS[text].name == text
        return has_unbound_letter or has_argument or is_command_name


def _may_follow(word: str, argument: str) -> bool:
    """Return whether an argument suits a word: `b fact` and `s 3` do, but `s n` is three keys."""
    takes_names = word in COMMANDS and COMMANDS[word].takes is not ArgumentKind.NOTHING
    return argument in "*:=" or argument.isdecimal() or (takes_names and argument.isalpha())
