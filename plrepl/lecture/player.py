"""Plays a script one step at a time, on any display.

A step is a paragraph, an entry, a question or its answer. Entries are deterministic, so the player
goes back by replaying the earlier steps on a new shell, without showing them.
"""

import os
import re
from collections.abc import Iterator
from copy import copy
from enum import Enum
from itertools import islice
from time import monotonic
from typing import NamedTuple

from rich.text import Text

from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.debugger.stop_event import StopReason
from plrepl.languages.datatypes import show_value
from plrepl.lecture import views
from plrepl.lecture.restricted_shell import RestrictedShell
from plrepl.lessons.folder import ScriptFolder
from plrepl.lessons.prose import prose_view
from plrepl.lessons.script import Fence, FenceKind, Prose, Script
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import starts_with_command
from plrepl.shell.front_end import Display, ShellSettings
from plrepl.shell.journal import END_OF_INPUT, INTERRUPT, INTERRUPTED_AT
from plrepl.shell.line_reader import EntryBuffer, LineOwner
from plrepl.shell.programs import start_program

DEFAULT_TIMEOUT = 10.0  # seconds for one entry
_SCRIPT_TIMEOUT_FACTOR = 6  # a script that is played straight through gets this many timeouts

_INTERRUPT_LINE = re.compile(rf"\s*{re.escape(INTERRUPTED_AT)}([0-9]{{1,18}})\s*")
_PRINT_COMMAND = re.compile(r"^\s*:?(?:p|print)\s+")


class LectureStepKind(Enum):
    """The kinds of step. The values are their names in an exported page."""

    PROSE = "prose"
    ENTRY = "entry"
    QUESTION = "question"
    ANSWER = "answer"


class LectureStep(NamedTuple):
    """What one key press did. The display has already shown it."""

    kind: LectureStepKind
    line: int  # in the script
    text: str  # the Markdown, the entry, or the expression that is asked about
    answer: str = ""  # the expression's value, from the machine
    guess: str = ""
    failed: bool = False  # there was an error that the script did not expect
    paused_at: int | None = None  # the machine's step, if its run was interrupted

    @property
    def is_correct(self) -> bool:
        return views.is_correct_guess(self.guess, self.answer)


class Player:
    def __init__(
        self,
        script: Script,
        display: Display,
        settings: ShellSettings | None = None,
        timeout: float = DEFAULT_TIMEOUT,
    ) -> None:
        self.script = script
        self._display = display
        self._settings = settings or ShellSettings()
        self._timeout = timeout
        self._file_cache: dict[str, bytes] = {}
        self._restart()

    def _restart(self) -> None:
        path, dialect = os.path.dirname(self.script.path), self._settings.options.dialect
        folder = ScriptFolder(path, dialect, self._file_cache)
        self.shell = RestrictedShell(self._display, self._settings, folder)
        self.steps: list[LectureStep] = []  # those played so far
        self._part_index = 0  # the script's next part
        self._line_index = 0  # the next line of that part
        self._paused_at: int | None = None  # for the step that is being played
        self._skip_empty_fences()

    @property
    def finished(self) -> bool:
        return self._part_index == len(self.script.parts) or self.shell.finished

    @property
    def is_asking(self) -> bool:
        """Whether the next step reveals the answer to a question."""
        return bool(self.steps) and self.steps[-1].kind is LectureStepKind.QUESTION

    @property
    def parts_started(self) -> int:
        return self._part_index + 1 if self._is_inside_part else self._part_index

    @property
    def _is_inside_part(self) -> bool:
        return self._line_index > 0 or self.is_asking

    def forward(self, guess: str = "") -> LectureStep:
        """Play the next step, which must exist. Raises UserError if its run cannot be paused."""
        return self._play_step(guess if self.is_asking else "", None)

    def play_through(self) -> Iterator[LectureStep]:
        """Play and yield each remaining step. Raises UserError if they take too long in total."""
        elapsed, limit = 0.0, self._timeout * _SCRIPT_TIMEOUT_FACTOR
        while not self.finished:
            if elapsed > limit:
                message = f"the script has run for {limit:g} s, its limit, and is stopped"
                raise UserError(message, "raise --timeout")
            started = monotonic()
            step = self.forward()
            elapsed += monotonic() - started
            yield step

    def rewind(self, count: int, show_from: int | None = None) -> None:
        """Go back to the state after `count` steps, and show those from `show_from` again."""
        earlier = self.steps[:count]
        self._restart()
        for index, step in enumerate(earlier):
            self.shell.gate.is_open = show_from is not None and index >= show_from
            if not self.finished:  # a replay can end sooner, if a missing file has appeared
                self._play_step(step.guess, step)
        self.shell.gate.is_open = True

    def fork_shell(self, *, interactive: bool = True) -> Shell:
        """Return an unrestricted shell in the same state. Using it does not affect the lecture."""
        clone = copy(self)
        clone.rewind(len(self.steps))
        clone.shell.lift_restrictions(self.script.path, interactive=interactive)
        return clone.shell

    # ---- One step

    def _play_step(self, guess: str, original: LectureStep | None) -> LectureStep:
        """Play the next step. In a replay, `original` is what it did the first time."""
        shell, part = self.shell, self.script.parts[self._part_index]
        errors_before, self._paused_at = shell.error_count, None
        if self.steps and not self._is_inside_part:
            shell.show(Text())
        if isinstance(part, Prose):
            shell.show(prose_view(part.markdown, shell.viewport))
            step = LectureStep(LectureStepKind.PROSE, part.line, part.markdown)
            self._part_index += 1
        else:
            with shell.enforce_limits(self._timeout, is_replay=original is not None):
                step = self._play_fence(part, guess, original.paused_at if original else None)
        self._skip_empty_fences()
        if self.finished and shell.session.waiting:
            shell.cancel_prompt(end_of_input=True)
        expects_errors = isinstance(part, Fence) and part.expects_errors
        failed = shell.error_count > errors_before and not expects_errors
        self.steps.append(step._replace(failed=failed, paused_at=self._paused_at))
        return self.steps[-1]

    def _play_fence(self, fence: Fence, guess: str, pause_at: int | None) -> LectureStep:
        shell = self.shell
        if fence.setup and not self._is_inside_part:
            with shell.reporting():
                if shell.apply_setup(fence.setup) and self.steps:
                    shell.show(views.setup_view(shell.session.lang, fence.setup))
        step = LectureStep(LectureStepKind.ENTRY, fence.line + self._line_index + 1, fence.text)
        if fence.kind is FenceKind.PREDICT and not self.is_asking:
            return self._ask_question(fence)
        if fence.kind is FenceKind.PREDICT:
            step = self._reveal_answer(fence, guess, pause_at)
        elif fence.kind is FenceKind.PROGRAM:
            self._load_program(fence)
        elif fence.name:
            shell.folder.embed(fence.name, fence.to_bytes())
            shell.show(views.listing_view(shell, fence))
        else:
            step = step._replace(text=self._play_entry(fence.lines, fence.kind, pause_at))
            if self._line_index < len(fence.lines):
                return step
        self._part_index, self._line_index = self._part_index + 1, 0
        return step

    def _skip_empty_fences(self) -> None:
        """Move past fences with no entries. They take no step, but may set the language."""
        while not self.finished:
            part = self.script.parts[self._part_index]
            if isinstance(part, Prose) or part.name or any(map(str.strip, part.lines)):
                return
            with self.shell.reporting():
                if part.setup:
                    self.shell.apply_setup(part.setup)
            self._part_index += 1

    def _load_program(self, fence: Fence) -> None:
        shell = self.shell
        shell.show(views.listing_view(shell, fence))
        with shell.recording(""), shell.reporting():
            compiled = shell.session.compile_file(Source(fence.text + "\n"))
            shell.show(start_program(shell, compiled, new_session=False, keep_declarations=False))
            shell.session.file.path = None

    def _ask_question(self, fence: Fence) -> LectureStep:
        *entries, last = fence.lines
        expression = _PRINT_COMMAND.sub("", last).strip()
        self.shell.show(views.question_view(entries, expression))
        return LectureStep(LectureStepKind.QUESTION, fence.line, expression)

    def _reveal_answer(self, fence: Fence, guess: str, pause_at: int | None) -> LectureStep:
        shell, entries, answer = self.shell, fence.lines[:-1], ""
        expression, deadline = self.steps[-1].text, monotonic() + self._timeout
        while self._skip_blank_lines(entries) and monotonic() < deadline and not shell.finished:
            self._play_entry(entries, FenceKind.ENTRIES, pause_at)
        with shell.reporting():
            answer = show_value(shell.session.value(expression))
            shell.show(views.answer_view(expression, answer, guess))
        return LectureStep(LectureStepKind.ANSWER, fence.line, expression, answer, guess)

    # ---- One entry

    def _play_entry(self, lines: tuple[str, ...], kind: FenceKind, pause_at: int | None) -> str:
        """Give the shell the entry that starts at the current line. Return its text."""
        shell, line = self.shell, self._skip_blank_lines(lines)
        if shell.session.waiting and (kind is FenceKind.SINGLE_ENTRY or starts_with_command(line)):
            shell.cancel_prompt(end_of_input=True)
        session, text = shell.session, self._read_entry(lines, kind)
        if interrupt := _INTERRUPT_LINE.fullmatch(self._skip_blank_lines(lines)):
            pause_at, self._line_index = int(interrupt[1]), self._line_index + 1
            self._skip_blank_lines(lines)
        shell.show(views.entry_view(shell, text))
        if session.waiting and text in (END_OF_INPUT, INTERRUPT):
            shell.cancel_prompt(end_of_input=text == END_OF_INPUT)
            return text
        old_stop, session.pause_at = session.last_stop, pause_at
        shell.handle(text)
        session.pause_at = None
        if session.last_stop is not old_stop and session.last_stop.reason is StopReason.INTERRUPTED:
            self._paused_at = session.steps
        return text

    def _read_entry(self, lines: tuple[str, ...], kind: FenceKind) -> str:
        if self.shell.session.waiting:
            self._line_index += 1
            return lines[self._line_index - 1].strip().removeprefix("?").strip()
        if kind is FenceKind.SINGLE_ENTRY:
            ends_with_interrupt = len(lines) > 1 and _INTERRUPT_LINE.fullmatch(lines[-1])
            self._line_index = len(lines) - 1 if ends_with_interrupt else len(lines)
            return "\n".join(lines[: self._line_index])
        entry = EntryBuffer(self.shell, eager=True)
        for line in islice(lines, self._line_index, None):
            if entry.owner_of(line) is LineOwner.NEXT_ENTRY or entry.add(line):
                break
        self._line_index += len(entry.lines)
        return "\n".join(entry.lines).rstrip()

    def _skip_blank_lines(self, lines: tuple[str, ...]) -> str:
        """Move to the next line that is not blank, and return it. It is empty at the end."""
        while self._line_index < len(lines) and not lines[self._line_index].strip():
            self._line_index += 1
        return lines[self._line_index] if self._line_index < len(lines) else ""
