"""Compiles conditions and expressions, with Pascal's precedence: one rule for each level.

The code of an expression leaves its value on the stack, and its method returns the value's type.
"""

from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Type
from plrepl.languages.pl0 import typechecks
from plrepl.languages.pl0.calls import Calls
from plrepl.languages.pl0.codegen import ADDING, COMPARISONS, MULTIPLYING, CodeGenerator
from plrepl.languages.pl0.conventions import Conventions
from plrepl.languages.pl0.designators import Designators
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.names import resolve
from plrepl.languages.pl0.parser import NOT_OPERANDS, Parser, is_name
from plrepl.languages.pl0.recovery import hints
from plrepl.languages.pl0.symbol_table import VARIABLES
from plrepl.languages.pl0.typechecks import UNKNOWN, check_operands, is_compatible
from plrepl.languages.symbols import SymbolKind
from plrepl.lexers.pl0 import BOOLEANS
from plrepl.machines.integers import MAX_INT
from plrepl.machines.pcode.instructions import Op

_CORE_OPERATORS = frozenset(["=", "<>", "#", "<", "<=", ">", ">=", "+", "-", "*", "/"])


class Expressions:
    def __init__(self, parser: Parser, code: CodeGenerator, conventions: Conventions) -> None:
        self.parser, self.code = parser, code
        self.designators = Designators(parser, code, self)
        self.calls = Calls(self.designators, conventions)

    @rule
    def condition(self) -> None:
        """condition = expression, of type boolean"""
        first = self.parser.token
        type_ = self.expression()
        if self.parser.at(":=") or not is_compatible(BOOLEAN, type_):
            hints.report_bad_condition(self.parser, first, type_)

    def typed_expression(self, expected: Type, role: str) -> None:
        """Compile an expression that must have a given type. `role` names it in the error."""
        first = self.parser.token
        actual = self.expression()
        if not is_compatible(expected, actual):
            span = self.parser.span_from(first)
            typechecks.report_mismatch(self.parser, span, role, expected, actual)

    @rule
    def expression(self) -> Type:
        """expression = sum [("=" | "<>" | "<" | "<=" | ">" | ">=") sum]"""
        parser, first = self.parser, self.parser.token
        left = self.sum()
        chained = False
        while parser.token.key in COMPARISONS:
            sign = self._operator()
            hints.reject_misspelt_comparison(parser, sign)
            right = self.sum()
            self.code.emit(COMPARISONS[sign.key], span=parser.span_from(first))
            left, chained = typechecks.check_comparison(parser, sign, left, right, chained), True
        return left

    @rule
    def sum(self, allow_logical: bool = True) -> Type:
        """sum = ["+" | "-"] term {("+" | "-" | "or") term}"""
        parser, first = self.parser, self.parser.token
        hints.reject_prefix_increment(parser)
        sign = None if self._at_smallest_integer() else parser.accept("+", "-")
        left = self.term(allow_logical)
        if sign:
            left = self._apply_sign(sign, left)
        while parser.token.key in ADDING and self._at_operator(allow_logical):
            if hints.reject_postfix_increment(parser):
                return UNKNOWN
            sign = self._operator()
            if sign.key == "or":
                left = self._or(first, sign, left)
            else:
                right = self.term(allow_logical)
                self.code.emit(ADDING[sign.key], span=parser.span_from(first))
                left = check_operands(parser, sign, INTEGER, left, right)
        return left

    @rule
    def term(self, allow_logical: bool = True) -> Type:
        """term = factor {("*" | "/" | "div" | "%" | "mod" | "and") factor}"""
        parser, first = self.parser, self.parser.token
        left = self.factor()
        while parser.token.key in MULTIPLYING and self._at_operator(allow_logical):
            sign = self._operator()
            if sign.key == "and":
                left = self._and(first, sign, left)
            else:
                right = self.factor()
                self.code.emit(MULTIPLYING[sign.key], span=parser.span_from(first))
                left = check_operands(parser, sign, INTEGER, left, right)
        return left

    @rule
    def factor(self) -> Type:
        """factor = NUMBER | designator | NAME arguments | "(" expression ")"
        | ("not" | "+" | "-") factor | "odd" sum
        """
        parser = self.parser
        hints.reject_prefix_increment(parser)
        first = parser.token
        if first.kind is TokenKind.NUMBER or self._at_smallest_integer():
            value = parser.number(negative=bool(parser.accept("-")))
            self.code.emit(Op.LIT, 0, value, parser.span_from(first))
            return INTEGER
        if parser.at("(", "+", "-", "odd") or parser.at_keyword("not"):
            with parser.nested(Error.TOO_DEEP):
                return self._prefixed_factor(parser.advance())
        if parser.at_keyword(*BOOLEANS):
            parser.advance_extension()
            self.code.emit(Op.LIT, 0, BOOLEANS.index(first.key), first.span, first.key)
            return BOOLEAN
        # A name that starts an assignment on the next line is not the missing operand.
        starts_statement = parser.on_new_line and parser.peek().key == ":="
        if is_name(first) and not starts_statement and not parser.at_keyword(*NOT_OPERANDS):
            return self._named_factor(parser.advance())
        hints.report_missing_factor(parser)
        return UNKNOWN

    def _named_factor(self, name: Token) -> Type:
        symbol = resolve(self.parser, name)
        if symbol and symbol.kind in VARIABLES:
            place = self.designators.designator(name, symbol)
            self.code.load(place)
            return place.type
        if symbol and symbol.kind is SymbolKind.CONSTANT:
            self.code.emit(Op.LIT, 0, symbol.value, name.span, symbol.name)
            return symbol.type
        if symbol and symbol.kind is SymbolKind.FUNCTION:
            return self.calls.call(name, symbol)
        if symbol:
            hints.report_no_value(self.parser, name, symbol)
        self.calls.arguments(name, None)
        return self.designators.designator(name, None).type

    def _prefixed_factor(self, prefix: Token) -> Type:
        parser = self.parser
        if prefix.key == "(":
            type_ = self.expression()
            if type_ == BOOLEAN:
                what = "a condition in brackets"
                parser.check_extension(what, prefix.span, Error.BRACKET_EXPECTED)
            if parser.at_expression() and not parser.on_new_line:
                hints.report_missing_operator(parser)
            parser.expect_closing(prefix)
            return type_
        if prefix.key == "odd":
            # The core's `odd` takes a whole sum, but `odd a and odd b` means two tests.
            type_ = check_operands(parser, prefix, INTEGER, self.sum(allow_logical=False))
            self.code.emit(Op.ODD, span=parser.span_from(prefix))
            return UNKNOWN if type_ is UNKNOWN else BOOLEAN
        if prefix.key == "not":
            parser.check_extension("'not'", prefix.span)
            type_ = check_operands(parser, prefix, BOOLEAN, self.factor())
            self.code.emit(Op.NOT, span=parser.span_from(prefix))
            return type_
        parser.check_extension("a sign inside a term", prefix.span, Error.EXPRESSION_EXPECTED)
        return self._apply_sign(prefix, self.factor())

    def _apply_sign(self, sign: Token, operand: Type) -> Type:
        if sign.key == "-":
            self.code.emit(Op.NEGATE, span=self.parser.span_from(sign))
        return check_operands(self.parser, sign, INTEGER, operand)

    def _or(self, first: Token, sign: Token, left: Type) -> Type:
        """Compile the right side of `or`. A short circuit skips it if the left is true."""
        if self.parser.options.short_circuit:
            false_jump = self.code.emit_jump(Op.JPC, sign.span)
            self.code.emit(Op.LIT, 0, 1, sign.span, "true")
            end_jump = self.code.emit_jump(Op.JMP, sign.span)
            self.code.patch(false_jump)
            right = self.term()
            self.code.patch(end_jump)
        else:
            right = self.term()
            self.code.emit(Op.OR, span=self.parser.span_from(first))
        return check_operands(self.parser, sign, BOOLEAN, left, right)

    def _and(self, first: Token, sign: Token, left: Type) -> Type:
        """Compile the right side of `and`. A short circuit skips it if the left is false."""
        if self.parser.options.short_circuit:
            false_jump = self.code.emit_jump(Op.JPC, sign.span)
            right = self.factor()
            end_jump = self.code.emit_jump(Op.JMP, sign.span)
            self.code.patch(false_jump)
            self.code.emit(Op.LIT, 0, 0, sign.span, "false")
            self.code.patch(end_jump)
        else:
            right = self.factor()
            self.code.emit(Op.AND, span=self.parser.span_from(first))
        return check_operands(self.parser, sign, BOOLEAN, left, right)

    def _operator(self) -> Token:
        is_core = self.parser.token.key in _CORE_OPERATORS
        return self.parser.advance() if is_core else self.parser.advance_extension()

    def _at_operator(self, allow_logical: bool) -> bool:
        """Whether this is an operator. A word such as `mod` may be a variable that is assigned."""
        if self.parser.token.kind is TokenKind.SYMBOL:
            return True
        return self.parser.peek().key != ":=" and (allow_logical or not self.parser.at("and", "or"))

    def _at_smallest_integer(self) -> bool:
        """Whether -2147483648 is next. It is one literal, because 2147483648 is too large."""
        return self.parser.token.key == "-" and self.parser.peek().key == str(MAX_INT + 1)
