"""Compiles statements: first those that control the flow, then assignment, call, read and write.

JPC pops a condition, and jumps if it is false. JMP always jumps.
"""

from collections.abc import Callable

from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Scalar, Type
from plrepl.languages.pl0.checks import check_operands, is_compatible, resolve
from plrepl.languages.pl0.codegen import OPERATORS, Designator
from plrepl.languages.pl0.errors import UNSUPPORTED, Error, describe
from plrepl.languages.pl0.expressions import Expressions
from plrepl.languages.pl0.parser import CONTINUATIONS, UPDATES, is_adjacent
from plrepl.languages.pl0.recovery import hints, panic
from plrepl.languages.pl0.symbol_table import ROUTINES, VARIABLES, signature_of, where_declared
from plrepl.languages.symbols import SymbolKind
from plrepl.lexers.pl0 import READ_WORDS, WRITE_WORDS
from plrepl.machines.integers import MAX_INT, MIN_INT
from plrepl.machines.pcode.instructions import Op

MAX_STRING = 100_000


class Statements:
    def __init__(self, expressions: Expressions, declaration_part: Callable[[], None]) -> None:
        self.parser, self.code, self.expressions = expressions.parser, expressions.code, expressions
        self.declaration_part = declaration_part  # to read declarations that are out of place
        self.writes_output = False
        self.uses_writeln = False
        self.first_write_line = 0  # of a `write` that ends its line of output

    @rule
    def statement(self) -> None:
        """statement = compound | if | loop | jump | simple"""
        parser = self.parser
        if parser.at("begin"):
            self.compound_statement()
        elif parser.at("if"):
            self.if_statement()
        elif parser.at("while") or parser.at_keyword("repeat", "for"):
            self.loop()
        elif parser.at_keyword("break", "exit", "return"):
            with self.code.mark_statement():
                self.jump_statement()
        elif parser.at_keyword("case", "switch") and parser.peek().key != "=":
            panic.skip_case_statement(parser)
        elif not (parser.at_keyword(*CONTINUATIONS) or parser.at_routine()):
            with self.code.mark_statement():
                self.simple_statement()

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
            tokens = panic.TokenRange(parser)
            self.statement()
            if parser.accept(";"):
                parser.panic_mode = False
                tokens.record_if_error_free()
            elif parser.at_sequence_end():
                return
            else:
                self._recover_in_sequence(after_empty=parser.index == tokens.start)

    @rule
    def if_statement(self) -> None:
        """if = "if" condition "then" statement {("elif" | "else" "if") condition "then" statement}
        ["else" statement] {"fi"}

        A chain of `else if` is read in a loop, so that it can have any length.
        """
        parser, code = self.parser, self.code
        keywords, end_jumps, sets_result = [], [], []
        while True:
            with code.mark_statement():
                keywords.append(keyword := parser.advance())
                self.expressions.condition()
                false_jump = code.emit_jump(Op.JPC, code.end_statement_head(keyword))
                panic.expect_keyword(parser, "then", keyword)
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
        # No name can be here, so the word is a keyword even if the program declares it.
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
        with self.code.mark_statement():
            keyword = self.parser.advance()
            test = self.code.here
            self.expressions.condition()
            head = self.code.end_statement_head(keyword)
            exit_jump = self.code.emit_jump(Op.JPC, head)
            panic.expect_keyword(self.parser, "do", keyword)
            break_jumps = self.loop_body(keyword)
            self.code.emit(Op.JMP, 0, test, head)
            self.code.patch(exit_jump, *break_jumps)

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
        with code.mark_statement():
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
        with code.mark_statement():
            keyword = parser.advance_extension()
            counter = self._counter()
            if counter is None or not panic.expect_becomes(parser, counter.symbol, counter.text):
                panic.expect_keyword(parser, "do", keyword)  # the body may have errors too
                code.patch(*self.loop_body(keyword))
                return
            self.expressions.typed_expression(counter.type, f"the first value of {counter.text}")
            upward = not parser.at("downto")
            if not parser.accept("to", "downto"):
                hint = "write 'for i := 1 to n do ...'"
                parser.fail_expected("'to' or 'downto'", Error.SYNTAX, hint)
            limit = self._limit(counter)
            head = code.end_statement_head(keyword)
            code.store(counter)
            test = code.here
            self._apply(counter, Op.LESS_EQUAL if upward else Op.GREATER_EQUAL, limit, head)
            exit_jumps = [code.emit_jump(Op.JPC, head)]
            panic.expect_keyword(parser, "do", keyword)
            exit_jumps += self.loop_body(keyword)
        with code.mark_statement(head):
            lowest, highest = (0, 1) if counter.type == BOOLEAN else (MIN_INT, MAX_INT)
            last = highest if upward else lowest
            if isinstance(limit, Designator) or limit == last:
                # The limit may be the last value of its type. One more step would overflow.
                self._apply(counter, Op.NOT_EQUAL, last, head)
                exit_jumps.append(code.emit_jump(Op.JPC, head))
            code.push_reference(counter.symbol, counter.span)  # for the store
            self._apply(counter, Op.ADD if upward else Op.SUBTRACT, 1, head)
            code.store(counter)
            code.emit(Op.JMP, 0, test, head)
        code.patch(*exit_jumps)
        if isinstance(limit, Designator):
            code.free_temporary(limit)

    def _counter(self) -> Designator | None:
        parser, name = self.parser, self.parser.token
        if parser.at_name() and parser.peek().key in ("[", "."):
            parser.fail(Error.TYPE, "a 'for' loop counts in a plain variable, not in part of one")
            return None
        counter = self.target()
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

    def _apply(self, counter: Designator, op: Op, operand: Designator | int, head: Span) -> None:
        """Emit the code that computes `counter op operand`."""
        self.code.push_reference(counter.symbol, counter.span)
        self.code.load(counter)
        if isinstance(operand, Designator):
            self.code.load_temporary(operand)
        else:
            self.code.emit(Op.LIT, 0, operand, head)
        self.code.emit(op, span=head)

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
        with code.mark_statement():
            if not parser.at(";"):
                self.expressions.condition()
                exit_jumps.append(code.emit_jump(Op.JPC, parser.span_from(keyword)))
            body_jump = code.emit_jump(Op.JMP)
        parser.expect(";", Error.SYNTAX, hints.FOR_FORMS)
        step = code.here
        self._optional_assignment()
        code.emit(Op.JMP, 0, test)
        parser.expect_closing(bracket)
        panic.skip_to_index(parser, head_end)
        head = parser.span_from(keyword)
        parser.accept("do")
        code.patch(body_jump)
        exit_jumps += self.loop_body(keyword)
        code.emit(Op.JMP, 0, step, head)
        code.patch(*exit_jumps)

    def _optional_assignment(self) -> None:
        if not self.parser.at(";", ")"):
            with self.code.mark_statement():
                self.assignment()

    # ---- Leaving a loop or a procedure

    @rule
    def jump_statement(self) -> None:
        """jump = "break" | ("exit" | "return") ["(" ")" | expression]"""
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
        place = self.code.prepare_store(Designator.for_symbol(result, first.span))
        self.expressions.typed_expression(result.type, f"the result of {result.name}")
        self.code.store(place, parser.span_from(first))
        parser.usage.record_write(result)
        self.code.block.result_is_set = True

    # ---- Statements that contain no other statement

    def simple_statement(self) -> None:
        """simple = [call | read | write | NAME arguments | assignment]"""
        parser = self.parser
        if parser.at("call"):
            self.call_statement()
        elif parser.at("?") or parser.at_keyword(*READ_WORDS):
            self.read_statement()
        elif parser.at("!") or parser.at_keyword(*WRITE_WORDS):
            self.write_statement()
        elif parser.at_keyword("continue"):
            parser.error(parser.advance().span, Error.UNSUPPORTED, *UNSUPPORTED["continue"])
        elif parser.at_assignment() or parser.at_increment():
            self.assignment()
        elif parser.at_name():
            kind, after = parser.symbols.kind_of(parser.token.text), parser.peek().key
            if kind in ROUTINES and after != "=":
                parser.check_extension("a call without 'call'", code=Error.NOT_A_VARIABLE)
                self._procedure_call()
            elif kind is None and after not in ("=", "[", "."):
                self._procedure_call()
                parser.panic_mode = True  # any other error here would follow from the unknown name
            else:
                self.assignment()

    @rule
    def assignment(self) -> None:
        """assignment = target (":=" | "+=" | "-=" | "*=" | "/=" | "%=") expression
        | target ("++" | "--") | ("++" | "--") target
        """
        parser, first = self.parser, self.parser.token
        increment = self._accept_increment()
        place = self.target()
        if place is None:
            return
        place = self.code.prepare_store(place)
        increment = increment or self._accept_increment()
        if increment or parser.at(*UPDATES):
            self._update(place, increment or parser.advance_extension())
        elif panic.expect_becomes(parser, place.symbol, place.text):
            self.expressions.typed_expression(place.type, f"the value for {place.text}")
        hints.reject_chained_assignment(parser)
        self.code.store(place, parser.span_from(first))

    def target(self) -> Designator | None:
        """target = designator, of a variable or of the result of an enclosing function"""
        parser, scope = self.parser, self.parser.symbols.scope
        if not parser.at_name():
            parser.fail_expected(f"a variable after {parser.previous}", Error.NAME_EXPECTED)
            return None
        name = parser.advance()
        symbol = resolve(parser, name)
        if symbol and symbol.kind is SymbolKind.FUNCTION and symbol.body in [*scope.scope_chain()]:
            symbol = signature_of(symbol.body).result
        elif symbol and symbol.kind not in VARIABLES:
            hints.report_not_assignable(parser, name, symbol)
            symbol = None
        if symbol:
            parser.usage.record_write(symbol)
            if symbol.kind is SymbolKind.RESULT and symbol.level == scope.level:
                self.code.block.result_is_set = True
        return self.expressions.designator(name, symbol)

    def _accept_increment(self) -> Token | None:
        """Accept the two tokens of `++` or `--`, and return them as one."""
        if not self.parser.at_increment():
            return None
        self.parser.check_extension("'++' or '--'")
        first, second = self.parser.advance(), self.parser.advance()
        text = first.key + second.key
        return Token(TokenKind.SYMBOL, text, text, first.span.extend_to(second.span))

    def _update(self, place: Designator, sign: Token) -> None:
        """Compute the new value for an update such as `+=` or `++`."""
        if place.indirect:  # copy the address, so that one stays for the store
            self.code.emit(Op.LDT, 0, 0, place.span)
            self.code.emit(Op.LDI, 0, 0, place.span, f"&{place.text}")
        self.code.load(place)
        operand: Type = INTEGER
        if sign.key in UPDATES:
            operand = self.expressions.expression()
        else:
            self.code.emit(Op.LIT, 0, 1, sign.span)
        check_operands(self.parser, sign, place.type, operand)
        self.code.emit(OPERATORS[sign.key[0]], span=sign.span)

    @rule
    def call_statement(self) -> None:
        """call = "call" (NAME arguments | read | write)"""
        self.parser.advance()
        if self.parser.at_keyword(*READ_WORDS):
            self.read_statement()
        elif self.parser.at_keyword(*WRITE_WORDS):
            self.write_statement()
        elif self.parser.at_name():
            self._procedure_call()
        else:
            self.parser.fail_expected("a procedure's name after 'call'", Error.CALLEE_EXPECTED)

    def _procedure_call(self) -> None:
        parser, name = self.parser, self.parser.advance()
        symbol = resolve(parser, name)
        if symbol and symbol.kind in ROUTINES:
            self.expressions.call(name, symbol)
            if result := signature_of(symbol.body).result:
                self.code.emit(Op.INT, 0, -result.size, parser.span_from(name), "drop result")
            return
        if symbol:
            message = f"cannot call {name}, which is a {symbol.kind.value}"
            parser.error(name.span, Error.NOT_A_PROCEDURE, message, where_declared(symbol))
        self.expressions.arguments(name, None)

    # ---- Input and output

    @rule
    def read_statement(self) -> None:
        """read = ("?" | "read" | "readln") (targets | "(" targets ")")"""
        parser, keyword = self.parser, self.parser.advance()
        bracket = parser.accept("(")
        more = keyword.key != "readln" or parser.at_expression()
        while more and (place := self.target()):
            if not is_compatible(INTEGER, place.type):
                message = f"only integers can be read, but {place.text} is {describe(place.type)}"
                hint = "read an integer, and set it from that"
                parser.error(place.span, Error.TYPE, message, hint)
            place = self.code.prepare_store(place)
            self.code.emit(Op.READ, span=place.span)
            self.code.store(place)
            more = bool(parser.accept(","))
        if bracket:
            parser.expect_closing(bracket)

    @rule
    def write_statement(self) -> None:
        """write = ("!" | "write" | "writeln" | "print") [items | "(" [items] ")"]"""
        parser, keyword = self.parser, self.parser.advance()
        self.writes_output = True
        bracket = parser.advance() if self._at_item_list() else None
        more = not parser.at(")") if bracket else keyword.key != "writeln" or parser.at_expression()
        while more:
            if parser.token.kind is TokenKind.STRING:
                self._write_string()
            else:
                self._write_value()
            more = bool(parser.accept(","))
        hints.check_end_of_items(parser, in_brackets=bracket is not None)
        if bracket:
            parser.expect_closing(bracket)
        self.uses_writeln |= keyword.key == "writeln"
        if keyword.key == "write":
            if self.expressions.conventions.writeln:
                return
            self.first_write_line = self.first_write_line or keyword.span.line
        self.code.emit(Op.NEWLINE, span=parser.span_from(keyword))

    def _at_item_list(self) -> bool:
        """Whether a '(' encloses all the items. In `write (a + b) * 2` it does not."""
        if not self.parser.at("("):
            return False
        after = self.parser.tokens[self.parser.index_after_brackets(self.parser.index)]
        return after.key != "," and after.key not in OPERATORS

    def _write_value(self) -> None:
        first = self.parser.token
        type_ = self.expressions.expression()
        span = self.parser.span_from(first)
        if type_ == BOOLEAN:
            self.parser.check_extension("writing a boolean", span)
        elif not isinstance(type_, Scalar):
            message = f"only integers, booleans and strings can be written, not {describe(type_)}"
            self.parser.error(span, Error.TYPE, message, "write its parts one by one")
        self.code.emit_write(type_, span)

    def _write_string(self) -> None:
        parser = self.parser
        parser.check_extension("strings")
        first = parser.advance()
        pieces = [first.text[1:-1]]
        # Pascal doubles a quote inside a string, which the lexer reads as two strings.
        while parser.token.kind is TokenKind.STRING and is_adjacent(parser.previous, parser.token):
            pieces.append(parser.advance().text[:-1])
        text, span = "".join(pieces), parser.span_from(first)
        if len(text) > MAX_STRING:
            message = f"this string is too long: the limit is {MAX_STRING:,} characters"
            parser.error(span, Error.LIMIT, message, "split it")
            return
        for character in text:
            self.code.emit(Op.LIT, 0, ord(character), span, repr(character))
        self.code.emit(Op.WRS, 0, len(text), span, "write string")

    # ---- Error recovery that needs the grammar rules

    def _recover_in_sequence(self, after_empty: bool) -> None:
        """Report what is in place of the ';' after a statement, and read past it."""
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
