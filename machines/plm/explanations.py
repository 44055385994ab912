"""Predicts PL/M's next instruction: as cells for "why", and in words for "explain"."""

from plrepl.machines.integers import check_range
from plrepl.machines.plm.instructions import OPERATORS, POPS, S_BASE, S_SIZE, Instruction, Op
from plrepl.machines.plm.machine import PLMachine
from plrepl.machines.protocol import DataFlow, Effect, Namer


def effect(machine: PLMachine) -> Effect:
    op, a, _ = _checked_instruction(machine)
    top = S_BASE + machine.top
    match op:
        case Op.LIT:
            return Effect(DataFlow.CONSTANT, (), (top + 1,))
        case Op.LOD:
            return Effect(DataFlow.COPY, (a,), (top + 1,))
        case Op.STO:
            return Effect(DataFlow.COPY, (top,), (a,))
        case Op.JPC:
            return Effect(DataFlow.CONTROL, (top,))
        case Op.HLT:
            return Effect()
    return Effect(DataFlow.COMPUTE, (top - 1, top), (top - 1,))


def explain(machine: PLMachine, name: Namer) -> str:
    op, a, letter = _checked_instruction(machine)
    m, s, k = machine.m, machine.s, machine.top
    match op:
        case Op.LIT:
            return f"push the number {a} into s[{k + 1}]"
        case Op.LOD:
            return f"push {letter} = {m[a]} from m[{a}] into s[{k + 1}]"
        case Op.STO:
            return f"pop {s[k]} into {letter} (m[{a}]), which was {m[a]}, and print it"
        case Op.JPC if s[k]:
            return f"pop {s[k]}, which is true: do not jump to {a}"
        case Op.JPC:
            return f"pop 0, which is false: jump to {a}"
        case Op.HLT:
            return "stop"
    sign, apply = OPERATORS[op]
    left, right = s[k - 1], s[k]
    result = check_range(apply(left, right))
    return f"pop {right} and {left}; push {left} {sign} {right}, which is {result}, into s[{k - 1}]"


def _checked_instruction(machine: PLMachine) -> Instruction:
    """Return the next instruction. Raises its Fault if it is short of operands or of room."""
    if (instruction := machine.instruction) is None:
        raise machine.no_instruction(machine.pc)
    if POPS.get(instruction.op, 0) > machine.top:
        raise machine.underflow(machine.pc)
    if instruction.op in (Op.LIT, Op.LOD) and machine.top == S_SIZE:
        raise machine.stack_overflow()
    return instruction
