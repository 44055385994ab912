"""Short ways to write, load, check and run p-code."""

from plrepl.common.source import Source
from plrepl.languages.language import Options
from plrepl.running.loader import compile_source
from tests.run_text import run_unit

FORMS = ("listing", "numeric", "binary")
MAX_STEPS = 200_000


def lines(text):
    """Return a listing of instructions that are separated by slashes."""
    return "".join(part.strip() + "\n" for part in text.split("/"))


def compile_pl0(text, **options):
    program = compile_source(Source(text), "pl0", Options(native=False, **options))
    assert not program.unit.failed, program.unit.diagnostics
    return program


def write(program, form="listing", dialect=None):
    return type(program.language)(Options(dialect=dialect)).write_code(program.unit, form)


def load(code, dialect=None, name=""):
    source = Source("", name, binary=code) if isinstance(code, bytes) else Source(code, name)
    return compile_source(source, "pcode", Options(dialect=dialect, native=False))


def instructions(program):
    assert not program.unit.failed, program.unit.diagnostics
    return [str(instruction) for instruction in program.unit.code.values()]


def check(program):
    """Return all that `plrepl check` reports."""
    verified = () if program.unit.failed else program.language.verify(program.unit)
    return [*program.unit.diagnostics, *verified]


def run(program, tape="", stores=None, max_steps=MAX_STEPS):
    return run_unit(program.language, program.unit, tape, max_steps=max_steps, stores=stores)
