"""The shell that runs a script's entries. A script may be a stranger's, so it has limits."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from rich.text import Text

from plrepl.common.errors import UserError
from plrepl.common.reading import use_file_system
from plrepl.languages.registry import DEFAULT_LANGUAGE
from plrepl.lecture.watchdog import watchdog
from plrepl.lessons.folder import ScriptFolder
from plrepl.lessons.setup import FenceSetup
from plrepl.shell import arguments
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import CommandCall
from plrepl.shell.front_end import Display, ShellSettings
from plrepl.shell.journal import Journal
from plrepl.shell.progress import FINISHED, Progress
from plrepl.shell.registry import ArgumentKind, View
from plrepl.views.screen import Viewport

RESUME = "resume"  # the entry that returns from an unrestricted shell to the lecture
_MAX_OUTPUT = 100_000  # characters that one entry's program may print
_REPLAY_TIMEOUT_FACTOR = 10


class DisplayGate:
    """Passes views and limited output to a display. It is closed while steps are replayed."""

    def __init__(self, display: Display) -> None:
        self.display = display
        self.is_open = True
        self.output_size = 0

    @property
    def viewport(self) -> Viewport:
        return self.display.viewport

    def show(self, view: Text) -> None:
        if self.is_open:
            self.display.show(view)

    def write(self, text: str) -> None:
        if self.is_open:
            self.display.write(text[: max(_MAX_OUTPUT - self.output_size, 0)])
        self.output_size += len(text)


class RestrictedShell(Shell):
    """A shell that writes no files, starts no programs, and reads only from `folder`."""

    def __init__(self, display: Display, settings: ShellSettings, folder: ScriptFolder) -> None:
        self.gate = DisplayGate(display)
        self.folder = folder
        self._base_settings = settings._replace(interactive=False, encoding=None)
        self._flags = FenceSetup()  # the current setup, without its language
        super().__init__(self.gate, self._base_settings, settings.lang or DEFAULT_LANGUAGE)

    def apply_setup(self, setup: FenceSetup) -> bool:
        """Start a new session if a fence changes the language or flags. Return whether it did."""
        lang, flags = setup.lang or self.session.lang, setup._replace(lang=None)
        if flags == self._flags and lang == self.session.lang:
            self.settings = self.settings._replace(lang=setup.lang or self.settings.lang)
            return False
        base, previous = self._base_settings, self.settings
        options = setup.options._replace(native=base.options.native)
        if (name := options.dialect) and (name.lower().endswith(".toml") or os.path.dirname(name)):
            options = options._replace(dialect=self.folder.resolve(name))
        limit = min((n for n in (setup.max_steps, base.max_steps) if n is not None), default=None)
        self.settings = base._replace(
            lang=setup.lang, options=options, max_steps=limit, stores=setup.stores
        )
        try:
            self.session = self.new_session(lang)
        except UserError:
            self.settings = previous
            raise
        self._flags = flags
        self.journal = Journal(self.settings, lang)
        self.displays.clear()
        return True

    def lift_restrictions(self, script_path: str, *, interactive: bool) -> None:
        """Hand the shell over to a person, who may do anything."""
        self.display, self.folder.is_restricted = self.gate.display, False
        self.settings = self.settings._replace(interactive=interactive)
        self.journal.script, self.journal.disk, self.finished = script_path, self.folder, False
        file = self.session.file
        if file.path and self.folder.is_embedded(file.path):
            file.path = None  # `edit` would find no such file, so let it edit the program's text

    @contextmanager
    def enforce_limits(self, seconds: float, *, is_replay: bool) -> Iterator[None]:
        """Pause and report a run that takes too long or prints too much.

        A replay knows the step to pause at, and must be allowed to reach it. Raises UserError if
        the run does not pause.
        """
        message = f"a script's entry may run for only {seconds:g} s"
        timeout_error = UserError(message, "raise the limit with --timeout")
        deadline = monotonic() + (seconds * _REPLAY_TIMEOUT_FACTOR if is_replay else seconds)
        self.gate.output_size = 0

        def pause_if_over_limit() -> None:
            if monotonic() > deadline or (self.gate.output_size > _MAX_OUTPUT and not is_replay):
                self.session.interrupt()

        with watchdog(pause_if_over_limit, deadline, timeout_error):
            yield
        if self.gate.output_size > _MAX_OUTPUT:
            message = f"a script's entry may print only {_MAX_OUTPUT:,} characters"
            self.show_error(UserError(message))
        elif monotonic() > deadline:
            self.show_error(timeout_error)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        with use_file_system(self.folder), super().reporting():
            yield

    def progress(self, text: str) -> Progress:
        with use_file_system(self.folder):
            return FINISHED if self._is_resume(text) else super().progress(text)

    def handle(self, text: str) -> None:
        if self._is_resume(text):
            self.finished = True
        else:
            super().handle(text)

    def _is_resume(self, text: str) -> bool:
        return not self.folder.is_restricted and text.strip().removeprefix(":") == RESUME

    def _run_command(self, call: CommandCall) -> View:
        command = call.command
        if self.folder.is_restricted and command.outside:
            message = f"a script may not use {command.name}, which reaches outside the lecture"
            raise UserError(message, "press ':' to leave the lecture, and type it yourself")
        if self.folder.is_restricted and command.takes is ArgumentKind.FILE and call.argument:
            path = self.folder.resolve(arguments.parse_path(call.argument))
            call = call._replace(argument=f'"{path}"')
        return super()._run_command(call)
