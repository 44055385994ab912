"""Every sample and every exercise checks itself, by the expectations in its comments."""

import os
from pathlib import Path

import pytest

from plrepl.cli.main import parser_for
from plrepl.cli.test import grader_from
from plrepl.common.reading import read_source
from plrepl.grading.cases import GradeStatus
from plrepl.grading.comments import read_comments
from plrepl.grading.submissions import find_submissions
from plrepl.lexers.pl0 import PL0Lexer
from tests.cli.invoke import plrepl

ROOT = Path(__file__).parent.parent
FOLDERS = [ROOT / "tests" / "programs", ROOT / "tutorials" / "exercises"]
PATHS = find_submissions([str(folder) for folder in FOLDERS]).files
EXTENSIONS = sorted((FOLDERS[0] / "pl0" / "extensions").iterdir())
GRADER = grader_from(parser_for("test").parse_args(["."]))


def test_the_samples_are_found():
    assert PATHS


@pytest.mark.parametrize("path", PATHS, ids=lambda path: os.path.relpath(path, ROOT))
def test_a_program_meets_its_expectations(path):
    (verdict,) = GRADER.grade(path).verdicts
    assert verdict.status is GradeStatus.PASSED, verdict.reason


@pytest.mark.parametrize("form", ["listing", "numeric", "binary"])
@pytest.mark.parametrize("path", EXTENSIONS, ids=lambda path: path.name)
def test_an_extension_meets_them_too_when_compiled_and_run_apart(path, form, tmp_path):
    case, options = read_comments(read_source(path), PL0Lexer())
    code = tmp_path / "code"
    compiled = plrepl("compile", path, "-o", code, "--format", form, *options.split())
    if case.errors:
        assert compiled.status == 1 and not code.exists()
    else:
        ran = plrepl("run", code, "--input", case.input)
        assert tuple(ran.out.splitlines()) == (case.lines or ())
        assert ran.status == (3 if case.fault else 0)
