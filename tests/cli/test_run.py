"""`run`, `compile`, `check` and the shell on a pipe: their output, JSON and exit statuses."""

import os
import subprocess
import sys

import pytest

from tests.cli.invoke import plrepl
from tests.every_language import in_every_language
from tests.shell.samples import ADDER, SUM

COMMAND = [sys.executable, "-m", "plrepl"]
COUNTER = "var i; begin i := 0; while i >= 0 do begin write(i); i := i + 1 end end."


@pytest.fixture
def saved(tmp_path):
    def save(text, name="program.txt"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return save


def test_only_the_programs_output_goes_to_stdout(saved):
    ran = plrepl("run", saved("var unused, x; begin x := 2; write(x) end."))
    assert (ran.status, ran.out) == (0, "2\n")
    assert "unused" in ran.err


def test_json_has_the_fixed_keys(saved):
    record = plrepl("run", saved(ADDER), "--input", "-3,5", "--json", "--stores").json
    assert record.pop("steps") > 0
    assert record == {
        "status": "halted",
        "language": "pl0",
        "output": "2\n",
        "values": [2],
        "stores": [-3, 5],
        "variables": {"a": -3, "b": 5},
        "diagnostics": [],
    }


@pytest.mark.parametrize(
    ("text", "flags", "status", "word"),
    [
        ("var x; begin x = 1 end.", [], 1, "error"),
        ("var x; begin x := 0; write(1 / x) end.", [], 3, "fault"),
        (ADDER, ["--input", "1"], 3, "fault"),
        (ADDER, ["--input", "1 two"], 3, "fault"),
        (COUNTER, ["--max-steps", "1,000"], 4, "limit"),
        ("var x; begin x := 0; while x = 0 do x := x end.", [], 4, "limit"),
    ],
)
def test_each_ending_has_its_status_and_an_error(saved, text, flags, status, word):
    ran = plrepl("run", saved(text), "--json", *flags)
    assert (ran.status, ran.json["status"]) == (status, word)
    found = ran.json["diagnostics"][-1]
    assert found["severity"] == "error"
    assert {"line", "column", "code", "message"} <= set(found)
    assert "^" in plrepl("run", saved(text), *flags).err


def test_a_long_loop_that_ends_is_not_accused(saved):
    text = (
        "var i, j; begin for i := 1 to 300 do begin j := 0; while j < 9 do j := j + 1 end; !i end."
    )
    assert plrepl("run", saved(text), "--no-native").status == 0


def test_a_loop_that_reads_is_not_accused(saved):
    text = "var x; begin x := 1; while x = 1 do read(x); write(x) end."
    assert plrepl("run", saved(text), stdin="1\n" * 3000 + "0\n")[:2] == (0, "0\n")


@pytest.mark.parametrize("given", ["3 4", "3,4", "3\n4\n", "3\r\n4", "３，４", "\n 3 ,\n\n4"])
def test_input_is_parted_by_spaces_commas_or_line_ends(saved, given):
    assert plrepl("run", saved(ADDER), stdin=given).out == "7\n"


def test_the_program_may_come_from_stdin():
    assert plrepl("run", "-", "--input", "1 2", stdin=ADDER).out == "3\n"


@pytest.mark.parametrize(
    "arguments", [["run"], ["run", "missing.pl0"], ["--lang", "cobol"], ["missing.pl0"]]
)
def test_bad_usage_and_unreadable_files_are_status_2(arguments):
    ran = plrepl(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert "error" in ran.err


@in_every_language
def test_compiled_code_runs_as_its_source_does(sample, saved, tmp_path):
    source, code = saved(sample.text), tmp_path / "code.txt"
    assert plrepl("check", source, "--lang", sample.lang, "--json").status == 0
    assert plrepl("compile", source, "--lang", sample.lang, "-o", code).status == 0
    assert plrepl("run", code).out == plrepl("run", source, "--lang", sample.lang).out != ""


def test_compile_json_has_a_string_for_each_address(saved):
    record = plrepl("compile", saved("var x; x := 7."), "--json").json
    assert record["code"] == ["JMP 0 1", "INT 0 4", "LIT 0 7", "STO 0 3", "OPR 0 0"]
    assert [(s["name"], s["address"]) for s in record["symbols"]] == [("x", 3)]


@pytest.mark.parametrize("arguments", [["compile", "-o"], ["run", "--output"]])
def test_a_source_is_never_overwritten(saved, arguments):
    source = saved(SUM)
    ran = plrepl(*arguments, source, source)
    assert (ran.status, source.read_text()) == (2, SUM)
    assert "is the source" in ran.err


@pytest.mark.parametrize(
    "words",
    ["run --input", "run --output -", "test --timeout 0", "lecture --timeout 0"],
)
def test_a_flag_with_no_usable_value_is_refused(saved, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    subcommand, flag, *value = words.split()
    ran = plrepl(subcommand, saved(SUM), flag, *value)
    assert (ran.status, ran.out, os.listdir()) == (2, "", ["program.txt"])
    assert flag in ran.err.partition("error")[2]


def test_a_failed_compile_leaves_the_old_output(saved):
    old = saved("old code", "code.pcode")
    assert plrepl("compile", saved("var x; x := ."), "-o", old).status == 1
    assert old.read_text() == "old code"
    assert sorted(path.name for path in old.parent.iterdir()) == ["code.pcode", "program.txt"]


def test_check_goes_on_after_a_bad_file(saved):
    ran = plrepl("check", saved("var x; x := .", "a.pl0"), saved("var y; y = 1.", "b.pl0"))
    assert ran.status == 1
    assert "a.pl0:1" in ran.out + ran.err
    assert "b.pl0:1" in ran.out + ran.err


def test_the_shell_on_a_pipe_is_plain_and_outlives_errors():
    assert plrepl(stdin="var x;\nbegin\n  x := 7\nend\n\np x\n") == (0, "x = 7\nx = 7\n", "")
    ran = plrepl(stdin="p y\nwrite(1)\nquit\nwrite(2)\n")
    assert ran.status == 1
    assert ran.out.endswith("\n1\n")


def test_the_shell_loads_a_file_at_a_step_with_its_input(saved):
    ran = plrepl(saved(ADDER), "--input", "3 4", "--seek", "4", stdin="p a\nregisters\nrun\n")
    assert "a = 3\nstep=4 " in ran.out
    assert "\n7\n" in ran.out


def test_run_loads_neither_rich_nor_prompt_toolkit_nor_wasmtime(saved):
    script = (
        "import sys; from plrepl.cli.main import main; main(sys.argv[1:]); "
        "print({'rich', 'prompt_toolkit', 'wasmtime'} & set(sys.modules))"
    )
    ran = subprocess.run([sys.executable, "-c", script, "run", saved(SUM)], capture_output=True)
    assert ran.stdout.split()[-2:] == [b"10", b"set()"]


@pytest.mark.parametrize("subcommand", [["run"], []])
def test_a_closed_pipe_is_quiet(saved, subcommand):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, *subcommand, saved(COUNTER)], **pipes) as process:
        process.stdin.write(b"continue\n")
        process.stdin.close()
        assert process.stdout.readline()
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (0, b"")


def test_a_closed_pipe_does_not_turn_a_bad_verdict_good(saved):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "test", saved("(* expect: 2 *) write(1).")]
    ran = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (1, b"")


def test_a_variable_that_is_never_set_is_warned_of_once(saved):
    ran = plrepl("run", saved("var x; begin ! x; ! x end."), "--json")
    assert [found["code"] for found in ran.json["diagnostics"]] == ["unset"]
