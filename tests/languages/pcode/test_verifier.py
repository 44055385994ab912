"""Each finding of `plrepl check`, and the run of the faulty code up to its fault."""

import random
import re

import pytest

from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopReason
from plrepl.languages.language import Options
from plrepl.machines.pcode.instructions import Op
from tests.generators.pl0 import core_program
from tests.languages.pcode.codefiles import check, compile_pl0, lines, load, run, write

VALID = [
    "JMP 0 12",  # 0   var x;
    "JMP 0 7",  # 1    procedure outer; var y;
    "JMP 0 3",  # 2      procedure inner;
    "INT 0 3",  # 3
    "LOD 1 3",  # 4        x := y;
    "STO 2 3",  # 5
    "OPR 0 0",  # 6
    "INT 0 4",  # 7      begin
    "LIT 0 5",  # 8        y := 5;
    "STO 0 3",  # 9
    "CAL 0 3",  # 10       call inner
    "OPR 0 0",  # 11     end;
    "INT 0 4",  # 12   begin
    "CAL 0 7",  # 13     call outer;
    "LOD 0 3",  # 14     if x then
    "JPC 0 18",  # 15
    "LIT 0 1",  # 16       x := 1;
    "STO 0 3",  # 17
    "LOD 0 3",  # 18     write x
    "OPR 0 14",  # 19
    "OPR 0 0",  # 20   end.
]


def plant_bug(address, instruction, dialect="wirth"):
    return load("\n".join([*VALID[:address], instruction, *VALID[address + 1 :]]), dialect)


def test_valid_code_has_no_finding():
    assert check(load("\n".join(VALID), "wirth")) == []


@pytest.mark.parametrize(
    ("address", "instruction", "found_at", "code", "message", "cause"),
    [
        (15, "JPC 0 21", 15, "bad-target", "outside the code, which runs from 0 to 20", "patched"),
        (15, "JPC 0 -1", 15, "bad-target", "outside the code", "patched"),
        (10, "CAL 0 99", 10, "bad-target", "outside the code", "symbol table"),
        (15, "JPC 0 0", 15, "unpatched", "never patched", "fill in the target"),
        (0, "JMP 0 0", 0, "unpatched", "never patched", "fill in the target"),
        (13, "CAL 0 0", 13, "unpatched", "starts the whole program again", "symbol table"),
        (15, "JPC 0 8", 15, "wrong-procedure", "out of main and into proc7", "stale address"),
        (13, "CAL 0 8", 13, "wrong-procedure", "the middle of proc7", "off by one"),
        (10, "CAL 1 12", 10, "wrong-procedure", "the start of main", "symbol table"),
        (18, "OPR 0 15", 19, "stack-underflow", "takes 1 value", "operand is missing"),
        (17, "OPR 0 1", 17, "uneven-stack", "on to 18 with 1 value", "without storing it"),
        (15, "JPC 0 17", 15, "uneven-stack", "on to 17 with no value", "off by one"),
        (5, "STO 3 3", 5, "bad-level", "proc3 is nested only 2 deep", "forgets to subtract"),
        (14, "LOD 1 3", 14, "bad-level", "main is the outermost block", "forgets to subtract"),
        (4, "LOD -1 3", 4, "bad-level", "negative level", "subtraction is reversed"),
        (10, "CAL 1 3", 10, "bad-level", "proc3 belongs inside proc7", "should have level 0"),
        (7, "INT 0 3", 4, "bad-offset", "(INT 0 3 at 7); so does the code at 9", "at least 4"),
        (4, "LOD 0 3", 4, "bad-offset", "past the frame of proc3", "Or the level is wrong"),
        (9, "STO 0 0", 9, "bad-offset", "the static link of proc7", "start at offset 3"),
        (9, "STO 0 1", 9, "bad-offset", "the dynamic link of proc7", "start at offset 3"),
        (4, "LOD 1 2", 4, "bad-offset", "the return address of proc7", "start at offset 3"),
        (4, "LOD 0 -1", 4, "bad-offset", "below the frame of proc3", "parameter's offset"),
        (7, "INT 0 1", 7, "small-frame", "the header alone takes 3", "3 plus the number"),
        (0, "JMP 0 13", 13, "small-frame", "before main has made its frame", "one too far"),
        (6, "OPR 0 15", 6, "no-return", "lets proc3 run on into proc7", "with OPR 0 0"),
        (20, "OPR 0 15", 20, "no-return", "off the end of the code", "with OPR 0 0"),
        (19, "OPR 0 99", 19, "bad-instruction", "not an instruction", "--dialect"),
    ],
)
def test_a_bug_gets_one_finding_with_its_cause(
    address, instruction, found_at, code, message, cause
):
    (finding,) = check(plant_bug(address, instruction))
    assert (finding.span.line - 1, finding.code, finding.is_error) == (found_at, code, True)
    assert finding.message.startswith(f"at {found_at}, ")
    assert message in finding.message
    assert cause in finding.hint


def test_a_jump_that_never_runs_gets_only_a_warning():
    (finding,) = check(plant_bug(2, "JMP 0 0"))
    assert (finding.code, finding.is_error) == ("unpatched", False)


def test_an_underflow_names_the_jump_that_skipped_its_operand():
    loop = "INT 0 4 / LOD 0 3 / JPC 0 5 / JMP 0 1 / LIT 0 1 / STO 0 3 / OPR 0 0"
    (finding,) = check(load(lines(loop), "wirth"))
    assert finding.hint.startswith("JPC 0 5 at 2 lands in the middle")


def test_a_dialect_that_would_hide_the_fault_is_not_chosen():
    """In wirth84 the first write is a read, and leaves a value for the addition."""
    text = "INT 0 3 / LIT 0 1 / OPR 0 14 / OPR 0 15 / LIT 0 2 / OPR 0 2 / OPR 0 0"
    assert "stack-underflow" in [finding.code for finding in check(load(lines(text)))]


def test_findings_count_addresses_as_the_dialect_does():
    (finding,) = check(load(lines("7 0 3 / 6 0 3 / 7 0 4 / 9 0 3"), "pm0-2024"))
    assert finding.message.startswith("at 6, JMP 0 4 leads to no instruction")
    assert "not multiplied by 3" in finding.hint


@pytest.mark.parametrize(
    "text",
    [
        # Arithmetic with no frame.
        "LIT 0 1 / LIT 0 2 / OPR 0 2 / OPR 0 14 / OPR 0 0",
        # An INT for each variable.
        "INT 0 3 / INT 0 1 / LIT 0 1 / STO 0 3 / INT 0 1 / LOD 0 3 / STO 0 4 / OPR 0 0",
        # Procedures after the main program.
        "INT 0 4 / CAL 0 3 / OPR 0 0 / INT 0 3 / LIT 0 1 / STO 1 3 / OPR 0 0",
        # An argument below the callee's frame, and one stored into it before the call.
        "INT 0 3 / LIT 0 1 / CAL 0 4 / OPR 0 0 / INT 0 3 / LOD 0 -1 / OPR 0 14 / OPR 0 0",
        "INT 0 3 / LIT 0 1 / STO 0 6 / CAL 0 5 / OPR 0 0 / INT 0 4 / LOD 0 3 / OPR 0 14 / OPR 0 0",
    ],
)
def test_other_compilers_layouts_are_valid(text):
    code = load(lines(text), "wirth")
    assert check(code) == []
    assert run(code).status.value == "halted"


BUGS = {
    "unpatched": ((Op.JMP, Op.JPC, Op.CAL), lambda i: i._replace(a=0)),
    "wrong-procedure": ((Op.CAL,), lambda i: i._replace(a=i.a + 3)),
    "bad-level": ((Op.CAL,), lambda i: i._replace(level=i.level + 1)),
    "bad-offset": ((Op.LOD, Op.STO), lambda i: i._replace(a=1)),
}


@pytest.mark.parametrize("seed", range(8))
def test_a_bug_planted_in_a_generated_program_is_found_where_it_is(seed):
    rng = random.Random(seed)
    sound = compile_pl0(core_program(rng)).unit.code
    for code, (ops, spoil) in BUGS.items():
        address = rng.choice([n for n, instruction in sound.items() if instruction.op in ops])
        faulty = {**sound, address: spoil(sound[address])}
        found = check(load("\n".join(str(faulty[n]) for n in sorted(faulty)), "wirth"))
        assert [(d.span.line - 1, d.code) for d in found] == [(address, code)]


def test_faulty_code_is_stepped_up_to_its_fault():
    session = Session("pcode", Options(dialect="wirth"))
    session.load(plant_bug(5, "STO 3 3").unit)
    addresses = []
    while (stop := session.step()).reason is not StopReason.FAULT:
        addresses.append(session.inspector.machine.pc)
    assert addresses == [12, 13, 7, 8, 9, 10, 3, 4, 5]
    assert [session.inspector.frame_name(f) for f in session.inspector.frames()] == [
        "proc3",
        "proc7",
        "main",
    ]
    assert "forgets to subtract" in stop.diagnostic.hint
    session.back()
    assert (session.inspector.machine.pc, session.value("v1_3")) == (4, 5)


def test_a_fault_points_to_the_earlier_damage():
    (fault,) = run(plant_bug(9, "STO 0 1")).diagnostics
    assert "at 9, STO 0 1 reaches the dynamic link" in fault.hint


def test_an_endless_loop_names_the_unpatched_jump():
    (endless,) = run(plant_bug(0, "JMP 0 0")).diagnostics
    assert (endless.code, endless.hint) == (
        "endless-loop",
        "at 0, JMP 0 0 jumps to 0: its target was never patched",
    )


NAMED = """var n, f;
procedure one; f := 1;
procedure p; var k; begin k := n; f := k * k; call one end;
procedure q; var t; t := n;
begin n := 3; call one; call p; call p; call q end."""


@pytest.mark.parametrize(
    ("right", "wrong", "message", "cause"),
    [
        (r"LOD 1 3(?= +; n)", "LOD 0 3", "marked n, but leads to what is called k", "n is at 1 3"),
        (r"LOD 1 3(?= +; n\n.*; t)", "LOD 0 3", "what is called t", "the level is wrong"),
        (r"STO 1 4", "STO 1 3", "marked f, but leads to what is called n", "the operand is wrong"),
        (r"CAL 0 2(?= +; one)", "CAL 0 7", "marked one, but leads to what is called p", "at 0 2"),
    ],
)
def test_a_comment_that_the_rest_contradict_is_outvoted_and_warned_of(right, wrong, message, cause):
    text = write(compile_pl0(NAMED))
    edited = load(re.sub(right, wrong, text, count=1))
    names = [[(s.name, *s.names) for s in code.unit.scopes] for code in (load(text), edited)]
    assert sorted(names[0]) == sorted(names[1])
    (found,) = check(edited)
    assert (found.code, found.is_error) == ("wrong-name", False)
    assert (message in found.message, cause in found.hint) == (True, True), found


def test_a_name_in_another_case_is_no_contradiction():
    assert check(load(write(compile_pl0("var n; begin n := 1; N := n + 1 end.")))) == []
