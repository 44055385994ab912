"""Files that users keep must open in every later release. Never write these samples again."""

from pathlib import Path

import pytest

from plrepl.languages.language import Options
from plrepl.running.loader import compile_file
from tests.languages.pcode.codefiles import check, run

STORED = Path(__file__).parent / "stored"
COUNTDOWN, SQUARES = "2\n1\n0\n", "last: 4 true\n"


@pytest.mark.parametrize(
    ("name", "dialect", "output"),
    [
        ("squares.pcode", "wirth", SQUARES),
        ("squares.numeric", "wirth", SQUARES),
        ("squares.bin", "wirth", SQUARES),
        ("countdown.pcode", "course.toml", COUNTDOWN),
        ("countdown.numeric", "pm0", COUNTDOWN),
        ("countdown.bin", "dlut", COUNTDOWN),
    ],
)
def test_a_stored_file_still_runs(name, dialect, output):
    code = compile_file(str(STORED / name), "pcode", Options())
    assert check(code) == []
    assert (code.unit.details.dialect.name, run(code).output) == (dialect, output)
