import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

from plrepl.grading.submissions import find_submissions
from tests.cli.invoke import plrepl

DOUBLE = "var x;\nbegin ? x;\n! x * 2 end.\n"


@pytest.fixture
def trace(tmp_path):
    def run(source, *flags, name="p.pl0"):
        (tmp_path / name).write_text(source)
        return plrepl("trace", tmp_path / name, *flags)

    return run


def test_a_table_has_the_registers_and_cells_as_each_instruction_left_them(trace):
    status, out, _ = trace(DOUBLE, "--input", "21")
    rows = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0
    assert rows[0] == "step address instruction line pc base top written"
    assert rows[4] == "4 3 STO 0 3 2 4 1 4 [4]=21 (x)"
    assert rows[8] == '8 7 OPR 0 14 3 8 1 4 output "42"'


def test_csv(trace):
    _, out, _ = trace(DOUBLE, "--input", "-21", "--format", "csv")
    rows = list(csv.DictReader(out.splitlines()))
    assert list(rows[3].values()) == ["4", "3", "STO 0 3", "2", "4", "1", "4", "[4]=-21", ""]
    assert [row["output"] for row in rows if row["output"]] == ["-42", "\\n"]


def test_jsonl(trace):
    _, out, _ = trace(DOUBLE, "--input", "21", "--format", "jsonl")
    assert json.loads(out.splitlines()[3]) == {
        "step": 4,
        "address": 3,
        "instruction": "STO 0 3",
        "line": 2,
        "registers": {"pc": 4, "base": 1, "top": 4},
        "written": [{"cell": 4, "name": "x", "value": 21}],
        "output": "",
    }


def test_output_and_instructions_cannot_become_formulas(trace):
    _, out, _ = trace("begin write('=1+1') end.", "--format", "csv")
    assert ",'=1+1" in out
    _, out, _ = trace("push 1\npush 2\n+\nhalt\n", "--format", "csv", name="p.dasm")
    assert out.splitlines()[3].startswith("3,2,'+,")


def test_the_rows_before_a_fault_are_kept(trace):
    status, out, err = trace("begin ! 1 / 0 end.")
    assert (status, out.splitlines()[-1].split()[2], "division by zero" in err) == (3, "LIT", True)


def test_an_endless_program_stops_at_the_limit(trace):
    status, out, err = trace("while 1 = 1 do.", "--max-steps", "50", "--json")
    assert (status, len(out.splitlines()), "limit of 50 steps" in err) == (4, 50, True)


def test_a_program_with_errors_has_no_rows(trace):
    assert trace("var y; x := 1.")[:2] == (1, "")


def test_rows_are_streamed_and_a_closed_pipe_is_quiet(tmp_path):
    (tmp_path / "p.pl0").write_text("while 1 = 1 do.")
    command = [sys.executable, "-m", "plrepl", "trace", "p.pl0", "--max-steps", str(10**15)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        assert b"instruction" in process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


SAMPLES = Path(__file__).parent.parent / "programs"


@pytest.mark.parametrize("folder", sorted(p.name for p in SAMPLES.iterdir() if p.is_dir()))
def test_a_trace_has_the_steps_and_output_of_a_run(folder):
    for path in find_submissions([str(SAMPLES / folder)]).files[::5]:
        flags = [path, "--input", "3 4 5 0", "--max-steps", "200"]
        ran = plrepl("run", "--json", "--no-stores", *flags)
        traced = plrepl("trace", "--json", *flags)
        assert traced.status == ran.status, path
        result, rows = ran.json, [json.loads(line) for line in traced.out.splitlines()]
        assert len(rows) == result["steps"], path
        assert "".join(row["output"] for row in rows) == result["output"], path
