import pytest

from plrepl.machines.protocol import Namer
from tests.machines.pcode.assembly import boot
from tests.machines.pcode.test_stepper import NESTED

NAMES = Namer(cell={4: "x", 8: "y"}.get, code={7: "outer"}.get, frame={1: "main", 5: "outer"}.get)


@pytest.mark.parametrize(
    ("code", "steps", "words"),
    [
        (NESTED, 3, "pop 40 into x (cell 4)"),
        (
            NESTED,
            4,
            "call outer at 7, with a new frame at 5: static link to main (base 1), "
            "dynamic link to main (base 1), return address 16",
        ),
        (NESTED, 10, "follow 2 static links to main (base 1); push x = 40 from cell 4"),
        (NESTED, 12, "pop 2 and 40; push 40 + 2 = 42"),
        (
            NESTED,
            14,
            "drop the frame at 9; follow its dynamic link to outer (base 5); continue at 11",
        ),
        (NESTED, 16, "return from the outermost frame, which halts"),
        ("INT 4; LOD 0 3", 1, "push 0, as x (cell 4) has never been assigned"),
        ("LIT 1; LIT 2; GREATER", 2, "pop 2 and 1; 1 > 2 is false, so push 0"),
        ("LIT 0; JPC 7", 1, "pop 0, which is false, so jump to 7"),
        ("LIT 6; CHK 5 9", 1, "index 6 is within 5..9; leave its offset, 1"),
        ("LIT 27; WRS 1", 1, r"pop 1 character code and write '\x1b'"),
        ("HALT; READ", 0, "halt"),
        ("LIT 0; READ", 1, "read a number from the input and push it"),
        ("LIT 1; LIT 0; DIVIDE", 2, "this will fault: division by zero: 1 is divided by 0"),
        ("JMP 5", 1, "this will fault: there is no instruction at 5"),
    ],
)
def test_wording(code, steps, words):
    machine = boot(code)
    if steps:
        machine.run(steps)
    assert machine.explain(NAMES) == words
