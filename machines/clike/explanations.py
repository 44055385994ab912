"""Predicts the C-like machine's next instruction: as cells for "why", in words for "explain"."""

from plrepl.machines.clike import operators, printing
from plrepl.machines.clike.arrays import extra_size
from plrepl.machines.clike.instructions import BINARY, HEADER, OPERATORS, Instruction, Op
from plrepl.machines.clike.machine import CLikeMachine
from plrepl.machines.clike.values import brief, format_indices
from plrepl.machines.protocol import MAX_CELLS, NO_STOPS, DataFlow, Effect, Namer, Value
from plrepl.machines.wording import describe_cell, quantity

_PREFIXES = {Op.POS: "+", Op.NEG: "-", Op.BITNOT: "~", Op.NOT: "!", Op.ODD: "odd "}


def effect(m: CLikeMachine) -> Effect:
    """Return the effect of the next instruction. Raises Fault if its operands do not exist."""
    op, x, y = instruction = m.instruction or Instruction(Op.HALT)
    top = m.top
    if instruction.pops:
        m.require_operands(instruction.pops)
    result = top + 1 - instruction.pops
    operands = tuple(range(result, top + 1))
    match op:
        case Op.LIT | Op.LDA | Op.ARRAY:
            return Effect(DataFlow.CONSTANT, (), (result,))
        case Op.LOD:
            return Effect(DataFlow.COPY, (m.base_of(x) + y,), (result,))
        case Op.STO:
            return Effect(DataFlow.COPY, operands, (m.base_of(x) + y,))
        case Op.MOV if x <= top >= y:
            return Effect(DataFlow.COPY, (top - x,), (top - y,))
        case Op.POP:
            return Effect(DataFlow.COPY, operands, ("reg",))
        case Op.PUSH:
            return Effect(DataFlow.COPY, ("reg",), (result,))
        case Op.GET:
            return Effect(DataFlow.COPY, (_element_cell(m, instruction),), (result,))
        case Op.PUT:
            return Effect(DataFlow.COPY, (top, top), (_element_cell(m, instruction), result))
        case Op.RAND:
            return Effect(DataFlow.RANDOM, (), (result,))
        case Op.CAL:
            return Effect(DataFlow.CONTROL, (), tuple(range(top + 1, top + 1 + HEADER)))
        case Op.INT if top + y <= MAX_CELLS:
            return Effect(DataFlow.CONTROL, (), tuple(range(m.in_use, top + y + 1)))
        case Op.JPC | Op.PRINT | Op.PRINTF:
            return Effect(DataFlow.CONTROL, operands)
    return Effect(DataFlow.COMPUTE, operands, (result,)) if op in OPERATORS else Effect()


def _element_cell(m: CLikeMachine, instruction: Instruction) -> tuple[int, ...]:
    """Return the element that a GET or PUT is about to use. Raises Fault if there is none."""
    operands = m.require_operands(instruction.x)
    path = tuple(operands[:-1] if instruction.op is Op.PUT else operands)
    m.read_raw(path)
    return tuple(map(int, path))


def explain(m: CLikeMachine, name: Namer) -> str:
    if m.halted:
        return "the program has ended"
    _dry_run(m)
    return _Explainer(m, name).explain(m.instruction) if m.instruction else ""


def _dry_run(m: CLikeMachine) -> None:
    """Run one step and undo it, because only the stepper knows every way that it can fault."""
    before, output_length, muted = m.snapshot(), len(m.output), m.muted
    try:
        m.muted = False
        m.execute(1, NO_STOPS)
    finally:
        m.muted = muted
        del m.output[output_length:]
        m.restore(before)


class _Explainer:
    def __init__(self, m: CLikeMachine, name: Namer) -> None:
        self.machine = m
        self.name = name

    def explain(self, instruction: Instruction) -> str:
        m, (op, x, y) = self.machine, instruction
        operands = m.require_operands(instruction.pops) if instruction.pops else []
        match op:
            case Op.LIT:
                return f"push {brief(y)}"
            case Op.LOD | Op.LDA | Op.STO:
                access = self.explain_access(op, m.base_of(x) + y)
                return self.explain_links(x) + access
            case Op.JMP:
                return f"jump to {y}"
            case Op.JPC:
                action = f"continue to {m.pc + 1}" if operands[0] else f"jump to {y}"
                truth = "true" if operands[0] else "false"
                counts = "" if isinstance(operands[0], bool) else f", which counts as {truth}"
                return f"pop {brief(operands[0])}{counts}; so {action}"
            case Op.INT:
                return self.explain_int(y)
            case Op.MOV:
                return self.explain_mov(x, y)
            case Op.CAL:
                return self.explain_cal(x, m.call_target(y))
            case Op.POP:
                result = brief(operands[0])
                return f"pop the result {result} into reg, where it stays after the return"
            case Op.RET if m.b:
                return self.explain_ret()
            case Op.BACK:
                return self.explain_back(operands)
            case Op.PUSH:
                return f"push the result {brief(m.reg)} from reg, as the value of the call"
            case Op.GET:
                value = brief(m.read_raw(_element_cell(m, instruction)))
                element = self.element_name(instruction)
                return f"pop the address and indices; push {element} = {value}"
            case Op.PUT:
                stored = f"store {brief(operands[-1])} in {self.element_name(instruction)}"
                return f"{stored}; pop the address and indices, and keep the value"
            case Op.ARRAY:
                return f"pop the lengths; push a new array{format_indices(operands)} of zeros"
            case Op.RAND:
                number = brief(m.next_random(operands[0]))
                return f"pop {brief(operands[0])}; push {number}, a random number from 0 to that"
            case Op.PRINT | Op.PRINTF:
                return _explain_print(op, operands)
            case Op.DEF:
                function = self.function_name(y)
                return f"{function} is declared again: from now on, calls of {x} go to {y}"
        return _explain_operator(op, operands) if op in OPERATORS else "halt"

    def explain_access(self, op: Op, cell: int) -> str:
        m = self.machine
        if op is Op.LDA:
            return f"push the address of {describe_cell(self.name, cell)}"
        if op is Op.STO:
            return f"pop {brief(m.read_raw(m.top))} into {describe_cell(self.name, cell)}"
        value, name = brief(m.read_raw(cell)), self.name.cell(cell)
        return f"push {f'{name} = {value}' if name else value} from cell {cell}"

    def element_name(self, instruction: Instruction) -> str:
        address, *indices = _element_cell(self.machine, instruction)
        return (self.name.cell(address) or f"cell {address}") + format_indices(indices)

    def frame_name(self, base: int) -> str:
        return f"{self.name.frame(base) or 'the frame'} (base {base})"

    def function_name(self, entry: int) -> str:
        return self.name.code(entry) or "the function"

    def explain_links(self, levels: int) -> str:
        if not levels:
            return ""
        frame = self.frame_name(self.machine.base_of(levels))
        return f"follow {quantity(levels, 'static link')} to {frame}; "

    def explain_int(self, cells: int) -> str:
        m = self.machine
        if m.top >= m.b or cells < HEADER:
            return f"raise the top by {quantity(cells, 'cell')}, to {m.top + cells}"
        zeros = f" and {quantity(cells - HEADER, 'variable')} set to 0" if cells > HEADER else ""
        return f"make the frame of {self.frame_name(m.b)}: 3 links{zeros}"

    def explain_mov(self, x: int, y: int) -> str:
        m = self.machine
        source, target = m.top - x, m.top - y
        value = brief(m.read_raw(source))
        if source < m.b <= target:
            into = f"parameter {name}" if (name := self.name.cell(target)) else "its parameter"
            return (
                f"bring the argument {value} in from the caller's cell {source} (top-{x})"
                f" to {into} in cell {target} (top-{y})"
            )
        destination = describe_cell(self.name, target)
        return f"copy {value} from cell {source} (top-{x}) to {destination} (top-{y})"

    def explain_cal(self, levels: int, entry: int) -> str:
        m = self.machine
        return (
            f"call {self.function_name(entry)} at {entry}: a frame starts at {m.top + 1}"
            f" with static link to {self.frame_name(m.base_of(levels))},"
            f" dynamic link {m.b} and return address {m.pc + 1}"
        )

    def explain_ret(self) -> str:
        m = self.machine
        _, caller, address = m.memory.cells[m.b : m.b + HEADER]
        return (
            f"drop the frame, and return to {self.frame_name(caller)} at {brief(address)};"
            f" the result {brief(m.reg)} is returned in reg"
        )

    def explain_back(self, operands: list[Value]) -> str:
        m = self.machine
        values = _format_list(operands)
        previous = m.code_at(m.pc - 1)
        if previous is None or previous.op is not Op.CAL:
            return f"drop {values or 'nothing'} from the stack"
        dropped = f"drop the call's {quantity(len(operands), 'argument')} ({values})"
        return f"{dropped if operands else 'no arguments to drop'}; {brief(m.reg)} is kept in reg"


def _format_list(values: list[Value]) -> str:
    return ", ".join(map(brief, values[:6])) + (", ..." if len(values) > 6 else "")


def _explain_print(op: Op, values: list[Value]) -> str:
    if any(map(extra_size, values)):
        return f"pop and print {_format_list(values)}"
    line = "".join(text for text, _ in printing.output_parts(op, values)).removesuffix("\n")
    return f"pop {quantity(len(values), 'value')}; print the line {brief(line)}"


def _explain_operator(op: Op, operands: list[Value]) -> str:
    texts = [brief(value) for value in operands]
    if op in BINARY:
        formula = f"{texts[0]} {op.value} {texts[1]}"
    else:
        operand = f"({texts[0]})" if texts[0].startswith("-") else texts[0]
        formula = f"{operand}!" if op is Op.FAC else _PREFIXES[op] + operand
    result = brief(operators.apply(op, operands))
    return f"pop {' and '.join(texts)}; push {formula}, which is {result}"
