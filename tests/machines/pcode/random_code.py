"""Generates random p-code in the shapes that compilers make, then mutates a few instructions."""

from typing import NamedTuple

from plrepl.machines.integers import MAX_INT, MIN_INT
from plrepl.machines.pcode.instructions import BINARY, UNARY, FrameLayout, Instruction, Op
from plrepl.machines.protocol import MAX_CELLS

LAYOUTS = [
    FrameLayout(),
    FrameLayout(),
    FrameLayout(marks_unset=False),
    FrameLayout(base=0, top=-1, top_is_free=True, marks_unset=False),
    FrameLayout(top=3, marks_unset=False),
    FrameLayout(header=4, static_link=1, dynamic_link=2, return_address=3, base=0, top=-1),
    FrameLayout(static_link=2, dynamic_link=0, return_address=1, address_scale=3),
]
LATE_VARIABLES = 12  # at the very top of the memory


class Procedure(NamedTuple):
    address: int
    level: int
    size: int  # of its variables
    arguments: int


def random_code(rng, layout, late=False):
    generator = _Generator(rng, layout, late)
    generator.block([], [])
    code = generator.code
    for _ in range(rng.choice([0, 0, 0, 1, 1, 3])):
        _mutate(rng, code)
    return dict(enumerate(code))


def _mutate(rng, code):
    address = rng.randrange(len(code))
    op, level, a, _ = code[address]
    code[address] = rng.choice(
        [
            Instruction(rng.choice(list(Op)), level, a),
            Instruction(op, level + rng.choice([-1, 1]), a),
            Instruction(op, level, a + rng.choice([-3, -2, -1, 1, 2, 9])),
            Instruction(op, level, rng.choice([0, 1, 2, -1, MAX_CELLS, MAX_INT, 2**70])),
            Instruction(Op.STO, rng.randrange(2), rng.randrange(3)),
        ]
    )


class _Generator:
    def __init__(self, rng, layout, late):
        self.rng = rng
        self.layout = layout
        self.late = late
        self.code = []

    def emit(self, op, level=0, a=0):
        self.code.append(Instruction(op, level, a))
        return len(self.code) - 1

    def patch(self, address):
        self.code[address] = self.code[address]._replace(a=len(self.code))

    def block(self, outer, visible):
        rng = self.rng
        arguments = rng.randrange(3) if outer else 0
        address, size = self.emit(Op.JMP), rng.choice([2, 3, 6, 14, 30])
        procedure = Procedure(address, len(outer), size, arguments)
        chain, visible = [*outer, procedure], [*visible, procedure] if outer else []
        for _ in range(rng.randrange(3) if len(outer) < 3 else 0):
            visible.append(self.block(chain, visible))
        self.patch(procedure.address)
        self.chain, self.visible = chain, visible
        self.emit(Op.INT, 0, self.layout.header + procedure.size)
        again = len(self.code)
        for _ in range(rng.randint(1, 3 if outer else 6)):
            self.statement(2)
        if not outer and rng.random() < 0.9:
            self.emit(Op.JMP, 0, again)
        self.emit(Op.RETURN)
        return procedure

    def cells(self, count=1):
        """Pick the level and offset of `count` cells. The first variable is kept for counting."""
        rng, here = self.rng, self.chain[-1].level
        if self.late and count <= LATE_VARIABLES and rng.random() < 0.2:
            return here, MAX_CELLS + 1 - rng.randint(count, LATE_VARIABLES) - self.layout.base
        owner = rng.choice(self.chain)
        if owner.arguments >= count and rng.random() < 0.3:
            return here - owner.level, -rng.randint(count, owner.arguments)
        return here - owner.level, self.layout.header + rng.randint(1, max(owner.size - count, 1))

    def address(self, count=1):
        indexed = self.rng.random() < 0.6
        self.emit(Op.LDA, *self.cells(count + indexed))
        if indexed:
            self.expression(1)
            self.emit(Op.ODD)
            self.emit(Op.LIT, 0, 4)
            self.emit(Op.ADD)
            self.emit(Op.CHK, 4, 5)
            self.emit(Op.ADD)

    def expression(self, depth):
        rng = self.rng
        kind = rng.random() * (1 if depth else 0.5)
        if kind < 0.2:
            extreme = rng.random() < 0.03
            self.emit(Op.LIT, 0, rng.choice([MIN_INT, MAX_INT]) if extreme else rng.randint(-2, 9))
        elif kind < 0.5:
            self.emit(Op.LOD, *self.cells())
        elif kind < 0.6:
            self.address()
            self.emit(Op.LDI)
        elif kind < 0.7:
            self.expression(depth - 1)
            self.emit(rng.choice(list(UNARY)))
        else:
            op = rng.choice(list(BINARY))
            self.expression(depth - 1)
            if op in (Op.DIVIDE, Op.REMAINDER) and rng.random() < 0.8:
                self.emit(Op.LIT, 0, rng.choice([-3, -1, 2, 7]))
            else:
                self.expression(depth - 1)
            self.emit(op)

    def statement(self, depth):
        simple = [self.assign] * 3 + [self.assign_cells, self.call, self.call, self.input_or_output]
        nested = [lambda: self.branch(depth - 1), lambda: self.loop(depth - 1)] * 2
        self.rng.choice(simple + nested if depth else simple)()

    def assign(self):
        self.expression(2)
        self.emit(Op.STO, *self.cells())

    def assign_cells(self):
        count = self.rng.choice([1, 1, 1, 2, 10])
        count = min(count, *(owner.size - 1 for owner in self.chain))
        self.address(count)
        if count == 1 and self.rng.random() < 0.8:
            self.expression(2)
        else:
            self.address(count)
            self.emit(Op.LDM, 0, count)
        self.emit(Op.STI, 0, count)

    def call(self):
        # Usually call only finished procedures, so that few recursions are endless.
        any_callee = self.rng.random() < 0.1
        callees = [callee for callee in self.visible if any_callee or callee not in self.chain]
        if not callees:
            return
        callee = self.rng.choice(callees)
        for _ in range(callee.arguments):
            self.expression(1)
        self.emit(Op.CAL, self.chain[-1].level - callee.level + 1, callee.address)
        if callee.arguments:
            self.address()
            self.emit(Op.LDT, 0, 1)
            self.emit(Op.LDM, 0, 1)
            self.emit(Op.STI, 0, 1)
            self.emit(Op.INT, 0, -callee.arguments)

    def input_or_output(self):
        rng = self.rng
        op = rng.choice([Op.WRITE, Op.WRITE_BOOLEAN, Op.WRITE_LINE, Op.NEWLINE, Op.WRS, Op.READ])
        if op is Op.READ:
            if rng.random() < 0.5:
                self.emit(Op.READ_INTO, *self.cells())
            else:
                self.emit(Op.READ)
                self.emit(Op.STO, *self.cells())
        elif op is Op.WRS:
            text = rng.choice(["a", "x = ", " é", "long " * 12])
            for character in text:
                self.emit(Op.LIT, 0, ord(character))
            self.emit(op, 0, len(text))
        else:
            if op is not Op.NEWLINE:
                self.expression(1)
            self.emit(op)

    def branch(self, depth):
        self.expression(2)
        skip = self.emit(Op.JPC)
        self.statement(depth)
        if self.rng.random() < 0.5:
            end = self.emit(Op.JMP)
            self.patch(skip)
            self.statement(depth)
            skip = end
        self.patch(skip)

    def loop(self, depth):
        counter = 0, self.layout.header
        self.emit(Op.LIT, 0, self.rng.randint(1, 6))
        self.emit(Op.STO, *counter)
        head = self.emit(Op.LOD, *counter)
        self.emit(Op.LIT, 0, 0)
        self.emit(Op.GREATER)
        exit_jump = self.emit(Op.JPC)
        for _ in range(self.rng.randint(1, 2)):
            self.statement(depth)
        self.emit(Op.LOD, *counter)
        self.emit(Op.LIT, 0, 1)
        self.emit(Op.SUBTRACT)
        self.emit(Op.STO, *counter)
        self.emit(Op.JMP, 0, head)
        self.patch(exit_jump)
