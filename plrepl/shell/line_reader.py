"""Turns lines from a pipe, a paste or a script into entries, and hands those to the shell.

Only the compiler knows where an entry ends, but asking it after every line takes time in the square
of the entry's length. So the longer an entry grows, the more its `begin` and `end` are trusted.
"""

import re
from bisect import bisect_left
from collections.abc import Iterable
from contextlib import suppress
from enum import Enum, auto

from plrepl.common.reading import MAX_FILE_BYTES
from plrepl.common.text import is_one_edit_from
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import as_command, starts_with_command
from plrepl.shell.progress import Progress, Stage, keywords_in

_SHORT = 20  # lines; up to here the compiler is asked after each one
_HUGE = 10_000  # lines; past here a full stop ends the entry, and the compiler is not asked
# Blocks look closed after each of a program's procedures. After this many false ends, such places
# are left unchecked, until a full stop or a command makes it worth searching them.
_MAX_FALSE_ENDS = 20
# Each line that a language stores recompiles its program, so past this many they wait for the rest.
_MAX_STORED_SINGLY = 30


class LineOwner(Enum):
    """What a line is to the entry before it."""

    ENTRY = auto()
    NEXT_ENTRY = auto()  # so the entry ends as it is
    SHELL = auto()  # it is a command, and the entry stays open


def words_of(line: str) -> list[str]:
    return re.findall(r"\w+|\S", line.lower())


def _has_full_stop(line: str) -> bool:
    return words_of(line)[-2:] in (["end", "."], ["."])


def owner_of(shell: Shell, text: str, progress: Progress, line: str) -> LineOwner:
    """Decide where a line belongs, if it comes after an entry's `text`, which is not finished."""
    if progress.stage is Stage.MAY_CONTINUE:
        first = keywords_in(shell.session.language, line)[:1]
        goes_on = not first or _is_one_of(shell, text, first[0], progress.next_words)
        return LineOwner.ENTRY if goes_on else LineOwner.NEXT_ENTRY
    if not _is_command(shell, text, progress, line):
        return LineOwner.ENTRY
    leaves = shell.command_in(line) == "quit"
    return LineOwner.SHELL if progress.is_block and not leaves else LineOwner.NEXT_ENTRY


def _is_one_of(shell: Shell, text: str, word: str, keywords: tuple[str, ...]) -> bool:
    """Return whether a word is one of the keywords, or a typo of one that means nothing else."""
    if word in keywords:
        return True
    is_misspelt = len(word) > 2 and any(is_one_edit_from(word, keyword) for keyword in keywords)
    return is_misspelt and not (_is_known(shell, text, word) or starts_with_command(word))


def _is_known(shell: Shell, text: str, word: str) -> bool:
    session = shell.session
    if word in map(str.lower, session.language.keywords) or session.context.scope.find(word):
        return True
    return bool(session.program.globals.find(word)) or word in words_of(text)


def _may_be_command(shell: Shell, line: str) -> bool:
    word = "".join(line.split()[:1])
    return starts_with_command(line) and not _is_known(shell, "", word)


def _is_command(shell: Shell, text: str, progress: Progress, line: str) -> bool:
    """Return whether a line inside an unfinished entry is a command, and not code or a comment."""
    word, *arguments = line.split() or [""]
    if not _may_be_command(shell, line) or word in words_of(text) or not shell.command_in(line):
        return False
    if word in progress.next_words:  # `until` is a command too
        return False
    language, longer = shell.session.language, f"{text}\n{line}"
    if len(keywords_in(language, longer)) == len(keywords_in(language, text)):
        return False
    # Where variables need no declaration, a lone `stack` would pass for one.
    if word.startswith(":") or (len(word) > 1 and not arguments):
        return True
    # `f x > 0 then` is a mistake for `if`, and not the command `frame`.
    if progress.is_block and any(is_one_edit_from(word, key) for key in language.keywords):
        return False
    return bool(shell.progress(longer).mistakes)


class EntryBuffer:
    """Collects the lines of one entry. If it is `eager`, it checks each possible end at once."""

    def __init__(self, shell: Shell, eager: bool = False) -> None:
        self.lines: list[str] = []
        self._shell = shell
        self._eager = eager
        self._depth = 0  # of the open blocks
        self._checked_length = 0  # the length at which the compiler was last asked
        self._progress = Progress(Stage.UNFINISHED)  # what it said then
        self._false_ends = 0
        self._unchecked_ends: list[int] = []  # later lengths at which the entry may have ended

    def owner_of(self, line: str) -> LineOwner:
        """Decide where the next line belongs."""
        may_end = self._progress.stage is Stage.MAY_CONTINUE
        if not self.lines or not (may_end or _may_be_command(self._shell, line)):
            return LineOwner.ENTRY
        text = "\n".join(self.lines)
        is_checked = self._checked_length == len(self.lines)
        progress = self._progress if is_checked else self._shell.progress(text)
        if progress.stage is Stage.FINISHED:  # at an unchecked place
            return LineOwner.NEXT_ENTRY
        return owner_of(self._shell, text, progress, line)

    def add(self, line: str) -> bool:
        """Add a line. Return whether the entry has ended, with it or with an earlier one."""
        self.lines.append(line)
        self._depth += self._shell.session.language.nesting_change(words_of(line))
        count, closed = len(self.lines), self._depth <= 0
        if count > _HUGE and _has_full_stop(line):
            return True
        if not self._is_worth_asking(line):
            if closed:
                self._unchecked_ends.append(count)
            return False
        self._progress = self._shell.progress("\n".join(self.lines))
        if self._progress.stage is not Stage.UNFINISHED and self._unchecked_ends:
            return True
        self._checked_length, self._unchecked_ends = count, []
        self._false_ends += closed and count > _SHORT
        return self._progress.stage is Stage.FINISHED

    def split(self) -> tuple[str, list[str]]:
        """Return the entry, and the lines after it if it ended at an unchecked place."""
        index = bisect_left(self._unchecked_ends, True, key=self._could_end)
        count = [*self._unchecked_ends, len(self.lines)][index]
        return "\n".join(self.lines[:count]).rstrip("\n"), self.lines[count:]

    def _is_worth_asking(self, line: str) -> bool:
        count = len(self.lines)
        if count <= _SHORT or 2 * self._checked_length <= count <= _HUGE:
            return True
        if self._progress.stage is Stage.MAY_CONTINUE:
            return True
        trusted = self._eager or self._false_ends < _MAX_FALSE_ENDS
        return self._depth <= 0 and (trusted or _has_full_stop(line))

    def _could_end(self, count: int) -> bool:
        return self._shell.progress("\n".join(self.lines[:count])).stage is not Stage.UNFINISHED


class LineReader:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._entry = EntryBuffer(shell)
        self._stored = 0  # lines, so far
        self._waiting: list[str] = []

    def feed(self, line: str) -> None:
        shell = self._shell
        if shell.continues_last_entry(line):
            shell.session.pause()
        elif shell.session.waiting and starts_with_command(line):
            shell.cancel_prompt(end_of_input=True)
        if not line.strip() and (shell.asking or not self._entry.lines):
            return
        if len(line) > MAX_FILE_BYTES:
            self.flush()
            shell.handle(line)  # to be refused
            return
        owner = LineOwner.SHELL if shell.asking else self._entry.owner_of(line)
        if owner is LineOwner.SHELL:
            shell.handle(line)
        elif owner is LineOwner.NEXT_ENTRY:
            self._submit(line)
        else:
            self._add(line)

    def flush(self) -> None:
        """Submit the lines so far, finished or not."""
        while self._entry.lines:
            if self._shell.asking:
                self._shell.cancel_prompt(end_of_input=True)
            self._submit()
        self._store_waiting()

    def _add(self, line: str) -> None:
        if not self._entry.lines and self._shell.session.language.is_stored_line(line):
            self._stored += 1
            if self._stored > _MAX_STORED_SINGLY:
                self._waiting.append(line)
                return
        self._store_waiting()
        if self._entry.add(line):
            self._submit()

    def _submit(self, *next_lines: str) -> None:
        text, later = self._entry.split()
        self._entry = EntryBuffer(self._shell)
        self._shell.handle(text)
        for line in (*later, *next_lines):
            if not self._shell.finished:
                self.feed(line)

    def _store_waiting(self) -> None:
        lines, self._waiting = self._waiting, []
        if lines:
            self._shell.handle("\n".join(lines))


def handle_paste(shell: Shell, text: str) -> None:
    """Submit a pasted program as one entry, or line by line if there are commands in it."""
    lines = text.split("\n")
    if len(lines) == 1 or not (shell.asking or has_commands(shell, text)):
        shell.handle(text)
        return
    reader = LineReader(shell)
    for line in lines:
        reader.feed(line)
    reader.flush()


def has_commands(shell: Shell, text: str) -> bool:
    session = shell.session
    # Whatever goes wrong here, `handle` will meet again, and report.
    with suppress(Exception):
        candidates = filter(starts_with_command, text.split("\n"))
        if any(as_command(session, line) for line in candidates):
            return session.compile_entry(text).failed
    return False


def read_entries(shell: Shell, lines: Iterable[str]) -> None:
    """Submit all the lines of a pipe. A program that reads takes the next, if not a command."""
    reader = LineReader(shell)
    for line in lines:
        reader.feed(line)
        if shell.finished:
            return
    reader.flush()
    shell.cancel_prompt(end_of_input=True)
