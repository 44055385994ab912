"""Compiles C-like expressions: a method for each level of precedence, loosest first.

Each leaves one value on the stack. Chains are loops, so only brackets and prefixes nest.
"""

from collections.abc import Callable, Mapping

from plrepl.common.source import Span
from plrepl.languages.clike import hints
from plrepl.languages.clike.names import RANDOM, RANDOM_DEFAULT, heading, signature
from plrepl.languages.clike.parser import Parser
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.symbols import STORED, Scope, Symbol, SymbolKind
from plrepl.machines.clike.instructions import COMPARISONS, Instruction, Op
from plrepl.machines.wording import counted


def _by_sign(*ops: Op) -> dict[str, Op]:
    return {op.value: op for op in ops}


_COMPARISONS = _by_sign(*COMPARISONS)
_BITWISE = _by_sign(Op.LSHIFT, Op.RSHIFT, Op.BITAND, Op.BITOR)
_ADDING = _by_sign(Op.ADD, Op.SUB)
_MULTIPLYING = _by_sign(Op.MUL, Op.DIV, Op.INTDIV, Op.MOD)
_SIGNS = {"+": Op.POS, "-": Op.NEG, "~": Op.BITNOT}


class ExpressionCompiler(Parser):
    pure = True  # whether nothing so far calls a function
    _last_call: tuple[Span, Scope] | None = None

    def at_expression(self) -> bool:
        cursor = self.cursor
        is_operand = cursor.token.kind in (TokenKind.NAME, TokenKind.NUMBER, TokenKind.STRING)
        return is_operand or cursor.at("(", "!", "odd", *_SIGNS)

    def called_by(self, span: Span) -> Scope | None:
        """The function that the expression just compiled calls, if it is a call and no more."""
        return self._last_call[1] if self._last_call and self._last_call[0] == span else None

    @rule
    def expression(self) -> None:
        """expression = disjunction {"?" expression ":" disjunction}"""
        cursor, code = self.cursor, self.code
        done, first = [], cursor.token
        self.disjunction()
        while cursor.at("?"):
            otherwise = code.jump(Op.JPC, cursor.span_from(first))
            cursor.advance()
            with cursor.nested():
                self.expression()
            done.append(code.jump(Op.JMP))
            self.expect(":", "a choice is written CONDITION ? THIS : THAT")
            code.land(otherwise)
            first = cursor.token
            self.disjunction()
        code.land(*done)

    @rule
    def disjunction(self) -> None:
        """disjunction = conjunction {"||" conjunction}"""
        self._short_circuit("||", self.conjunction, settled_by=True)

    @rule
    def conjunction(self) -> None:
        """conjunction = negation {"&&" negation}"""
        self._short_circuit("&&", self.negation, settled_by=False)

    def _short_circuit(self, sign: str, operand: Callable[[], None], settled_by: bool) -> None:
        """The first operand whose truth is `settled_by` is the answer, and skips the rest."""
        cursor, code = self.cursor, self.code
        first = latest = cursor.token
        operand()
        if not cursor.at(sign):
            return
        settled = []
        while True:
            if settled_by:
                code.operate(Op.NOT, 1, cursor.span_from(latest))
            settled.append(code.jump(Op.JPC, cursor.span_from(latest), f"settles {sign}"))
            if not cursor.accept(sign):
                break
            latest = cursor.token
            operand()
        span = cursor.span_from(first)
        code.add(Op.LIT, 0, not settled_by, span)
        done = code.jump(Op.JMP, span)
        code.land(*settled)
        code.add(Op.LIT, 0, settled_by, span)
        code.land(done)

    @rule
    def negation(self) -> None:
        """negation = "!" negation | comparison"""
        if first := self.cursor.accept("!"):
            with self.cursor.nested():
                self.negation()
            self.code.operate(Op.NOT, 1, self.cursor.span_from(first))
        else:
            self.comparison()

    @rule
    def comparison(self) -> None:
        """comparison = "odd" bitwise | bitwise [relation bitwise]"""
        cursor, first = self.cursor, self.cursor.token
        is_odd = compared = bool(cursor.accept("odd"))
        self.bitwise()
        if is_odd:
            self.code.operate(Op.ODD, 1, cursor.span_from(first))
        while cursor.at(*_COMPARISONS, "==", "<>"):
            if cursor.token.kind is TokenKind.INVALID:
                hints.unexpected(cursor, "a comparison")
            elif compared:
                hint = "join them with &&, as in a < b && b < c"
                cursor.syntax_error("syntax", "comparisons do not chain", hint)
            op, compared = _COMPARISONS.get(cursor.advance().key, Op.EQ), True
            self.bitwise()
            self.code.operate(op, 2, cursor.span_from(first))

    @rule
    def bitwise(self) -> None:
        """bitwise = sum {("<<" | ">>" | "&" | "|") sum}"""
        self._from_the_left(_BITWISE, self.sum)

    @rule
    def sum(self) -> None:
        """sum = product {("+" | "-") product}"""
        self._from_the_left(_ADDING, self.product)

    @rule
    def product(self) -> None:
        """product = power {("*" | "/" | "/%" | "%") power}"""
        self._from_the_left(_MULTIPLYING, self.power)

    def _from_the_left(self, ops: Mapping[str, Op], operand: Callable[[], None]) -> None:
        cursor, first = self.cursor, self.cursor.token
        operand()
        while cursor.token.key in ops:
            op = ops[cursor.advance().key]
            operand()
            self.code.operate(op, 2, cursor.span_from(first))

    @rule
    def power(self) -> None:
        """power = factorial {"^" factorial}, grouped from the right"""
        cursor = self.cursor
        firsts = [cursor.token]
        self.factorial()
        while cursor.accept("^"):
            firsts.append(cursor.token)
            self.factorial()
        for first in reversed(firsts[:-1]):
            self.code.operate(Op.POW, 2, cursor.span_from(first))

    @rule
    def factorial(self) -> None:
        """factorial = signed {"!"}"""
        first = self.cursor.token
        self.signed()
        while self.cursor.accept("!"):
            self.code.operate(Op.FAC, 1, self.cursor.span_from(first))

    @rule
    def signed(self) -> None:
        """signed = ("+" | "-" | "~") signed | operand"""
        if self.cursor.token.key in _SIGNS:
            sign = self.cursor.advance()
            with self.cursor.nested():
                self.signed()
            self.code.operate(_SIGNS[sign.key], 1, self.cursor.span_from(sign))
        else:
            self.operand()

    @rule
    def operand(self) -> None:
        """operand = NUMBER | STRING | "(" expression ")" | NAME subscripts | NAME arguments"""
        cursor, token = self.cursor, self.cursor.token
        if token.kind is TokenKind.NAME:
            self._named(cursor.advance())
        elif token.kind is TokenKind.NUMBER:
            self.code.add(Op.LIT, 0, self.number())
        elif token.kind is TokenKind.STRING:
            self.code.add(Op.LIT, 0, self.string())
        elif cursor.accept("("):
            with cursor.nested():
                self.expression()
            self.close(")", token)
        else:
            hints.unexpected(cursor, "a value", self._missing_operand_hint())
        if cursor.at("["):
            hint = "assign the array to a variable first"
            cursor.syntax_error("syntax", "only a variable can take an index", hint)
            self.subscripts()

    def _missing_operand_hint(self) -> str:
        cursor = self.cursor
        before = cursor.tokens[max(cursor.index - 2, 0)]
        if cursor.previous.key == before.key and before.key in _ADDING and cursor.index > 1:
            return f"there is no {before.key * 2}: write it out, as in i := i {before.key} 1"
        if cursor.at("!", "odd"):
            return f"{cursor.token} binds loosely, so here it needs brackets around it"
        if cursor.token.kind is TokenKind.KEYWORD and self.on_same_line():
            return f"{cursor.token} is a keyword"
        return "a value is a number, a string, a name, a call or an expression in brackets"

    def _named(self, name: Token) -> None:
        cursor, symbol = self.cursor, self.look_up(name)
        if symbol is None and cursor.at("("):
            self.arguments()
        elif symbol is None:
            self.subscripts()
        elif symbol.kind is SymbolKind.FUNCTION:
            self.call(name, symbol)
        elif cursor.at("(") and self.on_same_line():
            message = f"{name} is a {symbol.kind.value}, and only a function can be called"
            cursor.error(name.span, "not-a-function", message, "to multiply, write '*'")
            self.arguments()
        elif symbol.kind not in STORED:
            self.code.add(Op.LIT, 0, symbol.value, name.span, name.key)
        elif cursor.at("["):
            self.access(Op.LDA, symbol, name.span)
            self.code.operate(Op.GET, self.subscripts() + 1, cursor.span_from(name), name.key)
        else:
            self.access(Op.LOD, symbol, name.span)

    def access(self, op: Op, variable: Symbol, span: Span) -> None:
        instruction = Instruction(op, self.names.scope.level - variable.level, variable.address)
        reads = "" if op is Op.STO else variable.name
        self.code.emit(instruction, span, variable.name, reads=reads)

    @rule
    def subscripts(self) -> int:
        """subscripts = {"[" expression "]"}"""
        count = 0
        while opening := self.cursor.accept("["):
            with self.cursor.nested():
                self.expression()
            self.close_subscript(opening)
            count += 1
        return count

    @rule
    def arguments(self) -> int:
        """arguments = "(" [expression {"," expression}] ")" """
        cursor, count = self.cursor, 0
        opening = cursor.advance()
        while cursor.accept(",") if count else not cursor.at(")"):
            with cursor.nested():
                self.expression()
            count += 1
        if self.at_expression() and self.on_same_line():
            hints.unexpected(cursor, "',' or ')'")
        self.close(")", opening)
        return count

    @rule
    def call(self, name: Token, function: Symbol) -> None:
        """call = NAME arguments"""
        cursor, code, body = self.cursor, self.code, function.body
        if cursor.recorder:
            cursor.recorder.claim_last_token()
        self.pure = False
        if not cursor.at("("):
            hint = f"call it with brackets: {heading(body) if body else 'random(n)'}"
            cursor.error(name.span, "not-a-value", f"{name} is a function, not a value", hint)
            return
        count, span = self.arguments(), cursor.span_from(name)
        if function is RANDOM or body is None:
            self._random(count, span)
            return
        callee = signature(body)
        if count != len(callee.parameters) and not cursor.panic_mode:
            takes = counted(len(callee.parameters), "argument")
            hint = f"it is declared as {heading(body)} at line {function.span.line}"
            cursor.error(span, "arguments", f"{name} takes {takes}, but is given {count}", hint)
        call = Instruction(Op.CAL, self.names.scope.level - function.level, body.entry)
        if callee.early_calls is None:
            code.emit(call, span, name.key)
        else:
            callee.early_calls.append(code.emit_unpatched(call, span, name.key))
        code.operate(Op.BACK, count, span, f"drop the arguments of {name.key}")
        code.operate(Op.PUSH, 0, span, f"the result of {name.key}, from reg")
        self._last_call = span, body

    def _random(self, count: int, span: Span) -> None:
        if count > 1:
            message = f"'random' takes at most 1 argument, but is given {count}"
            self.cursor.error(span, "arguments", message, "a + random(b - a) is from a to b")
        if count == 0:
            self.code.add(Op.LIT, 0, RANDOM_DEFAULT, span)
        self.code.operate(Op.RAND, 1, span)
