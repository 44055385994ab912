"""Plays a script a step at a time, on any display. It needs no terminal.

A step is a paragraph, an entry, a question or its answer. Entries are deterministic, so going back
is playing the earlier steps again, unseen, on a new shell.
"""

import re
from collections.abc import Iterator
from copy import copy
from enum import Enum, auto
from itertools import islice
from time import monotonic
from typing import NamedTuple

from rich.text import Text

from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.debugger.stop_event import StopReason
from plrepl.languages.datatypes import show_value
from plrepl.lecture.restricted_shell import RestrictedShell
from plrepl.lecture.views import (
    entry_view,
    is_right,
    listing_view,
    question_view,
    setup_view,
    verdict_view,
)
from plrepl.lessons.folder import Folder
from plrepl.lessons.prose import prose_view
from plrepl.lessons.script import Fence, Kind, Prose, Script
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import starts_with_command
from plrepl.shell.front_end import Display, Settings
from plrepl.shell.journal import END_OF_INPUT, INTERRUPT, INTERRUPTED_AT
from plrepl.shell.line_reader import Belongs, EntryBuffer
from plrepl.shell.programs import start_program

TIMEOUT = 10.0  # seconds for one entry
_TIMEOUTS_IN_ALL = 6  # for a script that is played straight through

_PAUSE = re.compile(rf"\s*{re.escape(INTERRUPTED_AT)}([0-9]{{1,18}})\s*")
_PRINT = re.compile(r"^\s*:?(?:p|print)\s+")


class Act(Enum):
    PROSE = auto()
    ENTRY = auto()
    QUESTION = auto()
    ANSWER = auto()


class Step(NamedTuple):
    """What one key did. The display has been shown all of it."""

    act: Act
    line: int  # in the script
    text: str  # the Markdown, the entry, or the expression that is asked about
    answer: str = ""  # its value, from the machine
    guess: str = ""
    failed: bool = False  # it met an error that the script did not expect
    paused_at: int | None = None  # the machine's step, if its run was interrupted

    @property
    def right(self) -> bool:
        return is_right(self.guess, self.answer)


class Player:
    def __init__(
        self,
        script: Script,
        display: Display,
        settings: Settings | None = None,
        timeout: float = TIMEOUT,
    ) -> None:
        self.script = script
        self._display = display
        self._settings = settings or Settings()
        self._timeout = timeout
        self._seen: dict[str, bytes] = {}
        self._begin()

    def _begin(self) -> None:
        folder = Folder(self.script.folder, self._settings.options.dialect, self._seen)
        self.shell = RestrictedShell(self._display, self._settings, folder)
        self.steps: list[Step] = []  # those played so far
        self._part = 0  # the index of the script's part that comes next
        self._row = 0  # and of the line in it
        self._paused_at: int | None = None
        self._pass_empty_fences()

    @property
    def finished(self) -> bool:
        return self._part == len(self.script.parts) or self.shell.finished

    @property
    def asking(self) -> bool:
        """Whether the next step reveals the answer to a question."""
        return bool(self.steps) and self.steps[-1].act is Act.QUESTION

    @property
    def parts_begun(self) -> int:
        return self._part + bool(self._row or self.asking)

    def forward(self, guess: str = "") -> Step:
        """Play the next step. There must be one. Raises Refusal if it cannot be paused."""
        return self._play(guess if self.asking else "", None)

    def play_through(self) -> Iterator[Step]:
        """Play the rest, and give each step once it is done. Raises Refusal past its time."""
        left = limit = self._timeout * _TIMEOUTS_IN_ALL
        while not self.finished:
            if left < 0:
                message = f"the script has run for {limit:g} s, its limit, and is stopped"
                raise UserError(message, "raise --timeout")
            started = monotonic()
            step = self.forward()
            left -= monotonic() - started
            yield step

    def rewind(self, count: int, shown_from: int | None = None) -> None:
        """Be as after the first `count` steps. Those from `shown_from` on are shown again."""
        earlier = self.steps[:count]
        self._begin()
        for index, step in enumerate(earlier):
            self.shell.curtain.open = shown_from is not None and index >= shown_from
            if not self.finished:  # it may be, if a missing file has appeared since
                self._play(step.guess, step)
        self.shell.curtain.open = True

    def aside(self, *, interactive: bool = True) -> Shell:
        """An unconfined shell in the same state. Nothing done in it touches the lecture."""
        twin = copy(self)
        twin.rewind(len(self.steps))
        twin.shell.release(self.script.path, interactive=interactive)
        return twin.shell

    # ---- One step

    def _play(self, guess: str, before: Step | None) -> Step:
        """`before` is how this step went, if it has been played already."""
        shell, part = self.shell, self.script.parts[self._part]
        errors, self._paused_at = shell.errors, None
        if self.steps and not self._row and not self.asking:
            shell.show(Text())
        if isinstance(part, Prose):
            shell.show(prose_view(part.markdown, shell.viewport))
            step, self._part = Step(Act.PROSE, part.line, part.markdown), self._part + 1
        else:
            with shell.bounded(self._timeout, again=before is not None):
                step = self._play_fence(part, guess, before.paused_at if before else None)
        self._pass_empty_fences()
        if self.finished and shell.session.waiting:
            shell.decline(end_of_input=True)
        failed = shell.errors > errors and not (isinstance(part, Fence) and part.fails)
        self.steps.append(step._replace(failed=failed, paused_at=self._paused_at))
        return self.steps[-1]

    def _play_fence(self, fence: Fence, guess: str, paused_at: int | None) -> Step:
        shell, line = self.shell, fence.line + self._row + 1
        if fence.setup and not self._row and not self.asking:
            with shell.reporting():
                if shell.set_up(fence.setup) and self.steps:
                    shell.show(setup_view(shell.session.lang, fence.setup))
        step = Step(Act.ENTRY, line, fence.text)
        if fence.kind is Kind.PREDICT:
            step = self._answer(fence, guess, paused_at) if self.asking else self._ask(fence)
            if step.act is Act.QUESTION:
                return step
        elif fence.kind is Kind.PROGRAM:
            self._load(fence.text)
        elif fence.name:
            shell.folder.hold(fence.name, fence.content)
            shell.show(listing_view(shell, fence))
        else:
            step = step._replace(text=self._enter(fence.lines, fence.kind, paused_at))
            if self._row < len(fence.lines):
                return step
        self._part, self._row = self._part + 1, 0
        return step

    def _pass_empty_fences(self) -> None:
        """They take no step, though they may set the language."""
        while not self.finished:
            part = self.script.parts[self._part]
            if isinstance(part, Prose) or part.name or any(map(str.strip, part.lines)):
                return
            with self.shell.reporting():
                if part.setup:
                    self.shell.set_up(part.setup)
            self._part += 1

    def _load(self, text: str) -> None:
        shell = self.shell
        shell.show(listing_view(shell, Fence(0, tuple(text.split("\n")))))
        with shell.recording(""), shell.reporting():
            opened = shell.session.compile_file(Source(text + "\n"))
            shell.show(start_program(shell, opened, afresh=False, carry=False))
            shell.session.file.path = None

    def _ask(self, fence: Fence) -> Step:
        *entries, last = fence.lines
        expression = _PRINT.sub("", last).strip()
        self.shell.show(question_view(entries, expression))
        return Step(Act.QUESTION, fence.line, expression)

    def _answer(self, fence: Fence, guess: str, paused_at: int | None) -> Step:
        shell, entries, answer = self.shell, fence.lines[:-1], ""
        expression, deadline = self.steps[-1].text, monotonic() + self._timeout
        while self._skip_blanks(entries) and monotonic() < deadline and not shell.finished:
            self._enter(entries, Kind.ENTRIES, paused_at)
        with shell.reporting():
            answer = show_value(shell.session.value(expression))
            shell.show(verdict_view(expression, answer, guess))
        return Step(Act.ANSWER, fence.line, expression, answer, guess)

    # ---- One entry

    def _enter(self, lines: tuple[str, ...], kind: Kind, paused_at: int | None) -> str:
        """Type the entry that starts at the present row, and move past it."""
        shell = self.shell
        self._skip_blanks(lines)
        if shell.session.waiting and (kind is Kind.WHOLE or starts_with_command(lines[self._row])):
            shell.decline(end_of_input=True)
        text = self._gather(lines, kind)
        if self._skip_blanks(lines) and (pause := _PAUSE.fullmatch(lines[self._row])):
            paused_at, self._row = int(pause[1]), self._row + 1
            self._skip_blanks(lines)
        shell.show(entry_view(shell, text))
        session, before = shell.session, shell.session.last_stop
        if session.waiting and text in (END_OF_INPUT, INTERRUPT):
            shell.decline(end_of_input=text == END_OF_INPUT)
            return text
        session.pause_at = paused_at
        shell.handle(text)
        session.pause_at = None
        if session.last_stop is not before and session.last_stop.reason is StopReason.INTERRUPTED:
            self._paused_at = session.steps
        return text

    def _gather(self, lines: tuple[str, ...], kind: Kind) -> str:
        if self.shell.session.waiting:
            self._row += 1
            return lines[self._row - 1].strip().removeprefix("?").strip()
        if kind is Kind.WHOLE:
            self._row = len(lines) - bool(len(lines) > 1 and _PAUSE.fullmatch(lines[-1]))
            return "\n".join(lines[: self._row])
        entry = EntryBuffer(self.shell, eager=True)
        for line in islice(lines, self._row, None):
            if entry.place_of(line) is Belongs.TO_NEXT_ENTRY or entry.add(line):
                break
        self._row += len(entry.lines)
        return "\n".join(entry.lines).rstrip()

    def _skip_blanks(self, lines: tuple[str, ...]) -> bool:
        """Return whether any line is left."""
        while self._row < len(lines) and not lines[self._row].strip():
            self._row += 1
        return self._row < len(lines)
