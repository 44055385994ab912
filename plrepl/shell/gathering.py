"""Finds where an entry ends, when its lines arrive one at a time.

Only the compiler can tell, but to ask it after every line would take time in the square of the
entry's length. So the longer an entry grows, the more its looks are trusted.
"""

import re
from bisect import bisect_left

from plrepl.languages.language import Language
from plrepl.shell.core import Shell
from plrepl.shell.registry import COMMANDS

_SHORT = 20  # lines; up to here the compiler is asked after each one
_HUGE = 10_000  # lines; past here a full stop ends the entry, and the compiler is not asked
# Blocks look closed after each of a program's procedures. Once they have misled this often, such
# places are only noted, until a full stop or a command makes it worth looking among them.
_MOST_MISSES = 20


def words_of(line: str) -> list[str]:
    return re.findall(r"\w+|\S", line.lower())


def blocks_opened(language: Language, line: str) -> int:
    words = words_of(line)
    return sum((word in language.opens) - (word in language.closes) for word in words)


def starts_with_command(line: str) -> bool:
    return any(word.removeprefix(":") in COMMANDS for word in line.split()[:1])


def _has_full_stop(line: str) -> bool:
    return words_of(line)[-2:] in (["end", "."], ["."])


class Gathering:
    """The lines of one entry so far. If it is `eager`, no place is ever only noted."""

    def __init__(self, shell: Shell, eager: bool) -> None:
        self.lines: list[str] = []
        self._shell = shell
        self._eager = eager
        self._depth = 0  # of the open blocks
        self._tried = 0  # the length at which the compiler was last asked
        self._misses = 0
        self._noted: list[int] = []  # the lengths since then at which the entry may have ended

    def add(self, line: str) -> bool:
        """Return whether the entry has ended, with this line or with an earlier one."""
        self.lines.append(line)
        self._depth += blocks_opened(self._shell.session.language, line)
        count, closed = len(self.lines), self._depth <= 0
        if count > _HUGE and _has_full_stop(line):
            return True
        if not self._is_worth_asking(line):
            if closed:
                self._noted.append(count)
            return False
        if self._is_finished(count):
            return True
        self._tried, self._noted = count, []
        self._misses += closed and count > _SHORT
        return False

    def split(self) -> tuple[str, list[str]]:
        """The entry, and the lines after it if it ended at a place that was only noted."""
        found = bisect_left(self._noted, True, key=self._is_finished)
        count = self._noted[found] if found < len(self._noted) else len(self.lines)
        return "\n".join(self.lines[:count]), self.lines[count:]

    def _is_worth_asking(self, line: str) -> bool:
        count = len(self.lines)
        if count <= _SHORT or 2 * self._tried <= count <= _HUGE:
            return True
        trusted = self._eager or self._misses < _MOST_MISSES
        return self._depth <= 0 and (trusted or starts_with_command(line) or _has_full_stop(line))

    def _is_finished(self, count: int) -> bool:
        return not self._shell.is_unfinished("\n".join(self.lines[:count]))
