from itertools import product

import pytest

from plrepl.machines.integers import MAX_INT, MIN_INT
from plrepl.machines.output import Channel
from plrepl.machines.pcode.instructions import BINARY, UNARY, FrameLayout
from plrepl.machines.protocol import MAX_CELLS, Fault, Outcome, StopConditions
from tests.machines.pcode.assembly import boot, printed

# main has x at cell 4; outer has y; inner adds x to y and writes the sum.
NESTED = """
    JMP main
    inner: INT 3; LOD 2 3; LOD 1 3; ADD; WRITE; RETURN
    outer: INT 4; LIT 2; STO 0 3; CAL 0 inner; RETURN
    main: INT 4; LIT 40; STO 0 3; CAL 0 outer; RETURN
"""


@pytest.mark.parametrize(
    ("code", "output"),
    [
        ("LIT 7; LIT 2; SUBTRACT; WRITE", "5"),
        ("LIT -7; LIT 2; DIVIDE; WRITE; LIT -7; LIT 2; REMAINDER; WRITE", "-3 -1"),
        ("LIT 6; LIT 7; MULTIPLY; NEGATE; WRITE_LINE; LIT -3; ODD; WRITE", "-42\n1"),
        ("LIT 1; LIT 2; LESS; WRITE; LIT 1; LIT 2; GREATER_EQUAL; WRITE_BOOLEAN", "1 false"),
        ("LIT 2; LIT 4; AND; WRITE; LIT 0; LIT 0; OR; NOT; WRITE; NEWLINE", "1 1\n"),
        ("LIT 120; LIT 61; WRS 2; LIT 1; WRITE; LIT 32; WRS 1; LIT 2; WRITE", "x= 1 2"),
        ("LIT 0; JPC over; LIT 1; WRITE; over: LIT 5; JPC 0; LIT 2; WRITE", "2"),
        ("INT 5; LDA 0 3; LIT 6; CHK 5 6; ADD; LIT 9; STI 1; LOD 0 4; WRITE", "9"),
        ("LIT 8; LIT 9; LDT 1; LDM 2; WRITE; WRITE; LDT 0; LDI; WRITE", "9 8 9"),
        ("INT 4; READ; READ_INTO 0 3; LOD 0 3; SUBTRACT; WRITE", "-2"),
        (NESTED, "42"),
    ],
)
def test_operations(code, output):
    machine = boot(code + "; HALT", tape="3 5")
    assert machine.run(100) is Outcome.HALTED
    assert printed(machine) == output


@pytest.mark.parametrize(
    ("code", "steps", "fault"),
    [
        (f"LIT {MAX_INT}; LIT 1; ADD", 2, "overflow"),
        (f"LIT {MIN_INT}; LIT -1; DIVIDE", 2, "overflow"),
        (f"LIT {MIN_INT}; NEGATE", 1, "overflow"),
        ("LIT 1; LIT 0; REMAINDER", 2, "division-by-zero"),
        ("LIT 1; ADD", 1, "stack-underflow"),
        ("JPC 0", 0, "stack-underflow"),
        ("CHK 0 1", 0, "stack-underflow"),
        ("INT 5; ADD", 1, "stack-underflow"),
        ("INT 4; LIT 0; DIVIDE", 2, "stack-underflow"),
        ("INT 4; NEGATE", 1, "stack-underflow"),
        ("INT 4; CHK 0 1", 1, "stack-underflow"),
        ("INT -1", 0, "stack-underflow"),
        (f"INT {MAX_CELLS}; LIT 1", 1, "stack-overflow"),
        ("LIT 3; CHK 0 2", 1, "index"),
        ("LOD 0 -1", 0, "bad-address"),
        ("LIT 0; LIT 1; STI 1", 2, "bad-address"),
        ("INT 3; LOD 1 3", 1, "bad-link"),
        ("INT 3; CAL 0 2; LIT 9; LIT 9; RETURN", 4, "bad-link"),
        ("JMP 9", 1, "bad-jump"),
        ("JMP -1", 0, "bad-instruction"),
        (f"LIT {2**70}", 0, "bad-instruction"),
        ("LIT -1; WRS 1", 1, "bad-character"),
        ("READ", 0, "bad-input"),
    ],
)
def test_a_fault_changes_nothing(code, steps, fault):
    machine = boot(code, tape="x")
    if steps:
        machine.run(steps)
    before = machine.snapshot()
    with pytest.raises(Fault) as raised:
        machine.run(10)
    assert raised.value.code == fault
    assert machine.snapshot() == before


def test_a_call_writes_the_links_where_the_layout_says():
    layout = FrameLayout(header=4, static_link=1, dynamic_link=2, return_address=3, address_scale=3)
    machine = boot("INT 4; CAL 0 3; HALT; INT 5; RETURN", layout)
    machine.run(3)
    assert [machine.read(cell) for cell in range(5, 10)] == [0, 1, 1, 6, None]
    machine.run(1)
    assert machine.registers() == {"pc": 6, "base": 1, "top": 4}


@pytest.mark.parametrize(
    ("stops", "outcome", "steps"),
    [
        (StopConditions(addresses=frozenset({0, 7})), Outcome.PAUSED, 5),
        (StopConditions(cells=frozenset({4})), Outcome.WATCHPOINT, 2),
        (StopConditions(cells=frozenset({7})), Outcome.WATCHPOINT, 5),
        (StopConditions(return_base=5), Outcome.RETURNED, 16),
        (StopConditions(return_base=9), Outcome.RETURNED, 15),
        (StopConditions(), Outcome.HALTED, 17),
    ],
)
def test_stops(stops, outcome, steps):
    machine = boot(NESTED)
    assert (machine.run(100, stops), machine.steps) == (outcome, steps)


def test_a_read_waits_for_input():
    machine = boot("LIT 1; READ; ADD; WRITE; HALT")
    assert (machine.run(9), machine.steps) == (Outcome.NEEDS_INPUT, 1)
    machine.tape += machine.accept_input("4, 5")
    assert (machine.run(9), printed(machine)) == (Outcome.HALTED, "5")


def test_an_unset_cell_reads_as_zero_and_is_reported_once():
    machine = boot("INT 4; again: LOD 0 3; WRITE; JMP again")
    machine.run(7)
    assert printed(machine) == "0 0"
    assert [(w.step, w.value) for w in machine.output if w.channel is Channel.UNSET] == [(2, 4)]


def test_stores_are_recorded_on_request():
    machine = boot("INT 5; LIT 7; STO 0 3; LDA 0 3; LIT 8; LIT 9; STI 2; HALT")
    machine.records_stores = True
    machine.run(9)
    assert [(w.step, w.value) for w in machine.output] == [(3, 7), (7, 8), (7, 9)]


@pytest.mark.parametrize("op", [*BINARY, *UNARY], ids=lambda op: op.name)
def test_the_tables_of_operators_predict_what_the_stepper_does(op):
    operate = (BINARY | UNARY)[op]
    for operands in product([-7, 0, 2, 7], [-2, 2, 7]) if op in BINARY else [(-3,), (0,), (4,)]:
        machine = boot("".join(f"LIT {number}; " for number in operands) + op.name)
        machine.run(len(operands) + 1)
        assert machine.top_values(1) == [operate(*operands)]
