"""Translates each instruction except jumps, calls and returns. Read it beside the stepper."""

from typing import Protocol

from plrepl.machines.output import Channel
from plrepl.machines.pcode.instructions import Op
from plrepl.machines.pcode.native import printing
from plrepl.machines.pcode.native.block import CodeBlock, SymbolicValue, literal
from plrepl.machines.pcode.native.shared import Register, const, plus
from plrepl.machines.pcode.stepper import is_character

_ARITHMETIC = {Op.ADD: "add", Op.SUBTRACT: "sub", Op.MULTIPLY: "mul"}
_COMPARISONS = {
    Op.EQUAL: "eq",
    Op.NOT_EQUAL: "ne",
    Op.LESS: "lt_s",
    Op.GREATER_EQUAL: "ge_s",
    Op.GREATER: "gt_s",
    Op.LESS_EQUAL: "le_s",
}


class OperandStack(Protocol):
    """What an operator needs, from a block or from a condition."""

    def push(self, value: SymbolicValue) -> None: ...
    def pop_number(self) -> str: ...
    def bind(self, code: str) -> str: ...
    def fail_if(self, condition: str) -> None: ...


def translate(block: CodeBlock, op: Op, level: int, a: int) -> None:
    match op:
        case Op.LIT:
            block.push(literal(a))
        case Op.LOD:
            block.push(block.fetch(block.address(level, a)))
        case Op.STO:
            block.store(block.address(level, a), [block.pop()])
        case Op.INT:
            block.reserve(a)
        case Op.LDA:
            block.push(block.address(level, a))
        case Op.LDT:
            block.push(block.address(0, block.depth - a))
        case Op.LDI:
            block.push(block.fetch(block.pop()))
        case Op.LDM:
            block.load_many(a)
        case Op.STI:
            block.store_many(a)
        case Op.WRITE | Op.WRITE_LINE:
            _write_number(block, "\n" if op is Op.WRITE_LINE else "")
        case Op.WRITE_BOOLEAN:
            _write_boolean(block)
        case Op.NEWLINE:
            _write_text(block, "\n")
        case Op.WRS:
            _write_string(block, a)
        case _:
            translate_operator(block, op, level, a)


def translate_operator(block: OperandStack, op: Op, level: int, a: int) -> None:
    match op:
        case Op.CHK:
            offset = block.bind(plus(block.pop_number(), -level))
            block.fail_if(f"(i64.ge_u {offset} {const(max(a - level + 1, 0))})")
            block.push(SymbolicValue(offset))
        case Op.NEGATE:
            _push_checked(block, f"(i64.sub {const(0)} {block.pop_number()})")
        case Op.ODD:
            odd = block.bind(f"(i64.and {block.pop_number()} {const(1)})")
            block.push(SymbolicValue(odd, is_boolean=True))
        case Op.NOT:
            _push_boolean(block, f"(i64.eqz {block.pop_number()})")
        case _:
            _binary(block, op)


def _binary(block: OperandStack, op: Op) -> None:
    right, left = block.pop_number(), block.pop_number()
    if op in _ARITHMETIC:
        _push_checked(block, f"(i64.{_ARITHMETIC[op]} {left} {right})")
    elif op in _COMPARISONS:
        _push_boolean(block, f"(i64.{_COMPARISONS[op]} {left} {right})")
    elif op in (Op.AND, Op.OR):
        operands = f"(i64.ne {left} {const(0)}) (i64.ne {right} {const(0)})"
        _push_boolean(block, f"(i32.{op.name.lower()} {operands})")
    else:
        block.fail_if(f"(i64.eqz {right})")
        _push_checked(block, f"(i64.{'div_s' if op is Op.DIVIDE else 'rem_s'} {left} {right})")


def _push_checked(block: OperandStack, code: str) -> None:
    result = block.bind(code)
    block.fail_if(f"(i64.ne {result} (i64.extend32_s {result}))")
    block.push(SymbolicValue(result))


def _push_boolean(block: OperandStack, condition: str) -> None:
    block.push(SymbolicValue(block.bind(f"(i64.extend_i32_u {condition})"), is_boolean=True))


def _write_number(block: CodeBlock, ending: str) -> None:
    value = block.pop().or_zero
    text = f"{printing.SPACE_IF_NEEDED} {printing.number(value)} {printing.text(ending)}"
    block.append_log(Channel.OUTPUT, text, value)
    block.set_register(Register.NEEDS_SPACE, const(0 if ending else 1))


def _write_boolean(block: CodeBlock) -> None:
    words = f"(then {printing.text('false')}) (else {printing.text('true')})"
    text = f"{printing.SPACE_IF_NEEDED} (if (i64.eqz {block.pop().or_zero}) {words})"
    block.append_log(Channel.OUTPUT, text)
    block.set_register(Register.NEEDS_SPACE, const(1))


def _write_text(block: CodeBlock, string: str) -> None:
    space = "" if string[0].isspace() else printing.SPACE_IF_NEEDED
    block.append_log(Channel.OUTPUT, f"{space} {printing.text(string)}")
    block.set_register(Register.NEEDS_SPACE, const(0 if string[-1].isspace() else 1))


def _write_string(block: CodeBlock, count: int) -> None:
    """Translate WRS, but only for a string of constants, the only kind that a compiler makes."""
    numbers = [value.number for value in block.pop_many(min(count, len(block.known)))]
    string = "".join(chr(code) for code in numbers if code is not None and is_character(code))
    block.depth -= count - len(numbers)
    if len(string) < count:
        block.fail_always()
        return
    _write_text(block, string)
