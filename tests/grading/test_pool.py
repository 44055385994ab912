import os

import pytest

from plrepl.grading import pool
from plrepl.grading.cases import Grade, GradeStatus, Verdict
from plrepl.grading.grader import Grader, GradingSettings


class CrashingGrader(Grader):
    """Reports its process id as the step count, and crashes on the file called "fatal"."""

    def grade(self, path):
        if path == "fatal":
            os._exit(1)
        return Grade(path, None, (Verdict("", GradeStatus.PASSED, steps=os.getpid()),))


def graded(paths, jobs) -> dict[str, Verdict]:
    grades = list(pool.grade_all(CrashingGrader(GradingSettings(), None), paths, jobs))
    assert sorted(grade.path for grade in grades) == sorted(paths)
    return {grade.path: grade.verdicts[0] for grade in grades}


@pytest.fixture
def always_parallel(monkeypatch):
    monkeypatch.setattr(pool, "MAX_SERIAL_SECONDS", 0)


def test_a_process_that_dies_costs_only_its_own_file(always_parallel):
    verdicts = graded(["a", "fatal", "b", "c"], jobs=2)
    assert "died" in verdicts.pop("fatal").reason
    assert {verdict.status for verdict in verdicts.values()} == {GradeStatus.PASSED}
    assert os.getpid() not in {verdict.steps for verdict in verdicts.values()}


def test_one_job_starts_no_process(always_parallel):
    assert {verdict.steps for verdict in graded(["a", "b"], jobs=1).values()} == {os.getpid()}


def test_grading_goes_on_where_no_process_can_start(always_parallel, monkeypatch):
    def refuse(grader):
        raise OSError("no more processes")

    monkeypatch.setattr(pool, "_Worker", refuse)
    assert {verdict.steps for verdict in graded(["a", "b"], jobs=2).values()} == {os.getpid()}
