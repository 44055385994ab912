"""The book's two-pass compiler: SML for each statement, and then the jumps forward."""

from __future__ import annotations

from typing import NamedTuple

from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import Cursor
from plrepl.languages.compiling.recorder import EventKind
from plrepl.languages.simple.emitter import Emitter, Operand
from plrepl.languages.simple.faults import stray_return, too_long
from plrepl.languages.simple.outline import Outline
from plrepl.languages.simple.syntax import (
    Action,
    Bare,
    For,
    Gosub,
    Goto,
    If,
    Input,
    Let,
    Line,
    Next,
    Part,
    Print,
    Target,
    Term,
    Terms,
    bound_of,
    constant_in,
    is_string,
)
from plrepl.languages.simple.table import WAY_BACK, Call, Layout, Use
from plrepl.machines.protocol import Cell, Fault, Value
from plrepl.machines.simpletron.instructions import Dialect, Op


class _Loop(NamedTuple):
    counter: Operand
    step: Operand
    test: int
    exits: list[int]


def _overlong(name: str, unread: list[str], room: int) -> Fault | None:
    return too_long(name, len(unread[0]), room) if unread and len(unread[0]) > room else None


class Compiler(Emitter):
    def __init__(
        self, cursor: Cursor, outline: Outline, dialect: Dialect, base: Layout, origin: int
    ) -> None:
        super().__init__(cursor, outline, dialect, base, origin)
        self.flags: dict[int, Target] = {}  # the book's array, without its -1s
        self.loops: list[_Loop] = []
        self.calls: list[Call] = []
        self.inner: set[int] = set()

    def enter_symbols(self, line: Line) -> None:
        for term in line.symbols:
            self.entry(term)
        self.enter_variables(line)

    def action(self, action: Action) -> None:
        first = self.code.here
        match action:
            case Input(place):
                self.input(place)
            case Print(value):
                operand = self.expression(value)
                self.spill()
                self.emit(Op.WRITESTRING if is_string(value) else Op.WRITE, operand)
            case Let(place, value) if is_string(place):
                self.copy_string(place[0], value[0])
            case Let(place, value):
                self.let(place, value)
            case Goto(target):
                self.jump(Op.BRANCH, target)
            case If():
                self.if_(action)
            case For():
                self.for_(action)
            case Next():
                self.next()
            case Gosub(target):
                self.gosub(target)
            case Bare.RETURN:
                self.return_()
            case Bare.END | Bare.NEWLINE:
                self.emit(Op.HALT if action is Bare.END else Op.NEWLINE, Operand(self.span, 0))
        if self.index not in self.outline.outer:
            self.inner.update(range(first, self.code.here))

    # ---- Assignment

    def input(self, infix: Terms) -> None:
        *index, place = self.postfix(infix)
        if index:
            self.on_element(Op.READ, place, self.evaluate(tuple(index)))
        elif place.part is Part.STRING:
            read = self.emit(Op.READSTRING, self.operand(place))
            room = bound_of(self.entry(place).type)
            self.guards[read] = lambda m: _overlong(place.text, m.tape[m.tape_position :], room)
            self.check_length(place, place)
        else:
            self.emit(Op.READ, self.operand(place))

    def let(self, infix: Terms, expression: Terms) -> None:
        value = self.expression(expression)
        *index, place = self.postfix(infix)
        if index:
            self.on_element(Op.STORE, place, self.evaluate(tuple(index)), value)
        else:
            self.load(value)
            self.emit(Op.STORE, self.operand(place), self.span)

    def copy_string(self, place: Term, value: Term) -> None:
        source, target = self.entry(value), self.entry(place)
        if value.part is Part.STRING and bound_of(source.type) > bound_of(target.type):
            self.check_length(value, place)
        for there, here in zip(source.cells, target.cells, strict=False):
            self.emit(Op.LOAD, Operand(value.span, there, value.text))
            self.emit(Op.STORE, Operand(self.span, here, place.text))

    def check_length(self, string: Term, place: Term) -> None:
        """A first word is the length times 100 and a character. One too great overflows here."""
        room = bound_of(self.entry(place).type)
        headroom = self.dialect.largest - (room * 100 + 99)
        # A word of its own, below the string, where input that is too long cannot have reached.
        own = self.data(Use.CONSTANT, f"limit of {place}", place.span, (headroom,))
        self.load(self.operand(string))
        check = self.emit(Op.ADD, self.at(own))
        self.guards[check] = lambda m: too_long(place.text, m.read("acc") // 100, room)

    # ---- Jumps

    def jump(self, op: Op, target: Target) -> int:
        line, name = self.table.get((Use.LINE, str(target.line))), f"line {target.line}"
        if line:
            return self.emit(op, Operand(self.span, line.location, name))
        address = self.emit(op, Operand(self.span, 0, name), act=EventKind.OPEN)
        self.flags[address] = target
        self.show_flags(target)
        return address

    def second_pass(self) -> None:
        for address, target in list(self.flags.items()):
            self.span = target.span
            self.patch(address, self.table[Use.LINE, str(target.line)].location)
            del self.flags[address]
            self.show_flags(target)

    def patch(self, address: int, location: int) -> None:
        self.code.patch(address, self.code.code[address] + location, self.span)

    def show_flags(self, target: Target) -> None:
        if self.cursor.recorder:
            name = self.dialect.address_name
            text = ", ".join(f"[{name(address)}] = {t.line}" for address, t in self.flags.items())
            self.cursor.recorder.record(
                EventKind.WORK, text or "all -1", target.span, table="flags"
            )

    def subtract(self, left: Operand, right: Operand) -> None:
        self.load(left)
        self.emit(Op.SUBTRACT, right)

    def if_(self, test: If) -> None:
        left, right = self.expression(test.left), self.expression(test.right)
        self.subtract(*((right, left) if ">" in test.relation else (left, right)))
        if test.relation == "!=":
            self.emit(Op.BRANCHZERO, self.ahead(2))
            self.jump(Op.BRANCH, test.target)
            return
        if test.relation != "==":
            self.jump(Op.BRANCHNEG, test.target)
        if "=" in test.relation:
            self.jump(Op.BRANCHZERO, test.target)

    # ---- Loops

    def for_(self, loop: For) -> None:
        last, step = self.fixed(loop.last, "limit"), self.fixed(loop.step, "step")
        self.let((loop.counter,), loop.first)
        counter, test, exits = self.operand(loop.counter), self.code.here, []

        def leave_if_less(left: Operand, right: Operand) -> None:
            self.subtract(left, right)
            exits.append(
                self.emit(Op.BRANCHNEG, Operand(self.span, 0, "past next"), act=EventKind.OPEN)
            )

        if (size := constant_in(loop.step)) is not None:
            leave_if_less(*((counter, last) if size < 0 else (last, counter)))
        else:
            self.load(step)
            self.emit(Op.BRANCHNEG, self.ahead(5))
            leave_if_less(last, counter)
            self.emit(Op.BRANCH, self.ahead(4))
            leave_if_less(counter, last)
        self.loops.append(_Loop(counter, step, test, exits))

    def fixed(self, infix: Terms, name: str) -> Operand:
        """A value that is worked out once, whatever the loop then does to its variables."""
        value = self.expression(infix)
        if constant_in(infix) is None:
            self.load(value)
            value = Operand(value.span, self.temporary(name).location, name)
            self.emit(Op.STORE, value)
        return value

    def next(self) -> None:
        loop = self.loops.pop()
        self.emit(Op.LOAD, loop.counter, self.span)
        self.emit(Op.ADD, loop.step, self.span)
        self.emit(Op.STORE, loop.counter, self.span)
        self.emit(Op.BRANCH, Operand(self.span, loop.test))
        for address in loop.exits:
            self.patch(address, self.code.here)

    # ---- Subroutines

    def way_back(self) -> Operand:
        """The word that holds a BRANCH to just after the latest gosub."""
        return self.at(self.table.get((Use.TEMPORARY, WAY_BACK)) or self.temporary(WAY_BACK))

    def copy(self, source: Operand, target: Operand) -> None:
        self.emit(Op.LOAD, source)
        self.emit(Op.STORE, target)

    def gosub(self, target: Target) -> None:
        way_back, saved = self.way_back(), None
        if self.index not in self.outline.outermost_calls:
            saved = self.at(self.temporary(f"saved {WAY_BACK}"))
            self.copy(way_back, saved)
        self.make_room(3)
        self.copy(self.constant(self.encode(Op.BRANCH, self.code.here + 3)), way_back)
        branch = self.jump(Op.BRANCH, target)
        if saved:
            self.copy(saved, way_back)
        kept_at = saved.location if saved else None
        self.calls.append(Call(target.line, branch, self.code.here, kept_at))

    def return_(self) -> None:
        self.emit(Op.LOAD, self.way_back())
        self.emit(Op.STORE, self.ahead(1))
        built = self.emit(Op.BRANCH, Operand(self.span, 0, "?"))
        self.guards[built] = lambda m: stray_return()

    # ---- The result

    def words(self) -> dict[Cell, Value]:
        words = super().words()
        words.update(self.code.code.items())
        return words

    def layout(self, source: Source | None) -> Layout:
        inner = frozenset(self.inner) if source else self.base.inner
        calls, guards = (*self.base.calls, *self.calls), {**self.base.guards, **self.guards}
        return super().layout(source)._replace(calls=calls, inner=inner, guards=guards)
