"""Expressions and conditions, with Pascal's precedence."""

from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Scalar, Type
from plrepl.languages.pl0.blocks import UNKNOWN, VARIABLES, describe, fits
from plrepl.languages.pl0.calls import Calls
from plrepl.languages.pl0.errors import FOREIGN, Error
from plrepl.languages.pl0.parser import is_name, touches
from plrepl.languages.symbols import SymbolKind
from plrepl.lexers.pl0 import CONTROLLING, TRUTHS
from plrepl.machines.integers import LARGEST
from plrepl.machines.pcode.instructions import Op

STRICT_LARGEST = 32767
COMPARISONS = {
    **dict.fromkeys(["=", "=="], Op.EQUAL),
    **dict.fromkeys(["<>", "#", "!="], Op.NOT_EQUAL),
    "<": Op.LESS,
    "<=": Op.LESS_EQUAL,
    ">": Op.GREATER,
    ">=": Op.GREATER_EQUAL,
}
ADDING = {"+": Op.ADD, "-": Op.SUBTRACT, "or": Op.OR}
MULTIPLYING = {
    "*": Op.MULTIPLY,
    **dict.fromkeys(["/", "div"], Op.DIVIDE),
    **dict.fromkeys(["%", "mod"], Op.REMAINDER),
    "and": Op.AND,
}
INFIXES = {**COMPARISONS, **ADDING, **MULTIPLYING}
_CORE = frozenset(["=", "<>", "#", "<", "<=", ">", ">=", "+", "-", "*", "/"])
_NO_OPERAND = (*CONTROLLING, "and", "or", "mod", "div")


class Expressions(Calls):
    def is_step(self, distance: int = 0) -> bool:
        """Whether `++` or `--` stands this far ahead."""
        first, second = self.peek(distance), self.peek(distance + 1)
        return first.key in ("+", "-") and first.key == second.key and touches(first, second)

    def at_expression(self) -> bool:
        if self.at_name():
            return not self.at_word(*_NO_OPERAND) and self.peek().key != ":="
        return self.at("(", "+", "-", "odd") or self.token.kind in (
            TokenKind.NUMBER,
            TokenKind.STRING,
        )

    @rule
    def condition(self) -> None:
        """condition = expression, of type boolean"""
        first = self.token
        found = self.expression()
        if self.at(":="):
            message = "':=' assigns, but a condition needs a comparison"
            self.fail(Error.COMPARISON_EXPECTED, message, "write '=' to compare")
        elif not fits(BOOLEAN, found):
            hint = "compare it with something, as in x <> 0"
            if self.at("then", "do", ";", "end"):
                message = f"a condition needs a comparison, but this is {describe(found)}"
                self.error(self.span_from(first), Error.COMPARISON_EXPECTED, message, hint)
            else:
                self.expected("a comparison such as '=' or '<'", Error.COMPARISON_EXPECTED, hint)

    @rule
    def expression(self) -> Type:
        """expression = sum [("=" | "<>" | "<" | "<=" | ">" | ">=") sum]"""
        first = self.token
        left = self.sum()
        compared = False
        while self.token.key in COMPARISONS:
            sign = self._operator()
            if self.at("<", ">") and touches(sign, self.token):
                meant = {"=<": "<=", "=>": ">=", "><": "<>"}.get(sign.key + self.token.key)
                hint = f"write '{meant}'" if meant else "to shift, multiply or divide by 2"
                message = f"PL/0 has no '{sign.key}{self.token.key}' operator"
                self.fail(Error.EXPRESSION_EXPECTED, message, hint, sign.span.to(self.token.span))
                self.skip()
            right = self.sum()
            self.emit(COMPARISONS[sign.key], span=self.span_from(first))
            known = UNKNOWN not in (left, right) and self._comparable(sign, left, right, compared)
            left, compared = BOOLEAN if known else UNKNOWN, True
        return left

    def _comparable(self, sign: Token, left: Type, right: Type, chained: bool) -> bool:
        if chained:
            message, hint = "comparisons cannot be chained", "write (a < b) and (b < c)"
        elif not (isinstance(left, Scalar) and isinstance(right, Scalar)):
            message = f"{sign} cannot compare whole arrays or records"
            hint = "compare their elements or fields one by one"
        elif left != right:
            message = f"{sign} cannot compare {describe(left)} with {describe(right)}"
            hint = "both sides must have the same type"
        else:
            return True
        self.error(sign.span, Error.TYPE, message, hint)
        return False

    @rule
    def sum(self, logical: bool = True) -> Type:
        """sum = ["+" | "-"] term {("+" | "-" | "or") term}"""
        first = self.token
        self._refuse_prefix_step()
        sign = None if self._at_smallest() else self.accept("+", "-")
        left = self.term(logical)
        if sign:
            left = self._signed(sign, left)
        while self.token.key in ADDING and self._at_operator(logical):
            if self._at_step_after_operand():
                self._refuse_step()
                return UNKNOWN
            left = self._operation(first, left, logical)
        return left

    def _at_step_after_operand(self) -> bool:
        """`a--1` is a subtraction. `a++ * 2` is not, and nor is `--b` on the next line."""
        if not self.is_step():
            return False
        after = self.peek(2)
        if self.on_new_line:
            return is_name(after) and touches(self.peek(), after)
        is_operand = after.kind in (TokenKind.NAME, TokenKind.NUMBER) or after.key == "("
        return not is_operand and (is_name(self.previous) or self.previous.key == "]")

    def _refuse_prefix_step(self) -> None:
        """Read as two signs, C's `y := ++x` would run and give a wrong value."""
        if self.is_step() and is_name(name := self.peek(2)):
            symbol = self.names.find(name.text)
            if symbol and symbol.kind in VARIABLES:
                self._refuse_step()

    def _refuse_step(self) -> None:
        sign = self.token.key
        message = f"'{sign * 2}' can only be a statement of its own, and no part of an expression"
        hint = f"part it from the rest with ';', or for two signs write {sign}({sign}x)"
        self.fail(Error.UNSUPPORTED, message, hint, self.token.span.to(self.peek().span))
        self.skip()
        self.skip()

    @rule
    def term(self, logical: bool) -> Type:
        """term = factor {("*" | "/" | "div" | "%" | "mod" | "and") factor}"""
        first = self.token
        left = self.factor()
        while self.token.key in MULTIPLYING and self._at_operator(logical):
            left = self._operation(first, left, logical)
        return left

    def _at_operator(self, logical: bool) -> bool:
        if self.token.kind is TokenKind.SYMBOL:
            return True
        return self.peek().key != ":=" and (logical or not self.at("and", "or"))

    def _operator(self) -> Token:
        return self.advance() if self.token.key in _CORE else self.extended_word()

    def _operation(self, first: Token, left: Type, logical: bool) -> Type:
        """Compile an operator and its right operand."""
        sign = self._operator()
        op = INFIXES[sign.key]
        is_logical = op is Op.AND or op is Op.OR
        skip = self._skip_right(sign) if is_logical and self.options.short_circuit else None
        right = self.term(logical) if sign.key in ADDING else self.factor()
        if skip is None:
            self.emit(op, span=self.span_from(first))
        elif op is Op.OR:
            self.land(skip)
        else:
            done = self.jump(Op.JMP, sign.span)
            self.land(skip)
            self.emit(Op.LIT, 0, 0, sign.span, "false")
            self.land(done)
        return self.operands(sign, BOOLEAN if is_logical else INTEGER, left, right)

    def _skip_right(self, sign: Token) -> int:
        """Emit the jump that is taken when the left operand settles the result."""
        if_false = self.jump(Op.JPC, sign.span)
        if sign.key == "and":
            return if_false
        self.emit(Op.LIT, 0, 1, sign.span, "true")
        if_true = self.jump(Op.JMP, sign.span)
        self.land(if_false)
        return if_true

    def operands(self, sign: Token, wanted: Scalar, *found: Type) -> Type:
        """Check an operator's operands. Return the type that they share."""
        if UNKNOWN in found:
            return UNKNOWN
        wrong = next((of for of in found if of != wanted), None)
        if wrong is None:
            return wanted
        message, hint = f"{sign} works on {wanted}s, but is given {describe(wrong)}", ""
        if wrong == INTEGER and sign.key == "not":
            hint = "put a comparison in brackets: not (a = b)"
        elif wrong == INTEGER:
            hint = f"write (a < b) {sign.key} (c < d): {sign} binds tighter than a comparison"
            if self.token.key in COMPARISONS or found[0] == INTEGER:
                message = f"comparisons joined by {sign} need brackets; here it is given an integer"
        self.error(sign.span, Error.TYPE, message, hint)
        return UNKNOWN

    def _signed(self, sign: Token, operand: Type) -> Type:
        if sign.key == "-":
            self.emit(Op.NEGATE, span=self.span_from(sign))
        return self.operands(sign, INTEGER, operand)

    def _at_smallest(self) -> bool:
        """The smallest integer has no positive twin to negate."""
        return self.token.key == "-" and self.peek().key == str(LARGEST + 1)

    @rule
    def factor(self) -> Type:
        """factor = NUMBER | designator | NAME arguments | "(" expression ")"
        | ("not" | "+" | "-") factor | "odd" sum
        """
        self._refuse_prefix_step()
        first = self.token
        if first.kind is TokenKind.NUMBER or self._at_smallest():
            negative = bool(self.accept("-"))
            self.emit(Op.LIT, 0, self.number(negative), self.span_from(first))
            return INTEGER
        if self.at("(", "+", "-", "odd") or self.at_word("not"):
            with self.nested(Error.TOO_DEEP):
                return self._prefixed(self.advance())
        if self.at_word(*TRUTHS):
            self.extended_word()
            self.emit(Op.LIT, 0, TRUTHS.index(first.key), first.span, first.key)
            return BOOLEAN
        # A name that starts an assignment on the next line is not the missing operand.
        starts_statement = self.on_new_line and self.peek().key == ":="
        if is_name(first) and not starts_statement and not self.at_word(*_NO_OPERAND):
            return self._named(self.advance())
        self._no_factor()
        return UNKNOWN

    def _prefixed(self, prefix: Token) -> Type:
        if prefix.key == "(":
            inside = self.expression()
            if inside == BOOLEAN:
                self.extension("a condition in brackets", prefix.span, Error.BRACKET_EXPECTED)
            if self.at_expression() and not self.on_new_line:
                self.missing_operator()
            self.close_bracket(prefix)
            return inside
        if prefix.key == "odd":
            # The core's `odd` takes a whole sum, but `odd a and odd b` means two tests.
            operand = self.operands(prefix, INTEGER, self.sum(logical=False))
            self.emit(Op.ODD, span=self.span_from(prefix))
            return UNKNOWN if operand is UNKNOWN else BOOLEAN
        if prefix.key == "not":
            self.extension("'not'", prefix.span)
            operand = self.operands(prefix, BOOLEAN, self.factor())
            self.emit(Op.NOT, span=self.span_from(prefix))
            return operand
        self.extension("a sign inside a term", prefix.span, Error.EXPRESSION_EXPECTED)
        return self._signed(prefix, self.factor())

    def _named(self, name: Token) -> Type:
        symbol = self.resolve(name)
        if symbol and symbol.kind in VARIABLES:
            place = self.designator(name, symbol)
            self.load(place)
            return place.type
        if symbol and symbol.kind is SymbolKind.CONSTANT:
            self.emit(Op.LIT, 0, symbol.value, name.span, symbol.name)
            return symbol.type
        if symbol and symbol.kind is SymbolKind.FUNCTION:
            return self.invoke(name, symbol)
        if symbol:
            message = f"{name} is a {symbol.kind.value}, so it has no value"
            hint = "declare it as a function, or have it leave its result in a variable"
            if symbol.kind is SymbolKind.TYPE:
                hint = f"declare a variable of that type: var x: {symbol.name};"
            self.error(name.span, Error.PROCEDURE_IN_EXPRESSION, message, hint)
        self.arguments(name, None)
        return self.designator(name, None).type

    def _no_factor(self) -> None:
        code, hint = Error.EXPRESSION_EXPECTED, "a name, a number or '(' can start one"
        if self.token.kind is TokenKind.STRING:
            self.fail(Error.UNSUPPORTED, *FOREIGN["string"])
            self.skip()
        elif self.at("*") and self.previous.key not in INFIXES and self._touches_operand():
            self.fail(Error.UNSUPPORTED, *FOREIGN["pointer"])
        elif self.at("!"):
            self.expected("an expression", code, "'!' writes a value; for negation use 'not'")
        elif self.at("call"):
            self.expected("an expression", code, "call a function by its name alone: f(x)")
        else:
            after = f" after {self.previous}" if self.index else ""
            self.expected(f"an expression{after}", code, hint)

    def _touches_operand(self) -> bool:
        after = self.peek()
        return touches(self.token, after) and (is_name(after) or after.key == "(")

    def missing_operator(self) -> None:
        hint = "put an operator between them, as in 2 * x"
        if self.at("(") and is_name(self.previous):
            hint = f"{self.previous} is not a function: index an array with [ ], or multiply with *"
        self.fail(Error.AFTER_FACTOR, f"{self.token} cannot follow {self.previous}", hint)

    def number(self, negative: bool = False) -> int:
        """Accept a number, and return it with its sign."""
        if "." in self.token.text:
            self.error(self.advance().span, Error.UNSUPPORTED, *FOREIGN["real"])
            return 1
        token = self.advance()
        largest = STRICT_LARGEST if self.options.strict else LARGEST + negative
        digits = token.text.lstrip("0") or "0"
        if len(digits) > 20 or int(digits) > largest:
            hint = f"the largest is {largest}" + (" under --strict" if self.options.strict else "")
            self.error(token.span, Error.NUMBER_TOO_LARGE, f"the number {token} is too large", hint)
            return 1
        return -int(digits) if negative else int(digits)
