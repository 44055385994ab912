import json
import re
import shlex

import pytest

from plrepl.cli.main import parser_for
from plrepl.common.source import Source
from plrepl.compare import programs
from plrepl.compare.behaviour import Agreement
from plrepl.compare.comparison import compare as compare_programs
from plrepl.languages.language import Options
from plrepl.machines.pcode.dialect_file import BUILT_IN
from plrepl.running.loader import compile_source
from plrepl.running.runner import Limits
from tests.cli.invoke import plrepl
from tests.languages.pcode.codefiles import compile_pl0, lines, write

SOURCE = """var x, y;
procedure twice;
  y := x + x;
begin ? x; call twice; ! y end.
"""
CODE = """JMP 0 8
JMP 0 2
INT 0 3
LOD 1 3
LOD 1 3
OPR 0 2
STO 1 4
OPR 0 0
INT 0 5
OPR 0 16
STO 0 3
CAL 0 2
LOD 0 4
OPR 0 14
OPR 0 0
"""
WRONG = CODE.replace("OPR 0 2", "OPR 0 4")


@pytest.fixture
def compare(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(code, *flags, source=SOURCE, name="code.txt", stdin=""):
        (tmp_path / "p.pl0").write_text(source)
        (tmp_path / name).write_text(code)
        return plrepl("compare", "p.pl0", name, *flags, stdin=stdin)

    return run


def test_code_that_agrees(compare):
    status, out, err = compare(CODE, "--input", "21")
    assert (status, out.splitlines()[0], err) == (0, "code.txt agrees with p.pl0", "")


def test_a_difference_shows_the_line_both_runs_the_values_and_a_command(compare):
    status, out, _ = compare(WRONG, "--input", "21")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 1
    assert lines[1:3] == ["the source writes 42", "your code writes 441"]
    assert "3 | y := x + x;" in lines
    assert "5 OPR 0 2 + 42 > 5 OPR 0 4 * 441" in lines
    assert lines[-1] == 'plrepl code.txt --lang pcode --input "21" --seek 8'


def test_json(compare):
    status, out, _ = compare(WRONG, "--input", "21", "--json")
    record = json.loads(out)
    (found,) = record["diagnostics"]
    assert (status, record["status"], found["file"], found["line"]) == (1, "differs", "code.txt", 6)
    parting = record["parting"]
    assert (parting["line"], parting["address"], parting["step"]) == (3, 5, 8)
    assert (parting["expected"], parting["actual"]) == ("computes 42", "computes 441")


@pytest.mark.parametrize("name", ["my code.txt", "$(x) 'a'.txt"])
def test_the_command_reads_back_as_it_was_meant(compare, name):
    _, out, _ = compare(WRONG, "--input", "-4, 5", "--dialect", "wirth", "--json", name=name)
    command = json.loads(out)["parting"]["command"]
    flags = ["--lang", "pcode", "--dialect", "wirth", "--input", "-4, 5", "--seek", "8"]
    assert shlex.split(command) == ["plrepl", name, *flags]
    assert '"$' not in command


def test_the_shell_takes_the_command(compare):
    _, out, _ = compare(WRONG, "--input", "21")
    assert parser_for(None).parse_args(shlex.split(out.splitlines()[-1])[1:]).seek == 8


def test_both_runs_read_the_one_standard_input(compare):
    status, out, _ = compare(WRONG, stdin="5\n")
    assert (status, '--input "5"' in out, "writes 25" in out) == (1, True, True)


@pytest.mark.parametrize(
    ("tape", "kind", "warning"), [("", "missing", "runs out"), ("x", "bad", "is refused")]
)
def test_runs_that_their_input_stops_are_not_said_to_agree(compare, tape, kind, warning):
    status, out, err = compare(WRONG, "--input", tape)
    verdict = f"code.txt and p.pl0 both stopped for {kind} input: no value was compared"
    assert (status, out.splitlines()[0], f"the input {warning}" in err) == (0, verdict, True)


def test_the_verdict_counts_what_was_compared_before_the_input_ran_out(compare):
    code = "INT 0 4\nLIT 0 7\nOPR 0 14\nOPR 0 16\nSTO 0 3\nOPR 0 0\n"
    _, out, _ = compare(code, "--input", "", source="var x; begin ! 7; ? x end.")
    assert out.splitlines()[0].endswith("missing input: only 1 value was compared")


def test_the_verdict_says_when_only_the_endings_were_compared(compare):
    _, out, _ = compare("INT 0 4\nOPR 0 0\n", source="var x; if x > 0 then ! x.")
    assert out.splitlines()[0].endswith("in how it ends, but no value was compared")


def test_a_fault_that_this_input_hides_is_warned_of(compare):
    status, _, err = compare(CODE.replace("INT 0 5", "INT 0 4"), "--input", "21")
    assert (status, "warning: at 6, STO 1 4 reaches past the frame" in err) == (0, True), err


def test_runs_that_were_both_stopped_prove_nothing(compare):
    status, out, _ = compare(CODE, "--input", "21", "--max-steps", "5", "--json")
    assert (status, json.loads(out)["status"]) == (4, "limit")


@pytest.mark.parametrize(
    ("source", "code", "file"),
    [("begin x := 1 end.", CODE, "p.pl0"), (SOURCE, "LOD\n", "code.txt")],
)
def test_a_file_with_errors(compare, source, code, file):
    status, out, _ = compare(code, "--json", "--lang", "pl0", source=source)
    record = json.loads(out)
    assert (status, record["status"], record["diagnostics"][0]["file"]) == (1, "error", file)


def test_files_in_the_wrong_order(compare):
    compare(CODE, "--input", "1", name="code.pcode")
    ran = plrepl("compare", "code.pcode", "p.pl0")
    assert ran.status == 2
    assert "plrepl compare p.pl0 code.pcode" in ran.err


def test_control_characters_stay_off_the_terminal(compare):
    source = SOURCE.replace("y := x + x;", "y := x + x; { \x1b[2J }")
    _, out, _ = compare(WRONG, "--input", "21 \x1b[2J", source=source)
    assert ("\x1b" in out, out.count("\\x1b[2J")) == (False, 2)


@pytest.mark.parametrize(
    ("right", "wrong", "due"),
    [("JMP 0 8", "JMP 0 0", "INT 0 5 on line 4"), ("CAL 0 2", "CAL 0 12", "INT 0 3 on line 3")],
)
def test_a_jump_into_a_block_should_lead_to_its_int(compare, right, wrong, due):
    _, out, _ = compare(CODE.replace(right, wrong), "--input", "21")
    assert f"should lead to the code for {due}" in " ".join(out.split())


BRANCHING = "var x; begin x := 5; if x < 3 then x := 1; if x > 3 then x := x - 1 end."


def bare(dialect, form="listing"):
    """BRANCHING as a student's compiler would write it, with no word of its dialect."""
    text = write(compile_pl0(BRANCHING), form, dialect)
    return "".join(line.split(";")[0] + "\n" for line in text.splitlines() if line[0] != ";")


@pytest.mark.parametrize("form", ["listing", "numeric"])
@pytest.mark.parametrize("dialect", BUILT_IN)
def test_correct_code_agrees_in_any_dialect(compare, dialect, form):
    assert compare(bare(dialect, form), source=BRANCHING)[0] == 0


def test_a_dialect_that_the_source_chose_is_named(compare):
    source = "var x; if 1 <> 2 then x := 5."
    code = lines("INT 0 4 / LIT 0 1 / LIT 0 2 / OPR 0 8 / JPC 0 7 / LIT 0 5 / STO 0 3 / OPR 0 0")
    status, out, err = compare(code, source=source)
    assert (status, out.splitlines()[0]) == (0, "code.txt, read as dlut, agrees with p.pl0")
    assert "--dialect" in err
    assert compare(code, "--dialect", "wirth", source=source)[0] == 1
    assert compare(f"; plrepl pcode code, format 1, dialect wirth\n{code}", source=source)[0] == 1
    _, out, _ = compare(code.replace("LIT 0 5", "LIT 0 6"), source=source)
    assert ("at 5, LIT 0 6 gives 6" in out, "--dialect dlut" in out) == (True, True)


def test_faulty_numbers_get_their_findings_and_are_not_run(compare):
    code = re.sub(r"(?m)^7 0 \d+$", "7 0 0", bare("wirth", "numeric"), count=1)
    status, out, err = compare(code, source=BRANCHING)
    assert (status, "JPC 0 0 leads to 0" in out, "--dialect" in err) == (1, True, True)
    found = plrepl("check", "code.txt", "--json").json["diagnostics"]
    assert {(d["severity"], d["code"]) for d in found} == {
        ("warning", "dialect"),
        ("error", "unpatched"),
    }
    assert "pc=1" in plrepl("code.txt", stdin="stepi\nregisters\n").out
    status, out, err = plrepl("run", "code.txt")
    assert (status, out, "`plrepl check`" in err) == (1, "", True)


def test_slow_typing_does_not_use_up_the_time(monkeypatch):
    lines, minutes = ["1", "2"], []

    def read_line(rejection):
        minutes.append(60)
        return lines.pop(0)

    monkeypatch.setattr(programs, "perf_counter", lambda: sum(minutes))
    file = compile_source(Source("var a, b; begin ? a; ? b; ! a + b end."), "pl0", Options())
    shared = programs.SharedInput(read_line)
    result = compare_programs(programs.ProgramPair(file, file, shared, Limits(seconds=30)))
    assert (result.behaviour.agreement, shared.clock()) == (Agreement.SAME, 0)
