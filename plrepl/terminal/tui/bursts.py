"""Detects that the letters pressed in the full-screen view are a typed word, and not single keys.

A key acts at once, so that stepping is never delayed. If the letters that follow it without a pause
turn out to spell a word, all that they did is taken back and the word goes to the prompt.
There is no clock here: the caller says when there has been a pause.
"""

from collections.abc import Callable, Container, Iterable
from typing import NamedTuple

from plrepl.shell.registry import COMMANDS, Takes

TakeBack = Callable[[], None]


class Press(NamedTuple):
    character: str
    take_back: TakeBack  # restores everything to how it was before this press


class Burst:
    """The latest characters, for as long as they could be the start of an entry."""

    def __init__(self, keys: Container[str], words: Callable[[], Iterable[str]]) -> None:
        """`keys` act as single keys. `words` gives all that an entry may start with."""
        self._keys = keys
        self._words = words
        self._presses: list[Press] = []

    @property
    def text(self) -> str:
        return "".join(press.character for press in self._presses)

    def add(self, character: str, take_back: TakeBack) -> None:
        """Add a character, and forget those before it that cannot be part of the same entry."""
        kept = len(self._latest_word(self.text, character))
        self._presses = [*self._presses, Press(character, take_back)][-kept:] if kept else []

    def end(self) -> None:
        self._presses = []

    def take_back(self) -> str:
        """Undo what the characters did as keys, and return them."""
        text = self.text
        self._presses[0].take_back()
        self.end()
        return text

    def is_continued_by(self, character: str) -> bool:
        return len(self._latest_word(self.text, character)) > 1

    def becomes_typing_with(self, characters: str) -> bool:
        """Whether these characters, if they came next, would show that this is typing."""
        text = self.text
        for character in characters if text else "":
            text += character
            if not self._may_be_typing(text):
                return False
            if self._is_typing(text):
                return True
        return False

    @property
    def is_typing(self) -> bool:
        return len(self._presses) > 1 and self._is_typing(self.text)

    def _is_typing(self, text: str) -> bool:
        """Of text that may be typing, whether it cannot reasonably be anything else."""
        has_other_letter = any(c.isalpha() and c not in self._keys for c in text)
        has_argument = " " in text[:-1]
        is_command_name = len(text) > 2 and text in COMMANDS and COMMANDS[text].name == text
        return has_other_letter or has_argument or is_command_name

    def _latest_word(self, text: str, character: str) -> str:
        """The longest end of `text + character` that may be typing."""
        ends = (text[start:] + character for start in range(len(text) + 1))
        word = next(filter(self._may_be_typing, ends), "")
        is_other_letter = word == character and character not in self._keys
        if is_other_letter and len(text) > 1 and text.isalpha():
            return text + character  # a word with a mistake in it, such as `braek`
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
            return any(word.lower().startswith(first) for word in self._words())
        return first in map(str.lower, self._words()) and _may_follow(first, argument)


def _may_follow(word: str, argument: str) -> bool:
    """Space is also a key, so `b fact` and `s 3` are typing, but `s`, Space, `n` is three keys."""
    takes_names = word in COMMANDS and COMMANDS[word].takes is not Takes.NOTHING
    return argument in "*:=" or argument.isdecimal() or (takes_names and argument.isalpha())
