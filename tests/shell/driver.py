"""A shell with no terminal, whose answers come back as plain text."""

import re

from plrepl.common.source import Source
from plrepl.languages.language import Options
from plrepl.running.loader import compile_source
from plrepl.shell.core import Shell
from plrepl.shell.front_end import ShellSettings
from plrepl.shell.line_reader import LineReader
from plrepl.shell.programs import start_program
from plrepl.terminal.tools import TerminalTools
from plrepl.views.screen import Viewport


class Driver:
    def __init__(self, program=None, lang="pl0", *, viewport=None, options=None, **settings):
        self.viewport = viewport or Viewport(80, 40)
        self.views = []
        self._said = ""
        options = options or Options()
        self.shell = Shell(self, ShellSettings(lang, options, **settings), lang)
        if self.shell.settings.interactive:
            self.shell.terminal = TerminalTools()
        if program is not None:
            opened = compile_source(Source(program), lang, options)
            start_program(self.shell, opened, new_session=False)
            while self.session.busy:
                self.shell.proceed()

    @property
    def session(self):
        return self.shell.session

    @property
    def line(self):
        """The line that is about to run, or None."""
        found = re.search(r":(\d+)> $", self.shell.prompt)
        return found and int(found[1])

    def show(self, view):
        self.views.append(view)
        self._said += "\n" * (self._said[-1:] not in ("", "\n")) + view.plain + "\n"

    def write(self, text):
        self._said += text

    def __call__(self, *entries):
        """Hand over each entry, and return what the last one showed."""
        for entry in entries:
            self._said = ""
            self.shell.handle(entry)
            while self.session.busy:
                self.shell.proceed()
            assert "a bug in plrepl" not in self._said, f"{entry!r}: {self._said}"
        return self._said.rstrip("\n")

    def lines(self, text):
        """Feed lines as a pipe would, and return all that they showed."""
        self._said, feeder = "", LineReader(self.shell)
        for line in text.split("\n"):
            feeder.feed(line)
        feeder.flush()
        assert "a bug in plrepl" not in self._said, self._said
        return self._said.rstrip("\n")
