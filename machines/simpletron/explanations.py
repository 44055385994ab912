"""Predicts the Simpletron's next instruction: as cells for "why", and in words for "explain"."""

from plrepl.machines.protocol import DataFlow, Effect, Namer
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.arithmetic import OPERATORS, overflow, show_number
from plrepl.machines.simpletron.instructions import ARITHMETIC, CONDITIONAL, Op
from plrepl.machines.simpletron.machine import Simpletron

_PHRASES = {
    Op.ADD: ("add {} to the accumulator", "+"),
    Op.SUBTRACT: ("subtract {} from the accumulator", "-"),
    Op.MULTIPLY: ("multiply the accumulator by {}", "*"),
    Op.DIVIDE: ("divide the accumulator by {}", "/"),
    Op.REMAINDER: ("keep the remainder of dividing the accumulator by {}", "%"),
    Op.POWER: ("raise the accumulator to the power of {}", "^"),
}


def effect(m: Simpletron) -> Effect:
    op, operand = m.decode(m.pc)
    if op is Op.LOAD:
        return Effect(DataFlow.COPY, (operand,), ("acc",))
    if op is Op.STORE:
        return Effect(DataFlow.COPY, ("acc",), (operand,))
    if op in ARITHMETIC:
        return Effect(DataFlow.COMPUTE, ("acc", operand), ("acc",))
    if op is Op.READ:
        return Effect(DataFlow.INPUT, (), (operand,))
    if op is Op.READSTRING:
        count = strings.words_for(len(m.next_input() or ""))
        return Effect(DataFlow.INPUT, (), _cell_range(m, operand, count))
    if op is Op.WRITESTRING:
        return Effect(reads=_cell_range(m, operand, strings.words_in_string(m.memory[operand])))
    if op is Op.WRITE:
        return Effect(reads=(operand,))
    return Effect(reads=("acc",) if op in CONDITIONAL else ())


def _cell_range(m: Simpletron, first: int, count: int) -> tuple[int, ...]:
    return tuple(range(first, min(first + count, len(m.memory))))


def explain(m: Simpletron, name: Namer) -> str:
    op, operand = m.decode(m.pc)
    if op is None:
        raise m.no_instruction(m.pc)
    address, symbol = m.address_name(operand), name.cell(operand)
    word = f"{symbol} (word {address})" if symbol else f"word {address}"
    value, accumulator = show_number(m.memory[operand]), show_number(m.accumulator)
    if op in ARITHMETIC:
        phrase, sign = _PHRASES[op]
        result = OPERATORS[op](m.accumulator, m.memory[operand])
        m.checked_word(m.accumulator)
        if abs(result) > m.dialect.max_word and not m.is_comparison(m.pc):
            raise overflow(result, m.dialect)
        return f"{phrase.format(word)}: {accumulator} {sign} {value} = {show_number(result)}"
    if op in CONDITIONAL:
        test = "negative" if op is Op.BRANCHNEG else "zero"
        if m.accumulator < 0 if op is Op.BRANCHNEG else m.accumulator == 0:
            return f"the accumulator is {accumulator}, which is {test}: branch to {word}"
        return f"the accumulator is {accumulator}, not {test}: do not branch to {word}"
    if op is Op.STORE:
        m.checked_word(m.accumulator)
        return f"store the accumulator, {accumulator}, in {word}, which held {value}"
    if op is Op.WRITESTRING:
        return f'write the string "{strings.unpack(m.memory[operand:])}" that starts at {word}'
    return {
        Op.LOAD: f"load {value} from {word} into the accumulator",
        Op.READ: f"read {m.next_input() or 'a number'} from the input into {word}",
        Op.READSTRING: f"read a string from the input into {word} and the words after it",
        Op.WRITE: f"write {value} from {word}",
        Op.NEWLINE: "end the line of output",
        Op.BRANCH: f"branch to {word}",
        Op.HALT: "halt",
    }[op]
