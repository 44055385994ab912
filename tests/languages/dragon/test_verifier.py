import random

import pytest

from tests.generators.dragon import program
from tests.languages.stack_machines import code, findings


@pytest.mark.parametrize(
    ("instructions", "kind", "address", "cause"),
    [
        ("push 1, +, print, halt", "stack-underflow", 1, "an operand was never emitted"),
        ("push 1, :=, halt", "stack-underflow", 1, "left side of an assignment is missing"),
        ("rvalue x, push 1, :=, halt", "not-an-lvalue", 2, "compiled with rvalue"),
        ("push 1, lvalue x, :=, halt", "not-an-lvalue", 2, "wrong order"),
        ("lvalue x, print, halt", "lvalue-as-value", 1, "needs rvalue"),
        ("push 1, halt", "left-on-stack", 1, "never emitted"),
        ("rvalue x, gofalse a, push 1, label a, pop, halt", "stack-depth", 3, "a value behind"),
        ("goto a, push 1, print, label a, halt", "unreachable", 1, "a goto is used for gofalse"),
        ("label a, rvalue x, print, goto a, halt", "endless", 3, "gofalse is missing"),
    ],
)
def test_a_finding_gives_the_address_and_the_usual_cause(instructions, kind, address, cause):
    (found,) = findings("dragon-asm", instructions.replace(", ", "\n"))
    assert (found.code, found.span.line) == (kind, address + 1)
    assert f"at address {address}" in found.message
    assert cause in found.hint


@pytest.mark.parametrize(
    "instructions",
    [
        "push 3, label a, push 1, -, copy, gotrue a, pop, halt",
        "lvalue x, copy, push 1, :=, push 2, :=, halt",
        "rvalue x, gofalse a, push 1, goto b, label a, push 2, label b, print, halt",
    ],
)
def test_correct_hand_written_code_gets_no_finding(instructions):
    assert findings("dragon-asm", instructions.replace(", ", "\n")) == ()


@pytest.mark.parametrize("seed", range(30))
def test_any_instruction_that_works_on_the_stack_is_missed_when_left_out(seed):
    rng = random.Random(seed)
    lines = code("dragon", program(rng))
    working = [n for n, line in enumerate(lines) if not line.startswith(("label", "goto", "halt"))]
    del lines[rng.choice(working)]
    assert findings("dragon-asm", "\n".join(lines))
