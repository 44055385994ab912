"""The shell that a script types into. A script may be a stranger's, so it is kept within bounds."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from rich.text import Text

from plrepl.common.errors import UserError
from plrepl.common.reading import reading_from
from plrepl.languages.registry import DEFAULT
from plrepl.lecture.watchdog import Watchdog
from plrepl.lessons.folder import Folder
from plrepl.lessons.setup import Setup
from plrepl.shell import arguments
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import Call
from plrepl.shell.front_end import Display, Settings
from plrepl.shell.journal import Journal
from plrepl.shell.progress import FINISHED, Progress
from plrepl.shell.registry import Takes, View
from plrepl.views.screen import Viewport

RESUME = "resume"  # the entry that ends a break
MOST_OUTPUT = 100_000  # characters that one entry's program may print
_LEEWAY = 10  # times the timeout, for an entry that is played again


class DisplayGate:
    """A display that can be closed, as it is while earlier steps are played again."""

    def __init__(self, display: Display) -> None:
        self.display = display
        self.open = True
        self.written = 0

    @property
    def viewport(self) -> Viewport:
        return self.display.viewport

    @property
    def overflowed(self) -> bool:
        return self.written > MOST_OUTPUT

    def show(self, view: Text) -> None:
        if self.open:
            self.display.show(view)

    def write(self, text: str) -> None:
        if self.open:
            self.display.write(text[: max(MOST_OUTPUT - self.written, 0)])
        self.written += len(text)


class RestrictedShell(Shell):
    def __init__(self, display: Display, settings: Settings, folder: Folder) -> None:
        self.curtain = DisplayGate(display)
        self.folder = folder
        self._given = settings = settings._replace(interactive=False, encoding=None)
        self._setup = Setup()
        super().__init__(self.curtain, settings, settings.lang or DEFAULT)

    def set_up(self, setup: Setup) -> bool:
        """Start afresh with a fence's language and flags, unless they are those in force."""
        lang, given = setup.lang or self.session.lang, self._given
        if setup._replace(lang=None) == self._setup and lang == self.session.lang:
            self.settings = self.settings._replace(lang=setup.lang or self.settings.lang)
            return False
        options = setup.options._replace(native=given.options.native)
        if (name := options.dialect) and (name.lower().endswith(".toml") or os.path.dirname(name)):
            options = options._replace(dialect=self.folder.locate(name))
        limits = [limit for limit in (setup.max_steps, given.max_steps) if limit is not None]
        before = self.settings
        self.settings = given._replace(
            lang=setup.lang,
            options=options,
            max_steps=min(limits, default=None),
            stores=setup.stores,
        )
        try:
            self.session = self.new_session(lang)
        except UserError:
            self.settings = before
            raise
        self._setup = setup._replace(lang=None)
        self.journal = Journal(self.settings, lang)
        self.displays.clear()
        return True

    def release(self, script: str, *, interactive: bool) -> None:
        """Hand it over to a person, who may do anything."""
        self.display, self.folder.confined = self.curtain.display, False
        self.settings = self.settings._replace(interactive=interactive)
        self.journal.script, self.journal.disk, self.finished = script, self.folder, False
        file = self.session.file
        if file.path and self.folder.holds(file.path):
            file.path = None  # `edit` would find no such file, so let it edit the program's text

    @contextmanager
    def bounded(self, seconds: float, *, again: bool) -> Iterator[None]:
        """Pause a run that takes too long or prints too much, and say so.

        One that is played `again` knows where to pause, and must be let get there.
        Raises Refusal if it will not pause.
        """
        watchdog = Watchdog(seconds * (_LEEWAY if again else 1))
        message = f"a script's entry may run for only {seconds:g} s"
        too_long = UserError(message, "raise the limit with --timeout")
        self.curtain.written = 0
        with watchdog.watching(
            lambda: self.session.interrupt(),
            lambda: self.curtain.overflowed and not again,
            too_long,
        ):
            yield
        if self.curtain.overflowed:
            self._refuse(UserError(f"a script's entry may print only {MOST_OUTPUT:,} characters"))
        elif watchdog.overdue > 0:
            self._refuse(too_long)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        with reading_from(self.folder), super().reporting():
            yield

    def progress(self, text: str) -> Progress:
        with reading_from(self.folder):
            return FINISHED if self._resumes(text) else super().progress(text)

    def handle(self, text: str) -> None:
        if self._resumes(text):
            self.finished = True
        else:
            super().handle(text)

    def _resumes(self, text: str) -> bool:
        return not self.folder.confined and text.strip().removeprefix(":") == RESUME

    def _call(self, call: Call) -> View:
        command = call.command
        if self.folder.confined and command.outside:
            message = f"a script may not use {command.name}, which reaches outside the lecture"
            raise UserError(message, "break out of the lecture, and type it yourself")
        if self.folder.confined and command.takes is Takes.FILE and call.argument:
            call = call._replace(argument=f'"{self.folder.locate(arguments.path(call.argument))}"')
        return super()._call(call)
