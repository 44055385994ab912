"""Loaded code in the debugger, and instructions typed at the prompt."""

import pytest

from plrepl.debugger.locations import locate
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopReason
from plrepl.languages.inspecting.pictures import SlotRole
from plrepl.languages.language import Options
from tests.languages.pcode.codefiles import lines, load, run

# A calls B, B calls C, and C calls B again, once.
A_B_C = lines(
    "JMP 0 16 / JMP 0 10 / JMP 0 3 / INT 0 3 / LOD 2 3 / JPC 0 9 / LIT 0 0 / STO 2 3 / CAL 2 1 / "
    "OPR 0 0 / INT 0 4 / LIT 0 8 / STO 0 3 / CAL 0 3 / OPR 0 0 / OPR 0 0 / INT 0 4 / LIT 0 1 / "
    "STO 0 3 / CAL 0 10 / OPR 0 0"
)


class Prompt(Session):
    def __init__(self, *entries, dialect=None):
        super().__init__("pcode", Options(dialect=dialect, native=False))
        self.type(*entries)

    def type(self, *entries):
        return [self.enter(self.compile_entry(lines(entry))) for entry in entries]

    def saved(self):
        return load(self.language.to_source(self.program.units))


def test_procedures_are_found_and_their_links_drawn():
    session = Prompt()
    session.load(load(A_B_C).unit)
    session.step_instructions(19)
    groups = session.inspector.picture(100).groups
    assert [group.title for group in groups] == ["proc10", "proc3", "proc10", "main"]
    links = {slot.role: slot.points_to for slot in groups[0].slots}
    assert (links[SlotRole.STATIC_LINK], links[SlotRole.DYNAMIC_LINK]) == (1, 9)
    assert (session.value("v1_3"), session.value("g3")) == (8, 0)
    assert [session.inspector.label(n) for n in (4, 8, 12)] == ["g3", "proc10", "v1_3"]


def test_a_breakpoint_on_a_procedure_is_where_its_calls_arrive():
    session = Prompt()
    session.load(load(A_B_C).unit)
    assert locate(session.inspector, "proc10").addresses == {10}


@pytest.mark.parametrize(("pushed", "names"), [(0, []), (900_000, ["arg1_900000"])])
def test_only_what_the_caller_pushes_is_an_argument(pushed, names):
    main = f"INT 0 3 / INT 0 {pushed} / CAL 0 4 / OPR 0 0"
    session = Prompt()
    session.load(load(lines(f"{main} / INT 0 3 / LOD 0 -900000 / OPR 0 0")).unit)
    session.step_instructions(4)
    assert list(session.program.scopes[0].names) == names
    assert len(session.inspector.picture(30).groups[0].slots) < 10


def test_variables_of_later_ints_are_named():
    code = load(lines("INT 0 3 / INT 0 1 / LIT 0 6 / STO 0 3 / RET 0 0"))
    assert run(code).variables == {"g3": 6}


def test_an_instruction_runs_at_once():
    session = Prompt("INT 0 4", "lit 21")
    assert session.value("*top") == 21
    (stop,) = session.type("STO 0 3")
    assert [(change.name, change.new) for change in stop.changes] == [("g3", 21)]
    session.type("LOD 0 3 / LOD 0 3 / OPR 0 2", "OPR 0 14")
    assert (session.output, session.language.prompt_suffix(session.program)) == ("42", "7")


def test_opcodes_are_typed_in_the_named_dialect():
    assert Prompt("6 0 5", "1 0 7", "9 0 0", dialect="pm0").output == "7\n"


def test_a_forward_jump_waits_for_its_target():
    session = Prompt("INT 0 4")
    assert session.compile_entry("JMP 0 6\nINT 0 3").is_unfinished
    session.type("JMP 0 6 / INT 0 3 / LIT 0 9 / STO 1 3 / OPR 0 0", "CAL 0 2", "CAL 0 2")
    assert [scope.name for scope in session.program.scopes] == ["proc2"]
    assert (session.value("g3"), session.inspector.label(7)) == (9, "proc2")


def test_a_jump_back_makes_a_loop_of_earlier_entries():
    session = Prompt("INT 0 4", "LIT 0 3 / STO 0 3", "LOD 0 3 / LIT 0 1 / OPR 0 3 / STO 0 3")
    session.type("LOD 0 3 / OPR 0 14 / LOD 0 3 / JPC 0 12 / JMP 0 3")
    assert session.output == run(session.saved()).output == "2 1 0"


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("hello", "not an instruction"),
        ("LOD 3", "needs a level and an operand"),
        ("OPR 0 99", "has no OPR 0 99"),
        ("RET 0 0", "has no instruction RET"),
        ("JMP 0 -1", "no instruction can be at -1"),
        ("5 LIT 0 1", "goes at address 1, not 5"),
    ],
)
def test_a_bad_entry_is_refused(entry, message):
    unit = Prompt("INT 0 3").compile_entry(entry)
    assert unit.failed
    assert not unit.is_unfinished
    assert message in unit.diagnostics[0].message


def test_a_fault_stops_at_the_instruction_and_can_be_undone():
    session = Prompt("LIT 0 1", "LIT 0 0")
    assert session.type("OPR 0 5")[0].reason is StopReason.FAULT
    assert (session.inspector.machine.pc, session.value("top")) == (2, 2)
    session.undo()
    session.type("OPR 0 2")
    assert session.value("*top") == 1


def test_a_pasted_listing_brings_its_dialect():
    session = Prompt("0 INT 0 4 / 1 LIT 0 7 / 2 STO 0 3 / 3 RET 0 0")
    session.type("LOD 0 3 / LIT 0 4 / OPR 0 6 / STO 0 3")
    assert session.value("g3") == run(session.saved()).variables["g3"] == 3


def test_a_pasted_listing_cannot_change_the_dialect_of_earlier_entries():
    (refusal,) = Prompt("LIT 0 1").compile_entry("INT 0 3\nRET 0 0").diagnostics
    assert refusal.message == "this listing is in zcu, not wirth"


def test_a_saved_listing_keeps_the_dialect_that_was_named():
    listing = "INT 0 4 / LIT 0 1 / LIT 0 1 / OPR 0 8 / STO 0 3 / OPR 0 0"
    assert run(Prompt(listing, dialect="dlut").saved()).stores == [0]


def test_a_pasted_listing_replaces_the_entries():
    session = Prompt("INT 0 9", "LIT 0 4", "JMP 0 1 / INT 0 4 / LIT 0 1 / STO 0 3 / OPR 0 0")
    assert (session.value("top"), session.value("g3")) == (4, 1)


def test_an_entry_runs_in_the_paused_frame_and_is_not_saved_as_a_step():
    session = Prompt()
    session.load(load(A_B_C).unit)
    session.step_instructions(8)
    assert session.type("LIT 0 0 / STO 1 3")[0].reason is StopReason.RESUMED
    assert (session.inspector.machine.pc, session.value("g3")) == (13, 0)
    assert run(session.saved()).stores == run(load(A_B_C)).stores


def test_a_typed_return_does_not_cut_the_saved_program_short():
    session = Prompt("INT 0 4", "LIT 0 4 / STO 0 3", "OPR 0 0", "LOD 0 3 / OPR 0 14")
    assert run(session.saved()).values == [4]
