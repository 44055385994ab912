"""Compiles C-like expressions, with one method for each level of precedence, lowest first.

The code of each leaves one value on the stack. A chain of operators is a loop, so only brackets
and prefix operators count toward the limit on nesting.
"""

from plrepl.common.source import Span
from plrepl.languages.clike import hints, recovery
from plrepl.languages.clike.codegen import CodeGenerator
from plrepl.languages.clike.parser import Parser
from plrepl.languages.clike.symbol_table import SymbolTable, heading_of, signature_of
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.symbols import STORED_KINDS, Scope, Symbol, SymbolKind
from plrepl.machines.clike.instructions import BINARY, COMPARISONS, Op
from plrepl.machines.wording import quantity

_RELATIONS = {op.value for op in COMPARISONS}
_OPERATORS = {op.value: op for op in BINARY}
_SIGNS = {"+": Op.POS, "-": Op.NEG, "~": Op.BITNOT}
_DEFAULT_RANDOM_LIMIT = 65536


class Expressions:
    def __init__(self, parser: Parser, symbols: SymbolTable, code: CodeGenerator) -> None:
        self.parser = parser
        self.symbols = symbols
        self.code = code
        self.calls: dict[Span, Scope | None] = {}  # the function of each call; None for `random`

    def condition(self) -> Span:
        """Compile the expression of an `if` or a loop, and return its span."""
        parser, first = self.parser, self.parser.token
        self.expression()
        self.code.builder.end_statement_head()
        if parser.at(":="):
            hint = "an assignment has no value; to compare, write '='"
            parser.syntax_error("syntax", "':=' cannot stand in a condition", hint)
            parser.skip_to("then", "do", ";")
        return parser.span_from(first)

    @rule
    def expression(self) -> None:
        """expression = disjunction {"?" expression ":" disjunction}"""
        parser, code = self.parser, self.code
        first, end_jumps = parser.token, []
        self.disjunction()
        while parser.at("?"):
            else_jump = code.emit_jump(Op.JPC, parser.span_from(first))
            parser.advance()
            with parser.nested():
                self.expression()
            end_jumps.append(code.emit_jump(Op.JMP))
            parser.expect(":", hint="a choice is written CONDITION ? THIS : THAT")
            code.patch(else_jump)
            first = parser.token
            self.disjunction()
        code.patch(*end_jumps)

    @rule
    def disjunction(self) -> None:
        """disjunction = conjunction {"||" conjunction}"""
        parser, code = self.parser, self.code
        first = operand = parser.token
        self.conjunction()
        if not parser.at("||"):
            return
        true_jumps = []  # the first operand that is true skips the rest
        while True:
            code.emit_opr(Op.NOT, 1, parser.span_from(operand))
            true_jumps.append(code.emit_jump(Op.JPC, parser.span_from(operand), "settles ||"))
            if not parser.accept("||"):
                break
            operand = parser.token
            self.conjunction()
        span = parser.span_from(first)
        code.emit(Op.LIT, 0, False, span)
        end_jump = code.emit_jump(Op.JMP, span)
        code.patch(*true_jumps)
        code.emit(Op.LIT, 0, True, span)
        code.patch(end_jump)

    @rule
    def conjunction(self) -> None:
        """conjunction = negation {"&&" negation}"""
        parser, code, first = self.parser, self.code, self.parser.token
        self.negation()
        if not parser.at("&&"):
            return
        # The first operand that is false skips the rest.
        false_jumps = [code.emit_jump(Op.JPC, parser.span_from(first), "settles &&")]
        while parser.accept("&&"):
            operand = parser.token
            self.negation()
            false_jumps.append(code.emit_jump(Op.JPC, parser.span_from(operand), "settles &&"))
        span = parser.span_from(first)
        code.emit(Op.LIT, 0, True, span)
        end_jump = code.emit_jump(Op.JMP, span)
        code.patch(*false_jumps)
        code.emit(Op.LIT, 0, False, span)
        code.patch(end_jump)

    @rule
    def negation(self) -> None:
        """negation = "!" negation | comparison"""
        if first := self.parser.accept("!"):
            with self.parser.nested():
                self.negation()
            self.code.emit_opr(Op.NOT, 1, self.parser.span_from(first))
        else:
            self.comparison()

    @rule
    def comparison(self) -> None:
        """comparison = "odd" bitwise | bitwise [relation bitwise]"""
        parser, first = self.parser, self.parser.token
        is_odd = has_compared = parser.accept("odd") is not None
        self.bitwise()
        if is_odd:
            self.code.emit_opr(Op.ODD, 1, parser.span_from(first))
        while parser.token.key in _RELATIONS or parser.at("==", "<>"):
            if has_compared or parser.token.kind is TokenKind.INVALID:
                recovery.bad_comparison(parser)
            op, has_compared = _OPERATORS.get(parser.advance().key, Op.EQ), True
            self.bitwise()
            self.code.emit_opr(op, 2, parser.span_from(first))

    @rule
    def bitwise(self) -> None:
        """bitwise = sum {("<<" | ">>" | "&" | "|") sum}"""
        first = self.parser.token
        self.sum()
        while operator := self.parser.accept("<<", ">>", "&", "|"):
            self.sum()
            self.code.emit_opr(_OPERATORS[operator.key], 2, self.parser.span_from(first))

    @rule
    def sum(self) -> None:
        """sum = product {("+" | "-") product}"""
        first = self.parser.token
        self.product()
        while operator := self.parser.accept("+", "-"):
            self.product()
            self.code.emit_opr(_OPERATORS[operator.key], 2, self.parser.span_from(first))

    @rule
    def product(self) -> None:
        """product = power {("*" | "/" | "/%" | "%") power}"""
        first = self.parser.token
        self.power()
        while operator := self.parser.accept("*", "/", "/%", "%"):
            self.power()
            self.code.emit_opr(_OPERATORS[operator.key], 2, self.parser.span_from(first))

    @rule
    def power(self) -> None:
        """power = factorial {"^" factorial}, grouped from the right"""
        starts = [self.parser.token]
        self.factorial()
        while self.parser.accept("^"):
            starts.append(self.parser.token)
            self.factorial()
        for first in reversed(starts[:-1]):
            self.code.emit_opr(Op.POW, 2, self.parser.span_from(first))

    @rule
    def factorial(self) -> None:
        """factorial = signed {"!"}"""
        first = self.parser.token
        self.signed()
        while self.parser.accept("!"):
            self.code.emit_opr(Op.FAC, 1, self.parser.span_from(first))

    @rule
    def signed(self) -> None:
        """signed = ("+" | "-" | "~") signed | operand"""
        if sign := self.parser.accept("+", "-", "~"):
            with self.parser.nested():
                self.signed()
            self.code.emit_opr(_SIGNS[sign.key], 1, self.parser.span_from(sign))
        else:
            self.operand()

    @rule
    def operand(self) -> None:
        """operand = NAME subscripts | call | NUMBER | STRING | "(" expression ")" """
        parser, code, token = self.parser, self.code, self.parser.token
        if token.kind is TokenKind.NAME:
            symbol = self.look_up(parser.advance())
            if symbol and symbol.kind is SymbolKind.FUNCTION:
                self.call(token, symbol)
            elif symbol is None or (parser.at("(") and not parser.on_new_line):
                self._recover_from_name(token, symbol)
            elif symbol.kind not in STORED_KINDS:
                code.emit(Op.LIT, 0, symbol.value, token.span, token.key)
            elif parser.at("["):
                code.emit_access(Op.LDA, symbol, token.span)
                indices = self.subscripts()
                code.emit_opr(Op.GET, indices + 1, parser.span_from(token), token.key)
            else:
                code.emit_access(Op.LOD, symbol, token.span)
        elif token.kind is TokenKind.NUMBER:
            code.emit(Op.LIT, 0, parser.read_number())
        elif token.kind is TokenKind.STRING:
            code.emit(Op.LIT, 0, parser.read_string())
        elif parser.accept("("):
            with parser.nested():
                self.expression()
            parser.expect_closing(")", token)
        else:
            parser.report_missing("a value", hint=hints.for_missing_operand(parser))
        if parser.at("["):
            hint = "assign the array to a variable first"
            parser.syntax_error("syntax", "only a variable can take an index", hint)
            self.subscripts()

    @rule
    def subscripts(self) -> int:
        """subscripts = {"[" expression "]"}"""
        count = 0
        while opening := self.parser.accept("["):
            with self.parser.nested():
                self.expression()
            self.parser.expect_closing("]", opening)
            count += 1
        return count

    @rule
    def arguments(self) -> int:
        """arguments = "(" [expression {"," expression}] ")" """
        parser, count = self.parser, 0
        opening = parser.advance()
        while parser.accept(",") if count else not parser.at(")"):
            with parser.nested():
                self.expression()
            count += 1
        if parser.at_expression() and not parser.on_new_line:
            parser.report_missing("',' or ')'")
        parser.expect_closing(")", opening)
        return count

    @rule
    def call(self, name: Token, function: Symbol) -> None:
        """call = NAME arguments"""
        parser, code, body = self.parser, self.code, function.body
        if parser.recorder:
            parser.recorder.claim_last_token()
        if not parser.at("("):
            hint = f"call it with brackets: {heading_of(body) if body else 'random(n)'}"
            parser.error(name.span, "not-a-value", f"{name} is a function, not a value", hint)
            return
        count, span = self.arguments(), parser.span_from(name)
        self._check_argument_count(name, function, count, span)
        self.calls[span] = body
        if body is None:  # `random`, the only predefined function, is an instruction
            if count == 0:
                code.emit(Op.LIT, 0, _DEFAULT_RANDOM_LIMIT, span)
            code.emit_opr(Op.RAND, 1, span)
            return
        levels = self.symbols.scope.level - function.level
        if (unpatched_calls := signature_of(body).unpatched_calls) is None:
            code.emit(Op.CAL, levels, body.entry, span, name.key)
        else:
            unpatched_calls.append(code.emit_jump(Op.CAL, span, name.key, levels))
        code.emit_opr(Op.BACK, count, span, f"drop the arguments of {name.key}")
        code.emit_opr(Op.PUSH, 0, span, f"the result of {name.key}, from reg")

    # ---- Checks

    def look_up(self, name: Token) -> Symbol | None:
        """Return the symbol for a name, or report that it is not declared."""
        symbol = self.symbols.look_up(name.key)
        if symbol is None:
            recovery.undeclared_name(self.parser, name, self.symbols.visible_names())
        return symbol

    def _recover_from_name(self, name: Token, symbol: Symbol | None) -> None:
        """Read what follows a name that is undeclared, or is called but is not a function."""
        if symbol:
            message = f"{name} is a {symbol.kind.value}, and only a function can be called"
            self.parser.error(name.span, "not-a-function", message, "to multiply, write '*'")
        if self.parser.at("("):
            self.arguments()
        else:
            self.subscripts()

    def _check_argument_count(self, name: Token, function: Symbol, count: int, span: Span) -> None:
        parser, body = self.parser, function.body
        if body is None and count > 1:
            message = f"'random' takes at most 1 argument, but is given {count}"
            parser.error(span, "arguments", message, "a + random(b - a) is from a to b")
        elif body and count != len(signature_of(body).parameters) and not parser.panic_mode:
            takes = quantity(len(signature_of(body).parameters), "argument")
            hint = f"it is declared as {heading_of(body)} at line {function.span.line}"
            parser.error(span, "arguments", f"{name} takes {takes}, but is given {count}", hint)
