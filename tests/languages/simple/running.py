"""Short ways to compile and run Simple and SML."""

from plrepl.common.source import Source
from plrepl.languages.language import Options
from plrepl.running.loader import compile_source
from tests.run_text import run_unit

SUM = """\
5 rem n + (n - 1) + ... + 1
10 input n
20 if n == 0 goto 60
30 let t = t + n
35 rem count down
40 let n = n - 1
50 goto 20
60 print t
70 end
"""


def open_text(text, lang="simple", **options):
    return compile_source(Source(text), lang, Options(**options))


def run(text, given="", lang="simple", **options):
    _, language, unit = open_text(text, lang, **options)
    return run_unit(language, unit, given, max_steps=50_000)


def errors(text, lang="simple", **options):
    return [d for d in open_text(text, lang, **options).unit.diagnostics if d.is_error]


def numbered(*statements):
    return "".join(f"{n * 10} {statement}\n" for n, statement in enumerate(statements, 1))
