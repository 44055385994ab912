"""Every sample and every exercise checks itself, by the expectations in its comments."""

import os
from pathlib import Path

import pytest

from plrepl.cli.main import parser_for
from plrepl.cli.test import grader_from
from plrepl.debugger.grading.cases import Mark
from plrepl.debugger.grading.submissions import find_submissions

ROOT = Path(__file__).parent.parent
FOLDERS = [ROOT / "tests" / "programs", ROOT / "tutorials" / "exercises"]
PATHS = find_submissions([str(folder) for folder in FOLDERS]).files
GRADER = grader_from(parser_for("test").parse_args(["."]))


def test_the_samples_are_found():
    assert PATHS


@pytest.mark.parametrize("path", PATHS, ids=lambda path: os.path.relpath(path, ROOT))
def test_a_program_meets_its_expectations(path):
    (verdict,) = GRADER.grade(path).verdicts
    assert verdict.mark is Mark.PASSED, verdict.reason
