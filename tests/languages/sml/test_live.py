import pytest

from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.languages.inspecting.pictures import SlotRole
from plrepl.languages.language import Options


def type_in(*entries, session=None):
    session = session or Session("sml", Options())
    for entry in entries:
        session.enter(session.compile_entry(entry))
    return session


def test_words_go_to_the_next_address_and_the_sentinel_runs_them():
    session = type_in("LOAD 07 ; six", "+3307", "store 8\n1108", "halt")
    assert session.language.prompt_suffix(session.program) == "05"
    type_in("07 +0006", "-99999", session=session)
    assert (session.output, session.value("*8 + acc")) == ("36\n", 72)


def test_an_address_replaces_a_word_and_the_saved_file_runs():
    session = type_in("1102 ; show it", "4300", "5", "02 9")
    assert (
        session.language.to_source(session.program.units) == "00: 1102 ; show it\n01: 4300\n02: 9\n"
    )
    session.restart(run=True)
    assert session.output == "9\n"


@pytest.mark.parametrize(
    "text",
    ["00 +1102\n01 +4300\n02 (variable A)", "1102\n4300\n+0000 -99999", "1102 4300 0000 -99999"],
)
def test_a_typed_word_leaves_the_loaded_ones_as_they_were(text):
    session = type_in()
    session.load(session.language.compile(Source(text)))
    type_in("50 +0007", "51 +0008", session=session).restart(run=False)
    assert session.program.code == {0: 1102, 1: 4300, 2: 0, 50: 7, 51: 8}


def test_a_mnemonic_is_not_taken_for_the_command():
    session = type_in()
    claimed = [
        session.language.is_statement(t, session.context) for t in ("load 7", "load 7.sml", "43")
    ]
    assert claimed == [True, False, True]


def test_the_grid_works_out_what_each_word_is_for():
    session = type_in()
    session.load(session.language.compile(Source("20005\n30004\n21005\n43000\n11001")))
    slots = session.inspector.picture(20).groups[0].slots
    expected = [SlotRole.CODE, SlotRole.CONSTANT, SlotRole.VARIABLE, SlotRole.FREE]
    assert ([slot.role for slot in slots[3:7]], len(slots)) == (expected, 11)
    assert (slots[-1].role, slots[-1].name) == (SlotRole.FOLD, "010 to 999 are empty")
