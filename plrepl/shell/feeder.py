"""Hands lines to the shell, an entry at a time: from a pipe, a paste or a script."""

from contextlib import suppress

from plrepl.languages.reader import MAX_FILE_BYTES
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import as_command, starts_with_command
from plrepl.shell.gathering import Belongs, Gathering

# Each line that a language stores recompiles its program, so past this many they wait for the rest.
_STORED_SINGLY = 30


class Feeder:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._entry = Gathering(shell)
        self._stored = 0  # lines, so far
        self._waiting: list[str] = []

    def feed(self, line: str) -> None:
        shell = self._shell
        if shell.continues_last_entry(line):
            shell.session.stop_waiting()
        elif shell.session.waiting and starts_with_command(line):
            shell.decline(end_of_input=True)
        if not line.strip() and (shell.asking or not self._entry.lines):
            return
        if len(line) > MAX_FILE_BYTES:
            self.flush()
            shell.handle(line)  # to be refused
            return
        belongs = Belongs.TO_SHELL if shell.asking else self._entry.place_of(line)
        if belongs is Belongs.TO_SHELL:
            shell.handle(line)
        elif belongs is Belongs.TO_NEXT_ENTRY:
            self._hand_over(line)
        else:
            self._add(line)

    def flush(self) -> None:
        """Hand over what there is, finished or not."""
        while self._entry.lines:
            if self._shell.asking:
                self._shell.decline(end_of_input=True)
            self._hand_over()
        self._store_waiting()

    def _add(self, line: str) -> None:
        if not self._entry.lines and self._shell.session.language.only_stores(line):
            self._stored += 1
            if self._stored > _STORED_SINGLY:
                self._waiting.append(line)
                return
        self._store_waiting()
        if self._entry.add(line):
            self._hand_over()

    def _hand_over(self, *next_lines: str) -> None:
        text, later = self._entry.split()
        self._entry = Gathering(self._shell)
        self._shell.handle(text)
        for line in (*later, *next_lines):
            if not self._shell.finished:
                self.feed(line)

    def _store_waiting(self) -> None:
        lines, self._waiting = self._waiting, []
        if lines:
            self._shell.handle("\n".join(lines))


def handle_paste(shell: Shell, text: str) -> None:
    """A pasted program is one entry. Text with commands among its lines is taken as if typed."""
    lines = text.split("\n")
    if len(lines) == 1 or not (shell.asking or has_commands(shell, text)):
        shell.handle(text)
        return
    feeder = Feeder(shell)
    for line in lines:
        feeder.feed(line)
    feeder.flush()


def has_commands(shell: Shell, text: str) -> bool:
    session = shell.session
    # Whatever goes wrong here, `handle` will meet again, and report.
    with suppress(Exception):
        candidates = filter(starts_with_command, text.split("\n"))
        if any(as_command(session, line) for line in candidates):
            return session.compile_entry(text).failed
    return False
