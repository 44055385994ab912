import csv
import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from plrepl.grading import checks, grader, pool
from tests.cli.invoke import plrepl

CASES = str(Path(__file__).parent.parent / "grading" / "cases-1.toml")
PRODUCT = "var a, b; begin ? a; ? b; ! a * b end."
CLASS = {
    "ann.txt": PRODUCT,
    "bob.txt": PRODUCT.replace("*", "+"),
    "cy.txt": "var a; begin while 1 = 1 do a := 0; ! a end.",
    "dee.txt": "var a; begin a := ; end.",
    "eve.txt": "%PDF-1.7",
    "flo/product.txt": "10 input a\n20 input b\n30 let c = a * b\n40 print c\n50 end\n",
    "notes.md": "not a program",
    ".hidden": "nor this",
}


@pytest.fixture
def grade(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(files, *flags):
        for name, text in files.items():
            path = tmp_path / "in" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, "utf-8")
        return plrepl("test", "in", *flags)

    return run


@pytest.fixture
def verdict(grade):
    def run(text, *flags, name="p.pl0"):
        status, out, _ = grade({name: text}, "--json", *flags)
        (case,) = json.loads(out)["files"][0]["cases"]
        assert status == (case["status"] != "passed")
        return case["status"], case["reason"]

    return run


@pytest.mark.parametrize(
    "text",
    [
        PRODUCT + "(* input: 6 7 *) { expect: 42 }",
        "(* input: 6\n   input: 7\n   expect: 42 *)" + PRODUCT,
        "begin ! 1; // expect: 1\n ! 2 /* expect: 2 */ end.",
        "（＊ expect： １ ＊） begin ! 1 end.",
        "begin write('{ expect: 2 }') end. // expect: { expect: 2 }",
        "var a; begin a := 5 end. { expect: 5 }",
        "var a;\nbegin b := 1 { expect error: 11 }\nend.",
        "{ expect error: 11 }\nvar a;\nbegin b := 1 end.",
        "begin ! 1; ! 1 / 0 end. { expect: 1 } { expect fault: Division by zero }",
        "while 1 = 1 do. { expect fault: never end }",
        "var a; begin ! a end. { expect warning: never set }",
        "var a; begin ! a; a := 1 end. { expect warning: before it is assigned }",
        "{ options: --strict }\n{ expect error: 25 }\nbegin ! 40000 end.",
    ],
)
def test_expectations_that_are_met(verdict, text):
    assert verdict(text) == ("passed", "")


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        ("begin ! 1 end. { expect: 2 }", "failed", 'line 1: expected "2", but got "1"'),
        ("begin ! 1; ! 2 end. { expect: 1 }", "failed", "line 2: expected nothing more"),
        ("begin ! 1 end. { expect: 1 } { expect: 2 }", "failed", "but got nothing more"),
        ("begin ! 1; ! 1 / 0 end. { expect: 1 }", "failed", "fault on line 1: division"),
        ("begin ! 1 end. { expect fault: division }", "failed", "but the run halted"),
        ("begin ! 1 / 0 end. { expect fault: overflow }", "failed", "but got fault"),
        ("begin ! 1 end. { expect error: 11 }", "failed", "but there is none"),
        ("var a; begin { expect error: 11 }\nb := 1 end.", "failed", "error 11 on line 2"),
        ("var a; begin b := 1; { expect error: 11 }\ncall a end.", "failed", "unexpected error"),
        ("begin ! 1 end. { expect warning: unset }", "failed", "expected a warning"),
        ("begin ! 1 end.", "untested", "nothing was checked"),
        ("begin ! 1 end. { expect eror: 11 }", "error", "did you mean 'expect error:'"),
        ("begin ! 1 end. { expect: 1 } { options: --csv x }", "error", "'options:' comment"),
    ],
)
def test_expectations_that_are_not(verdict, text, status, words):
    found, reason = verdict(text)
    assert (found, words in reason) == (status, True), reason


ENDLESS = "var a; begin a := 0; while 1 = 1 do a := a + 1; ! a end. { expect: 1 }"


def test_a_file_cannot_lift_the_graders_step_limit(verdict):
    _, reason = verdict(ENDLESS + "{ options: --max-steps 9999999 }", "--max-steps", "500")
    assert "limit of 500 steps" in reason


def test_a_run_also_stops_at_the_time_limit(verdict, monkeypatch):
    monkeypatch.setattr(checks, "perf_counter", iter(range(10**6)).__next__)
    assert "limit of 2 s" in verdict(ENDLESS, "--timeout", "2")[1]


def test_one_file_of_cases_grades_a_class(grade):
    status, out, _ = grade(CLASS, "--cases", CASES, "--csv", "m.csv", "--junit", "m.xml")
    assert status == 1
    totals = "6 files: 2 passed, 3 failed, 1 could not be tested; 2 more skipped"
    assert out.splitlines()[-1].startswith(totals)
    rows = list(csv.reader(Path("m.csv").read_text().splitlines()))
    assert rows[0][:7] == ["file", "language", "status", "passed", "cases", "reason", "product"]
    assert [(Path(row[0]).name, row[1], "".join(row[6:])) for row in rows[1:]] == [
        ("ann.txt", "pl0", "1111"),
        ("bob.txt", "pl0", "0001"),
        ("cy.txt", "pl0", "0000"),
        ("dee.txt", "pl0", "0000"),
        ("eve.txt", "", "0000"),
        ("product.txt", "simple", "1111"),
    ]
    suites = ElementTree.parse("m.xml").getroot()
    assert [suites.get(key) for key in ("tests", "failures", "errors")] == ["24", "11", "4"]
    assert len(suites.findall("*/testcase/failure")) == 11


def test_several_processes_give_the_same_report(grade, monkeypatch):
    alone = grade(CLASS, "--cases", CASES, "--json", "--jobs", "1")
    monkeypatch.setattr(pool, "MAX_SERIAL_SECONDS", 0)
    assert grade(CLASS, "--cases", CASES, "--json", "--jobs", "2") == alone


def test_a_bug_of_ours_costs_only_one_file(grade, monkeypatch):
    run_case = grader.run_case

    def fail_on_bob(file, *rest):
        return 1 / 0 if "bob" in file.unit.source.name else run_case(file, *rest)

    monkeypatch.setattr(grader, "run_case", fail_on_bob)
    _, out, _ = grade(CLASS, "--cases", CASES, "--quiet")
    assert ("this is a bug" in out, "2 passed" in out, "ann.txt" in out) == (True, True, False)


def test_a_students_text_stays_text_in_every_report(grade):
    files = {"=1+1 &.pl0": "begin write('<a>\x1b[2J\ufffe]]>') end. { expect: =2 }"}
    _, out, _ = grade(files, "--junit", "m.xml")
    assert ("\x1b" in out, "<a>" in out) == (False, True)
    assert "]]>" in ElementTree.parse("m.xml").find("*/testcase/failure").get("message")
    os.chdir("in")
    plrepl("test", *files, "--csv", "../m.csv")
    assert Path("../m.csv").read_text("utf-8").splitlines()[1].startswith("'=1+1 &.pl0,")


def test_csv_on_standard_output_is_utf_8_in_any_locale(tmp_path):
    (tmp_path / "张三.pl0").write_text("begin ! 1 end. { expect: 1 }")
    command = [sys.executable, "-m", "plrepl", "test", ".", "--csv"]
    environment = {**os.environ, "PYTHONIOENCODING": "gbk"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
    assert "张三.pl0,pl0,passed".encode() in done.stdout


def test_an_interrupted_run_leaves_the_old_report(grade, monkeypatch):
    def interrupt(*args):
        raise KeyboardInterrupt

    Path("m.csv").write_text("last week's")
    monkeypatch.setattr(grader, "run_case", interrupt)
    assert grade(CLASS, "--cases", CASES, "--csv", "m.csv")[0] == 130
    assert Path("m.csv").read_text() == "last week's"


@pytest.mark.parametrize(
    "flags",
    [
        ["--csv", os.path.join("in", "ann.txt")],
        ["--csv", "late.txt"],
        ["--junit", os.path.join("missing", "m.xml")],
        ["--json", "--csv"],
        ["--csv", "m", "--junit", "m"],
    ],
)
def test_a_bad_place_for_a_report_is_refused_before_grading(grade, flags):
    Path("late.txt").write_text(PRODUCT)
    status, out, err = grade(CLASS, *flags)
    assert (status, out, "usage:" in err) == (2, "", False)
    assert Path("late.txt").read_text() == Path("in", "ann.txt").read_text() == PRODUCT


def test_a_report_may_replace_an_earlier_one(grade):
    assert [grade(CLASS, "--csv", "marks.txt")[0] for _ in range(2)] == [1, 1]


def test_a_path_that_is_missing_is_bad_usage_and_the_rest_are_graded(grade):
    status, out, _ = grade({"p.pl0": "begin ! 1 end. { expect: 1 }"}, "missing.pl0")
    assert (status, "1 passed" in out, "cannot read missing.pl0" in out) == (2, True, True)


def test_a_closed_pipe_is_quiet_and_the_report_is_still_written(tmp_path):
    (tmp_path / "p.pl0").write_text("begin ! 1 end. { expect: 1 }")
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "plrepl", "test", "p.pl0", "--csv", "m.csv"]
    done = subprocess.run(command, cwd=tmp_path, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.stderr == b""
    assert "p.pl0,pl0,passed" in (tmp_path / "m.csv").read_text()
