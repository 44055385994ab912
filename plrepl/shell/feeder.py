"""Hands lines to the shell, an entry at a time: from a pipe, a paste or a script."""

from collections.abc import Callable
from contextlib import suppress

from plrepl.languages.reader import MAX_FILE_BYTES
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import as_command
from plrepl.shell.gathering import Gathering, starts_with_command

# Each line that a language stores recompiles its program, so past this many they wait for the rest.
_STORED_SINGLY = 30


class Feeder:
    def __init__(self, shell: Shell, take: Callable[[str], None] | None = None) -> None:
        """`take` gets each entry in place of the shell, as soon as its last line is fed."""
        self._shell = shell
        self._take = take or shell.handle
        self._eager = take is not None
        self._entry = Gathering(shell, self._eager)
        self._stored = 0  # lines, so far
        self._waiting: list[str] = []

    def feed(self, line: str) -> None:
        shell, begun = self._shell, bool(self._entry.lines)
        if shell.session.waiting and starts_with_command(line):
            shell.decline(end_of_input=True)
        if not begun and not line.strip():
            return
        if len(line) > MAX_FILE_BYTES:
            self.flush()
            self._take(line)  # to be refused
            return
        if not (begun or shell.asking) and shell.session.language.only_stores(line):
            self._stored += 1
            if self._stored > _STORED_SINGLY:
                self._waiting.append(line)
                return
        self._store_waiting()
        if self._entry.add(line):
            self._hand_over()

    def flush(self) -> None:
        """Hand over what there is, finished or not."""
        while self._entry.lines:
            self._hand_over()
        self._store_waiting()

    def _hand_over(self) -> None:
        text, later = self._entry.split()
        self._entry = Gathering(self._shell, self._eager)
        self._take(text)
        for line in later:
            if not self._shell.finished:
                self.feed(line)

    def _store_waiting(self) -> None:
        lines, self._waiting = self._waiting, []
        if lines:
            self._take("\n".join(lines))


def handle_paste(shell: Shell, text: str) -> None:
    """A pasted program is one entry. Text with commands among its lines is taken as if typed."""
    lines = text.split("\n")
    if len(lines) == 1 or not (shell.asking or _has_commands(shell, text)):
        shell.handle(text)
        return
    feeder = Feeder(shell)
    for line in lines:
        feeder.feed(line)
    feeder.flush()


def _has_commands(shell: Shell, text: str) -> bool:
    session = shell.session
    # Whatever goes wrong here, `handle` will meet again, and report.
    with suppress(Exception):
        candidates = filter(starts_with_command, text.split("\n"))
        if any(as_command(session, line) for line in candidates):
            return session.compile_entry(text).failed
    return False
