"""Translates each instruction of the C-like machine for the accelerator.

Read it beside the stepper. Work on strings, long numbers and late variables runs there.
"""

from plrepl.machines import unbounded
from plrepl.machines.blocks.block import StackBlock
from plrepl.machines.clike.arrays import extra_size
from plrepl.machines.clike.elements import select_element
from plrepl.machines.clike.instructions import (
    DYNAMIC_LINK,
    HEADER,
    RETURN_ADDRESS,
    STATIC_LINK,
    Instruction,
    Op,
)
from plrepl.machines.clike.memory import PAGE_CELLS
from plrepl.machines.clike.stepper import CLikeStepper
from plrepl.machines.unbounded import LARGE

_MAX_OPERAND = 64  # an instruction with more levels, values or new cells is left to the stepper
_HAS_NO_FRAME = f"top < b + {HEADER - 1}"  # its INT has not run
_ON_NUMBERS = {
    Op.POS: "+{}",
    Op.NEG: "-{}",
    Op.ADD: "{} + {}",
    Op.SUB: "{} - {}",
    Op.MUL: "{} * {}",
    Op.DIV: "divide({}, {})",
    Op.MOD: "{} % {}",
    Op.EQ: "{} == {}",
    Op.NEQ: "{} != {}",
    Op.LT: "{} < {}",
    Op.LE: "{} <= {}",
    Op.GT: "{} > {}",
    Op.GE: "{} >= {}",
}
_ON_INTEGERS = {
    Op.BITNOT: "~{}",
    Op.ODD: "{} % 2 == 1",
    Op.INTDIV: "{} // {}",
    Op.LSHIFT: "{} << {}",
    Op.RSHIFT: "{} >> {}",
    Op.BITAND: "{} & {}",
    Op.BITOR: "{} | {}",
}


class CLikeBlock(StackBlock[CLikeStepper]):
    load_registers = "b, top, capacity = m.b, m.top, memory.capacity"
    save_registers = "m.pc, m.b, m.top = pc, b, top"
    direction = 1
    overflow = "{cell} >= capacity"
    underflow = f"{{cell}} < b + {HEADER}"

    def __init__(self, m: CLikeStepper, breakpoints: frozenset[int]) -> None:
        super().__init__(m, breakpoints)
        self.names.update(memory=m.memory, s=m.memory.cells)
        self.names.update(divide=unbounded.divide, select=select_element, extra_size=extra_size)
        self.bases = ["b"]  # of the frames along the static chain, as far as it has been followed

    def translate(self) -> bool:
        instruction = self.m.code_at(self.address)
        if instruction is None or instruction.x > _MAX_OPERAND:
            return False
        makes_frame = instruction.op is Op.INT and instruction.y >= HEADER
        if not makes_frame and instruction.op is not Op.JMP:
            self.fail_once_if(_HAS_NO_FRAME)
        return self.translate_instruction(instruction)

    def translate_instruction(self, instruction: Instruction) -> bool:
        (op, x, y), m = instruction, self.m
        match op:
            case Op.INT if y == 1:
                self.push("0")
            case Op.INT if HEADER <= y <= _MAX_OPERAND:
                self.make_frame(y)
            case Op.LIT:
                self.push(self.constant(y))
            case Op.LOD:
                self.push(self.bind(f"s[{self.variable(x, y)}]"))
            case Op.STO if y >= HEADER and not m.records_stores:
                value = self.pop()
                self.store(self.variable(x, y), value, is_local=x == 0)
            case Op.CAL:
                self.cal(x, y)
            case Op.JMP:
                self.next_address = y
            case Op.JPC:
                self.jump_if(f"not {self.pop()}", y)
            case Op.MOV:
                self.write_pending()
                self.fail_if(f"top < {x:d} or {self.cell(-y)} < b + {HEADER}")
                self.store(self.cell(-y), f"s[{self.cell(-x)}]", is_local=True)
            case Op.RET:
                self.ret()
            case Op.POP if "reg" not in m.watched:
                self.emit(f"m.reg = {self.pop()}")
            case Op.PUSH:
                self.push(self.bind("m.reg"))
            case Op.BACK:
                self.pop_many(x)
            case Op.NOT:
                self.push(self.bind(f"not {self.pop()}"))
            case Op.LDA:
                self.push(self.bind(self.variable(x, y)))
            case Op.GET:
                cell, *indices = self.pop_many(x)
                self.push(self.element(cell, indices))
            case Op.PUT if not m.records_stores:
                cell, *indices, value = self.pop_many(x)
                self.put(cell, indices, value)
            case _ if op in _ON_NUMBERS or op in _ON_INTEGERS:
                self.calculate(op, self.pop_many(x))
            case _:
                return False
        return True

    # ---- Frames

    def make_frame(self, count: int) -> None:
        self.write_pending()
        self.fail_if(f"top != b - 1 or top + {count:d} >= capacity")
        for offset in range(HEADER, count):
            self.fail_if_watched(f"b + {offset}")
        for offset in range(HEADER, count):
            self.emit(f"s[b + {offset}] = 0")
        self.emit(f"top += {count:d}")
        self.start_from_top()
        self.known_false.add(_HAS_NO_FRAME)

    def cal(self, levels: int, address: int) -> None:
        self.next_address = target = self.m.call_target(address)
        self.fail_if(f"(m.call_target({address:d}) if m.redirects else {address:d}) != {target:d}")
        for link in self.base_of(levels), "b", f"{self.address + 1:d}":
            self.push(link)
        self.write_pending()
        self.emit(f"top -= {HEADER}; b = top + 1")
        self.start_from_top()
        self.bases = ["b"]

    def ret(self) -> None:
        caller = self.bind(f"s[b + {DYNAMIC_LINK}]")
        address = self.bind(f"s[b + {RETURN_ADDRESS}]")
        self.fail_if(f"b <= m.return_base or not type({caller}) is type({address}) is int")
        self.fail_if(f"not 0 <= {caller} <= b - {HEADER} or {address} <= 0")
        self.start_from_top()
        self.emit(f"top = b - 1; b = {caller}; memory.mark_dirty_from(b)")
        self.end_with_jump(address)

    def base_of(self, levels: int) -> str:
        """Follow each static link only once. No template writes to a link that is in use."""
        while len(self.bases) <= levels:
            link = self.bind(f"s[{self.bases[-1]} + {STATIC_LINK}]")
            self.fail_if(f"type({link}) is not int or not 0 <= {link} < {self.bases[-1]}")
            self.bases.append(link)
        return self.bases[levels]

    # ---- Variables and elements

    def variable(self, levels: int, offset: int) -> str:
        """Return the address of a variable, and check that it lies inside its own frame."""
        cell = f"{self.base_of(levels)} + {offset:d}"
        if levels:
            self.fail_once_if(f"{cell} >= {self.bases[levels - 1]}")
        else:
            self.fail_once_if(f"{cell} > {self.cell(self.height)}")
        return cell

    def store(self, cell: str, value: str, *, is_local: bool) -> None:
        self.fail_if_watched(cell)
        self.emit(f"s[{cell}] = {value}")
        if not is_local:
            self.emit(f"memory.dirty_pages.add(({cell}) // {PAGE_CELLS})")

    def element(self, cell: str, indices: list[str]) -> str:
        self.fail_if(f"type({cell}) is not int or not 0 <= {cell} <= {self.cell(self.height)}")
        return self.attempt(f"select(s[{cell}], [{', '.join(indices)}])")

    def put(self, cell: str, indices: list[str], value: str) -> None:
        self.fail_if(f"extra_size({self.element(cell, indices)}) or extra_size({value})")
        self.push(value)
        self.store(cell, f"s[{cell}].put([{', '.join(indices)}], {value}, 0)", is_local=False)

    # ---- Operators

    def calculate(self, op: Op, operands: list[str]) -> None:
        for value in operands:
            self.fail_unless_ordinary(value, "float, int, bool" if op in _ON_NUMBERS else "int")
        if op in (Op.MOD, Op.INTDIV):
            self.fail_if(f"not {operands[1]}")
        if op in (Op.LSHIFT, Op.RSHIFT):
            self.fail_if(f"not 0 <= {operands[1]} < {LARGE.bit_length()}")
        code = (_ON_NUMBERS | _ON_INTEGERS)[op].format(*operands)
        self.push(self.attempt(code) if op is Op.DIV else self.bind(code))
