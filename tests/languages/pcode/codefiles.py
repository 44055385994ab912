"""Short ways to write, load, check and run p-code."""

from plrepl.common.source import Source
from plrepl.languages.language import Options
from plrepl.running.loader import open_source
from tests.run_text import run_unit

FORMS = ("listing", "numeric", "binary")
MAX_STEPS = 200_000


def lines(text):
    """A listing from instructions that are parted by slashes."""
    return "".join(part.strip() + "\n" for part in text.split("/"))


def compiled(text, **options):
    opened = open_source(Source(text), "pl0", Options(native=False, **options))
    assert not opened.unit.failed, opened.unit.diagnostics
    return opened


def written(opened, form="listing", dialect=None):
    return type(opened.language)(Options(dialect=dialect)).write_code(opened.unit, form)


def loaded(code, dialect=None, name=""):
    source = Source("", name, binary=code) if isinstance(code, bytes) else Source(code, name)
    return open_source(source, "pcode", Options(dialect=dialect, native=False))


def instructions(opened):
    assert not opened.unit.failed, opened.unit.diagnostics
    return [str(instruction) for instruction in opened.unit.code.values()]


def checked(opened):
    """All that `plrepl check` reports."""
    verified = () if opened.unit.failed else opened.language.verify(opened.unit)
    return [*opened.unit.diagnostics, *verified]


def ran(opened, tape="", stores=None, max_steps=MAX_STEPS):
    return run_unit(opened.language, opened.unit, tape, max_steps=max_steps, stores=stores)
