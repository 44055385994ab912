"""Compiles the statements that control the flow: sequences, `if`, loops, and jumps out of them.

JPC pops a condition, and jumps if it is false. JMP always jumps.
"""

from collections.abc import Callable

from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import BOOLEAN, Scalar
from plrepl.languages.pl0.codegen import Designator, designator_of
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.names import resolve
from plrepl.languages.pl0.parser import CONTINUATIONS
from plrepl.languages.pl0.recovery import hints, panic
from plrepl.languages.pl0.recovery.panic import expect_becomes, expect_keyword
from plrepl.languages.pl0.simple_statements import SimpleStatements
from plrepl.languages.pl0.typechecks import describe
from plrepl.languages.symbols import SymbolKind
from plrepl.machines.integers import MAX_INT, MIN_INT
from plrepl.machines.pcode.instructions import Op


class Statements:
    def __init__(self, simple: SimpleStatements, declaration_part: Callable[[], None]) -> None:
        self.parser, self.code, self.expressions = simple.parser, simple.code, simple.expressions
        self.simple = simple
        self.declaration_part = declaration_part  # to read declarations that are out of place

    @rule
    def statement(self) -> None:
        """statement = compound | if | loop | departure | simple"""
        parser = self.parser
        if parser.at("begin"):
            self.compound_statement()
        elif parser.at("if"):
            self.if_statement()
        elif parser.at("while") or parser.at_keyword("repeat", "for"):
            self.loop()
        elif parser.at_keyword("break", "exit", "return"):
            with self.code.statement():
                self.departure()
        elif parser.at_keyword("case", "switch") and parser.peek().key != "=":
            panic.skip_case_statement(parser)
        elif not (parser.at_keyword(*CONTINUATIONS) or parser.at_routine()):
            with self.code.statement():
                self.simple.simple_statement()

    def body(self, keyword: Token) -> None:
        """Compile the statement after `then`, `else` or `do`."""
        parser = self.parser
        if parser.at_end:
            parser.fail_expected(f"a statement after {parser.previous}", Error.STATEMENT_EXPECTED)
        elif parser.at("begin"):
            self.statement()
        else:
            first, starts_line = parser.token, parser.on_new_line
            with parser.nested(Error.TOO_DEEP):
                self.statement()
            hints.check_body_layout(parser, keyword, first, starts_line)

    @rule
    def compound_statement(self) -> None:
        """compound = "begin" sequence "end" """
        begin = self.parser.advance()
        self.parser.panic_mode = False
        with self.parser.nested(Error.TOO_DEEP):
            self.sequence()
        if not self.parser.accept("end"):
            hint = f"the 'begin' on line {begin.span.line} has no 'end'"
            self.parser.fail_expected("';' or 'end'", Error.END_EXPECTED, hint)

    def sequence(self) -> None:
        """sequence = statement {";" statement}"""
        parser = self.parser
        while True:
            start, errors, in_panic = parser.index, parser.error_count, parser.panic_mode
            self.statement()
            if parser.accept(";"):
                parser.panic_mode = False
                if parser.error_count == errors and not in_panic:
                    parser.error_free_ranges.append(range(start, parser.index))
            elif parser.at_sequence_end():
                return
            else:
                self._recover_in_sequence(after_empty=parser.index == start)

    @rule
    def if_statement(self) -> None:
        """if = "if" condition "then" statement {("elif" | "else" "if") condition "then" statement}
        ["else" statement] {"fi"}

        A chain of `else if` is read in a loop, so that it can have any length.
        """
        parser, code = self.parser, self.code
        keywords, end_jumps, sets_result = [], [], []
        while True:
            with code.statement():
                keywords.append(keyword := parser.advance())
                self.expressions.condition()
                false_jump = code.emit_jump(Op.JPC, code.end_head(keyword))
                expect_keyword(parser, "then", keyword)
                sets_result.append(self._branch(keyword))
                if has_else := self._continue_if("else", "elif"):
                    end_jumps.append(code.emit_jump(Op.JMP, parser.token.span))
                code.patch(false_jump)
            if not has_else:
                break
            parser.panic_mode = False
            if parser.accept("else") and not parser.at("if"):
                sets_result.append(self._branch(parser.previous))
                code.block.result_is_set |= all(sets_result)
                break
        code.patch(*end_jumps)
        for keyword in keywords:
            if keyword.key == "if" and self._continue_if("fi"):
                parser.advance()

    def _branch(self, keyword: Token) -> bool:
        """Compile one branch of an `if`. Return whether the function's result is set after it."""
        block = self.code.block
        was_set = block.result_is_set
        self.body(keyword)
        is_set, block.result_is_set = block.result_is_set, was_set
        return is_set

    def _continue_if(self, *keys: str) -> bool:
        """Return whether one of these words is next. Accept a ';' before it, as courses do."""
        parser = self.parser
        if parser.at(";") and parser.is_keyword(1, *keys):
            parser.advance()
        # No name can stand here, so the word is a keyword even if the program declares it.
        if not parser.at(*keys) or parser.peek().key == ":=":
            return False
        parser.check_extension(f"'{parser.token.key}'", code=Error.AFTER_STATEMENT)
        return True

    # ---- Loops

    def loop(self) -> None:
        """loop = while | repeat | for | c_for"""
        result_was_set = self.code.block.result_is_set
        if self.parser.at("while"):
            self.while_statement()
        elif self.parser.at("repeat"):
            self.repeat_statement()
        elif self.parser.peek().key == "(":
            self.c_for_statement()
        else:
            self.for_statement()
        self.code.block.result_is_set = result_was_set  # the body may be skipped, or left early

    @rule
    def while_statement(self) -> None:
        """while = "while" condition "do" statement"""
        with self.code.statement():
            keyword = self.parser.advance()
            test = self.code.here
            self.expressions.condition()
            head = self.code.end_head(keyword)
            exit_jump = self.code.emit_jump(Op.JPC, head)
            expect_keyword(self.parser, "do", keyword)
            breaks = self.loop_body(keyword)
            self.code.emit(Op.JMP, 0, test, head)
            self.code.patch(exit_jump, *breaks)

    def loop_body(self, keyword: Token) -> list[int]:
        """Compile the body of a loop. Return the jumps of its `break` statements, to be patched."""
        self.code.block.breaks.append([])
        self.body(keyword)
        return self.code.block.breaks.pop()

    @rule
    def repeat_statement(self) -> None:
        """repeat = "repeat" sequence "until" condition"""
        parser, code = self.parser, self.code
        keyword = parser.advance_extension()
        start = code.here
        code.block.breaks.append([])
        parser.open_repeats += 1
        with parser.nested(Error.TOO_DEEP):
            self.sequence()
        parser.open_repeats -= 1
        with code.statement():
            until = parser.token
            hint = f"the 'repeat' on line {keyword.span.line} has no 'until'"
            if parser.expect("until", Error.END_EXPECTED, hint):
                parser.panic_mode = False
                self.expressions.condition()
                code.emit(Op.JPC, 0, start, parser.span_from(until))
        code.patch(*code.block.breaks.pop())

    @rule
    def for_statement(self) -> None:
        """for = "for" NAME ":=" expression ("to" | "downto") expression "do" statement

        The limit is evaluated once, before the counter is set.
        """
        parser, code = self.parser, self.code
        with code.statement():
            keyword = parser.advance_extension()
            counter = self._counter()
            if counter is None or not expect_becomes(parser, counter.symbol, counter.text):
                expect_keyword(parser, "do", keyword)
                code.patch(*self.loop_body(keyword))
                return
            self.expressions.typed_expression(counter.type, f"the first value of {counter.text}")
            upward = not parser.at("downto")
            if not parser.accept("to", "downto"):
                hint = "write 'for i := 1 to n do ...'"
                parser.fail_expected("'to' or 'downto'", Error.SYNTAX, hint)
            limit = self._limit(counter)
            head = code.end_head(keyword)
            code.store(counter)
            test = code.here
            self._compare(counter, Op.LESS_EQUAL if upward else Op.GREATER_EQUAL, limit, head)
            exit_jumps = [code.emit_jump(Op.JPC, head)]
            expect_keyword(parser, "do", keyword)
            exit_jumps += self.loop_body(keyword)
        with code.statement(head):
            lowest, highest = (0, 1) if counter.type == BOOLEAN else (MIN_INT, MAX_INT)
            last = highest if upward else lowest
            if isinstance(limit, Designator) or limit == last:
                # The limit may be the last value of its type. One more step would overflow.
                self._compare(counter, Op.NOT_EQUAL, last, head)
                exit_jumps.append(code.emit_jump(Op.JPC, head))
            self._step(counter, Op.ADD if upward else Op.SUBTRACT, head)
            code.emit(Op.JMP, 0, test, head)
        code.patch(*exit_jumps)
        if isinstance(limit, Designator):
            code.free_temporary(limit)

    def _counter(self) -> Designator | None:
        parser, name = self.parser, self.parser.token
        if parser.at_name() and parser.peek().key in ("[", "."):
            parser.fail(Error.TYPE, "a 'for' loop counts in a plain variable, not in part of one")
            return None
        counter = self.simple.target()
        if counter and not isinstance(counter.type, Scalar):
            message = f"a 'for' loop cannot count in {name}, which is {describe(counter.type)}"
            parser.error(name.span, Error.TYPE, message, "use an integer variable")
            parser.panic_mode = True
        return counter

    def _limit(self, counter: Designator) -> Designator | int:
        """Compile the limit. Return its value if it is a constant, or else its temporary."""
        parser, first = self.parser, self.parser.token
        if parser.peek().key == "do":
            if first.kind is TokenKind.NUMBER and counter.type != BOOLEAN:
                return parser.number()
            symbol = parser.symbols.find(first.text)
            if symbol and symbol.kind is SymbolKind.CONSTANT and symbol.type == counter.type:
                resolve(parser, parser.advance())
                return int(symbol.value)
        name = f"limit of {counter.text}"
        self.expressions.typed_expression(counter.type, f"the {name}")
        limit = self.code.new_temporary(name, parser.span_from(first), counter.type)
        self.code.store(limit)
        return limit

    def _compare(self, counter: Designator, op: Op, limit: Designator | int, head: Span) -> None:
        self._load_counter(counter)
        if isinstance(limit, Designator):
            self.code.load_temporary(limit)
        else:
            self.code.emit(Op.LIT, 0, limit, head)
        self.code.emit(op, span=head)

    def _step(self, counter: Designator, op: Op, head: Span) -> None:
        if counter.indirect:
            self.code.push_reference(counter.symbol, counter.span)  # for the store
        self._load_counter(counter)
        self.code.emit(Op.LIT, 0, 1, head)
        self.code.emit(op, span=head)
        self.code.store(counter)

    def _load_counter(self, counter: Designator) -> None:
        if counter.indirect:
            self.code.push_reference(counter.symbol, counter.span)
        self.code.load(counter)

    @rule
    def c_for_statement(self) -> None:
        """c_for = "for" "(" [assignment] ";" [condition] ";" [assignment] ")" ["do"] statement

        The last assignment is compiled before the body, but runs after it.
        """
        parser, code = self.parser, self.code
        keyword = parser.advance_extension()
        head_end = parser.index_after_brackets(parser.index)
        bracket = parser.advance()
        hints.reject_range_for(parser)
        self._optional_assignment()
        parser.expect(";", Error.SYNTAX, hints.FOR_FORMS)
        test = code.here
        exit_jumps = []
        with code.statement():
            if not parser.at(";"):
                self.expressions.condition()
                exit_jumps.append(code.emit_jump(Op.JPC, parser.span_from(keyword)))
            body_jump = code.emit_jump(Op.JMP)
        parser.expect(";", Error.SYNTAX, hints.FOR_FORMS)
        step = code.here
        self._optional_assignment()
        code.emit(Op.JMP, 0, test)
        parser.expect_closing(bracket)
        while parser.panic_mode and parser.index < head_end:
            parser.skip()
        head = parser.span_from(keyword)
        parser.accept("do")
        code.patch(body_jump)
        exit_jumps += self.loop_body(keyword)
        code.emit(Op.JMP, 0, step, head)
        code.patch(*exit_jumps)

    def _optional_assignment(self) -> None:
        if not self.parser.at(";", ")"):
            with self.code.statement():
                self.simple.assignment()

    # ---- Leaving a loop or a procedure

    @rule
    def departure(self) -> None:
        """departure = "break" | ("exit" | "return") ["(" ")" | expression]"""
        parser, code = self.parser, self.code
        keyword = parser.advance_extension()
        if keyword.key == "break":
            if code.block.breaks:
                code.block.breaks[-1].append(code.emit_jump(Op.JMP))
            else:
                hint = "'exit' leaves a procedure"
                parser.error(keyword.span, Error.MISPLACED, "this 'break' is in no loop", hint)
            return
        if parser.at("(") and parser.peek().key == ")":
            parser.advance()
            parser.advance()
        elif parser.at("(") or (keyword.key == "return" and parser.at_expression()):
            self._return_value()
        code.emit_return(parser.span_from(keyword))
        code.block.result_is_set = True  # no path goes on from here

    def _return_value(self) -> None:
        parser, first, symbols = self.parser, self.parser.token, self.parser.symbols
        if (result := symbols.result) is None:
            hint = "declare it with 'function'" if symbols.routine else "write the value instead"
            parser.error(first.span, Error.MISPLACED, "only a function can return a value", hint)
            self.expressions.expression()
            return
        place = self.code.prepare_store(designator_of(result, first.span))
        self.expressions.typed_expression(result.type, f"the result of {result.name}")
        self.code.store(place, parser.span_from(first))
        parser.usage.record_write(result)
        self.code.block.result_is_set = True

    # ---- Error recovery that needs the grammar rules

    def _recover_in_sequence(self, after_empty: bool) -> None:
        """Report what stands in place of the ';' after a statement, and read past it."""
        parser = self.parser
        if parser.at("var", "const") and not parser.panic_mode:
            hint = "move it above the 'begin' of its procedure or program"
            message = f"{parser.token} declarations cannot stand among statements"
            parser.error(parser.token.span, Error.MISPLACED, message, hint)
            self.declaration_part()
        elif after_empty and parser.at("do") and not parser.panic_mode:
            hint = "write 'repeat ... until', with the opposite condition"
            do = parser.advance()
            parser.error(do.span, Error.UNSUPPORTED, "PL/0 has no 'do ... while' loop", hint)
            self.loop_body(do)
            parser.accept(";")
            if parser.accept("while"):
                self.expressions.condition()
                parser.accept("do")
        else:
            panic.skip_to_next_statement(parser, after_empty)
