"""Hypothesis damages every kind of file that plrepl reads, and types at the shell.

Whatever the input, the answer is a result or a clear refusal. Here each test has a few fixed
examples; `python -m tests.test_fuzz MINUTES` goes on with fresh ones for that long.
"""

import contextlib
import sys
import tempfile
import time
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from plrepl.cli import statuses
from plrepl.languages.registry import LANGUAGES
from tests.cli.invoke import plrepl
from tests.shell.test_fuzzed import fuzz

# The parsers raise it, to reach their limit of nesting.
pytestmark = pytest.mark.filterwarnings("ignore:The recursion limit")

ROOT = Path(__file__).parent.parent
EXTENSIONS = {language.extension: name for name, language in LANGUAGES.items()}
PROGRAMS = sorted(p for p in ROOT.glob("tests/programs/**/*") if p.suffix in EXTENSIONS)
PROGRAMS = [path for path in PROGRAMS if path.stat().st_size < 1500]
LESSONS = sorted(ROOT.glob("tutorials/*.md"))
DIALECTS = sorted(ROOT.glob("machines/pcode/dialects/*.toml"))
CASES = sorted(ROOT.glob("docs/samples/**/cases.toml"))
SCRAPS = [
    *(bytes([byte]) for byte in b"\0\x1a\x1b\xff\n\r ()[]{};:.,=-+*/'\"#09"),
    *(b"9" * 40, b"-1", b"1000000", b"begin", b"end", b"(*", b"```", b"\xff\xfe", "²：总".encode()),
]

quickly = settings(
    max_examples=25,
    derandomize=__name__ != "__main__",
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)


@st.composite
def damaged(draw, paths):
    """A sample's path, and its bytes with a few stretches replaced."""
    path = draw(st.sampled_from(paths))
    data = path.read_bytes()
    for _ in range(draw(st.integers(1, 4))):
        at, source = (draw(st.integers(0, len(data))) for _ in range(2))
        moved = st.integers(1, 40).map(lambda size: data[source : source + size])  # noqa: B023
        piece = draw(st.sampled_from(SCRAPS) | moved | st.binary(max_size=3))
        data = data[:at] + piece + data[at + draw(st.integers(0, 8)) :]
    return path, data


@contextlib.contextmanager
def saved(data, name):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path(name).write_bytes(data)
        yield name


def survives(*arguments):
    ran = plrepl(*arguments)
    assert ran.status != statuses.BUG
    assert "a bug in plrepl" not in ran.out + ran.err
    assert "\x1b" not in ran.out + ran.err
    return ran


@quickly
@given(damaged(PROGRAMS), st.booleans())
def test_programs_and_machine_code(sample, named):
    path, data = sample
    lang = ["--lang", EXTENSIONS[path.suffix]] * named
    with saved(data, "homework") as name:
        record = survives(
            "run", name, "--json", "--input", "3 0 7", "--max-steps", 2000, *lang
        ).json
        failed = any(found["severity"] == "error" for found in record["diagnostics"])
        assert failed == (record["status"] != "halted")
        if record["status"] != "error":
            survives("check", name, *lang)
            survives("compile", name, *lang)


@quickly
@given(st.lists(st.integers(-2, 30) | st.integers(-(2**31), 2**31 - 1), min_size=3, max_size=45))
def test_object_files(numbers):
    with saved(b"".join(n.to_bytes(4, "little", signed=True) for n in numbers), "a.out") as name:
        survives("check", name)
        survives("run", name, "--input", "1", "--max-steps", 2000)


@quickly
@given(damaged(DIALECTS))
def test_dialect_files(sample):
    with saved(sample[1], "mine.toml") as name:
        Path("p.pl0").write_text("var x; begin x := 1; if x < 2 then x := 3 end.")
        if survives("compile", "p.pl0", "--dialect", name, "-o", "code").status == statuses.OK:
            survives("run", "code", "--dialect", name, "--max-steps", 2000)


@quickly
@given(damaged(CASES))
def test_cases_files(sample):
    with saved(sample[1], "cases.toml") as name:
        Path("p.pl0").write_text("var x; begin read(x); write(x) end.")
        survives("test", "p.pl0", "--cases", name, "--max-steps", 2000)


@settings(quickly, max_examples=8)
@given(damaged(LESSONS))
def test_lecture_scripts(sample):
    with saved(sample[1], "talk.md") as name:
        Path("examples").mkdir()
        for example in ROOT.glob("tutorials/examples/*"):
            Path("examples", example.name).write_bytes(example.read_bytes())
        survives("lecture", name, "--timeout", 1)


@settings(quickly, max_examples=8)
@given(st.integers(0, 2**32))
def test_commands_in_the_shell(seed):
    with saved(b"", "empty"):
        fuzz(seed)


if __name__ == "__main__":
    tests = [test for name, test in list(globals().items()) if name.startswith("test_")]
    deadline, rounds = time.monotonic() + 60 * float(sys.argv[1]), 0
    while time.monotonic() < deadline:
        # Programs have the most parsers behind them, and so get the most turns.
        for test in tests + [test_programs_and_machine_code] * 6:
            test()
        rounds += 1
    print(f"{rounds} rounds found nothing")
