"""Short ways to compile, run and debug C-like text."""

from pathlib import Path

from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.languages.clike.language import CLike
from plrepl.languages.language import Options
from tests.run_text import run_unit

LANGUAGE = CLike(Options())
SAMPLES = sorted((Path(__file__).parents[2] / "programs" / "clike").glob("*.clike"))


def compiled(text):
    return LANGUAGE.compile(Source(text))


def run(text, **options):
    return run_unit(LANGUAGE, compiled(text), **options)


def output(text):
    result = run(text)
    assert not [diagnostic for diagnostic in result.diagnostics if diagnostic.is_error]
    return result.output


class Live(Session):
    """A session that starts paused in `program`, if one is given."""

    def __init__(self, program="", max_steps=None):
        super().__init__("clike", Options(), max_steps=max_steps)
        self.written = []
        self.write = self.written.append
        if program:
            self.load(compiled(program))

    def type(self, *entries):
        """Make the entries, and return what they print."""
        self.written.clear()
        for text in entries:
            self.enter(self.compile_entry(text))
        return "".join(self.written)

    def run_to(self, where):
        self._breakpoints.add_breakpoint(where, "", temporary=True)
        return self.resume()

    def watch(self, where, condition=""):
        self._breakpoints.add_watch(where, condition, self.frame)

    def explain(self):
        return self.inspector.machine.explain(self.inspector.namer())
