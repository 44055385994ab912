"""Loops, and the statements that leave a loop or a procedure."""

from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import BOOLEAN, Scalar
from plrepl.languages.pl0.blocks import describe
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.places import Designator, whole
from plrepl.languages.pl0.statements import Statements
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.machines.integers import LARGEST, SMALLEST
from plrepl.machines.pcode.instructions import Op


class Loops(Statements):
    def loop(self) -> None:
        block = self.current
        result_was_set = block.result_is_set
        block.breaks.append([])
        if self.at("while"):
            self.while_statement()
        elif self.at("repeat"):
            self.repeat_statement()
        elif self.peek().key == "(":
            self.c_for_statement()
        else:
            self.for_statement()
        self.land(*block.breaks.pop())
        block.result_is_set = result_was_set

    def _leave_unless(self, span: Span) -> None:
        """Leave the loop if the value on the stack is false."""
        self.current.breaks[-1].append(self.jump(Op.JPC, span))

    @rule
    def while_statement(self) -> None:
        """while = "while" condition "do" statement"""
        with self.code.statement():
            opener, test = self.advance(), self.code.here
            self.condition()
            self.code.end_head()
            head = self.span_from(opener)
            self._leave_unless(head)
            self.keyword("do", Error.DO_EXPECTED, opener)
            self.body(opener)
            self.emit(Op.JMP, 0, test, head)

    @rule
    def repeat_statement(self) -> None:
        """repeat = "repeat" sequence "until" condition"""
        opener, top = self.extended_word(), self.code.here
        self.repeats_open += 1
        with self.nested(Error.TOO_DEEP):
            self.sequence()
        self.repeats_open -= 1
        with self.code.statement():
            until = self.token
            hint = f"the 'repeat' on line {opener.span.line} has no 'until'"
            if self.require("until", Error.END_EXPECTED, hint):
                self.lost = False
                self.condition()
                self.emit(Op.JPC, 0, top, self.span_from(until))

    @rule
    def for_statement(self) -> None:
        """for = "for" NAME ":=" expression ("to" | "downto") expression "do" statement

        The limit is worked out once, before the variable is set.
        """
        with self.code.statement():
            opener = self.extended_word()
            counter = self._counter()
            if counter is None or not self.becomes(counter):
                self.keyword("do", Error.DO_EXPECTED, opener)
                self.body(opener)
                return
            self.expression_of(counter.type, f"the first value of {counter.text}")
            upward = not self.at("downto")
            if not self.accept("to", "downto"):
                self.expected("'to' or 'downto'", Error.SYNTAX, "write 'for i := 1 to n do ...'")
            limit = self._limit(counter)
            self.code.end_head()
            head = self.span_from(opener)
            self.store(counter)
            test = self.code.here
            self._compare(counter, Op.LESS_EQUAL if upward else Op.GREATER_EQUAL, limit, head)
            self.keyword("do", Error.DO_EXPECTED, opener)
            self.body(opener)
        with self.code.statement(head):
            last = (0, 1)[upward] if counter.type == BOOLEAN else (SMALLEST, LARGEST)[upward]
            if not isinstance(limit, int) or limit == last:
                # The limit may be the type's last value, with none past it to step to.
                self._compare(counter, Op.NOT_EQUAL, last, head)
            self._reach(counter)
            self._reach(counter)
            self.load(counter)
            self.emit(Op.LIT, 0, 1, head)
            self.emit(Op.ADD if upward else Op.SUBTRACT, span=head)
            self.store(counter)
            self.emit(Op.JMP, 0, test, head)
        if not isinstance(limit, int):
            self.release(limit)

    def _counter(self) -> Designator | None:
        name = self.token
        if self.at_name() and self.peek().key in ("[", "."):
            self.fail(Error.TYPE, "a 'for' loop counts in a plain variable, not in part of one")
            return None
        counter = self.target()
        if counter and not isinstance(counter.type, Scalar):
            message = f"a 'for' loop cannot count in {name}, which is {describe(counter.type)}"
            self.error(name.span, Error.TYPE, message, "use an integer variable")
            self.lost = True
        return counter

    def _limit(self, counter: Designator) -> Designator | int:
        """A constant, or else the temporary in which the limit is kept."""
        first = self.token
        if self.peek().key == "do":
            if first.kind is TokenKind.NUMBER and counter.type != BOOLEAN:
                return self.number()
            symbol = self.names.find(first.text)
            if symbol and symbol.kind is SymbolKind.CONSTANT and symbol.type == counter.type:
                self.resolve(self.advance())
                return int(symbol.value)
        self.expression_of(counter.type, f"the limit of {counter.text}")
        limit = self.temporary(f"limit of {counter.text}", self.span_from(first), counter.type)
        self.store(limit)
        return limit

    def _reach(self, counter: Designator) -> None:
        """A counter that is a `var` parameter needs its address for each load and store."""
        if counter.indirect:
            self.load_reference(counter.symbol, counter.span)

    def _compare(self, counter: Designator, op: Op, limit: Designator | int, head: Span) -> None:
        self._reach(counter)
        self.load(counter)
        if isinstance(limit, int):
            self.emit(Op.LIT, 0, limit, head)
        else:
            self.recall(limit)
        self.emit(op, span=head)
        self._leave_unless(head)

    @rule
    def c_for_statement(self) -> None:
        """c_for = "for" "(" [assignment] ";" [condition] ";" [assignment] ")" ["do"] statement"""
        opener, end = self.extended_word(), self.past_brackets(self.index)
        bracket = self.advance()
        hint = "write 'for (i := 0; i < n; i++) ...', or 'for i := 1 to n do ...'"
        if self.at("var") or self.peek().key == ":":
            message = "PL/0 has no 'for' over a range in brackets, and none that declares"
            self.fail(Error.UNSUPPORTED, message, hint)
            self.excused.add(self.peek().key)
        self._clause()
        self.require(";", Error.SYNTAX, hint)
        test = self.code.here
        with self.code.statement():
            if not self.at(";"):
                self.condition()
                self._leave_unless(self.span_from(opener))
            # The step is compiled before the body, and runs after it.
            into_body = self.jump(Op.JMP)
        self.require(";", Error.SYNTAX, hint)
        step = self.code.here
        self._clause()
        self.emit(Op.JMP, 0, test)
        self.close_bracket(bracket)
        while self.lost and self.index < end:
            self.skip()
        head = self.span_from(opener)
        self.accept("do")
        self.land(into_body)
        self.body(opener)
        self.emit(Op.JMP, 0, step, head)

    def _clause(self) -> None:
        if not self.at(";", ")"):
            with self.code.statement():
                self.assignment()

    # ---- Leaving

    @rule
    def departure(self) -> None:
        """departure = "break" | "exit" | "return" [expression]"""
        keyword = self.extended_word()
        if keyword.key == "break":
            if self.current.breaks:
                self.current.breaks[-1].append(self.jump(Op.JMP))
            else:
                hint = "'exit' leaves a procedure"
                self.error(keyword.span, Error.MISPLACED, "this 'break' is in no loop", hint)
            return
        if self.at("(") and self.peek().key == ")":
            self.advance()
            self.advance()
        elif self.at("(") or (keyword.key == "return" and self.at_expression()):
            self._returned()
        self.leave(self.span_from(keyword))
        self.current.result_is_set = True  # no path goes on from here

    def _returned(self) -> None:
        first, result = self.token, self._result()
        if result is None:
            hint = "declare it with 'function'" if self.routine else "write the value instead"
            self.error(first.span, Error.MISPLACED, "only a function can return a value", hint)
            self.expression()
            return
        place = self.aim(whole(result, first.span))
        self.expression_of(result.type, f"the result of {result.name}")
        self.store(place, self.span_from(first))
        self.usage.write(result, self.routine)
        self.current.result_is_set = True

    def _result(self) -> Symbol | None:
        return self.routine.signature.result if self.routine else None

    def leave(self, span: Span) -> None:
        """Return from the current block."""
        result = self._result()
        if result and isinstance(result.type, Scalar) and not self.current.result_is_set:
            # A result that was never set must read as 0, with a warning, like any variable.
            place = whole(result, span)._replace(text=f"the result of {result.name}")
            self.load(place)
            self.store(place)
        self.emit(Op.RETURN, span=span)
