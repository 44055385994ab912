"""Reads an expression and checks its form. The terms stay in infix order: see postfix.py."""

from plrepl.common.source import Span
from plrepl.common.text import normalize_characters
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.simple.syntax import (
    CONSTANTS,
    NAMES,
    OPERATIONS,
    Part,
    Term,
    Terms,
    constant_in,
    number,
)
from plrepl.machines.protocol import Fault
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.arithmetic import number_in, wider_words, word_range
from plrepl.machines.simpletron.instructions import Dialect

_BRACKETS = {"(": ")", "[": "]"}
_LONGEST_WORD = 30  # tokens


class Mistake(Exception):
    """A syntax error has been reported, and the rest of its line cannot be read."""


class ExpressionParser:
    def __init__(self, cursor: Cursor, dialect: Dialect) -> None:
        self.cursor = cursor
        self.dialect = dialect
        self.symbols: list[Term] = []

    def value(self) -> Terms:
        """value = TEXT | STRING | expression"""
        if self.cursor.token.kind is TokenKind.STRING:
            return self.noted([self.text(self.cursor.advance())])
        return self.place() if self.at_string() else self.terms()

    def at_string(self) -> bool:
        """Whether the token is text in quotes, or a name such as a$."""
        return self.cursor.token.kind is TokenKind.STRING or self.cursor.token.key.endswith("$")

    def place(self) -> Terms:
        """place = STRING | variable"""
        if self.cursor.token.kind is not TokenKind.NAME:
            raise self.expected("a variable")
        return self.noted([self.name()] if self.at_string() else self.variable())

    def terms(self) -> Terms:
        """Read an expression, and note its names and constants for the symbol table."""
        return self.noted(self.expression())

    def noted(self, terms: list[Term]) -> Terms:
        self.symbols += (term for term in terms if term.part in (*NAMES, *CONSTANTS))
        return tuple(terms)

    @rule
    def expression(self) -> list[Term]:
        """expression = operand {("+"|"-"|"*"|"/"|"%"|"^") operand}"""
        terms = self.operand()
        while sign := self.cursor.accept(*OPERATIONS):
            if sign.key in "%^":
                self.extension(sign.span, f"the operator {sign}")
            terms.append(Term(Part.OPERATOR, sign.key, sign.span))
            terms += self.operand()
        return terms

    @rule
    def operand(self) -> list[Term]:
        """operand = ("+"|"-") operand | NUMBER | variable | "(" expression ")" """
        cursor = self.cursor
        if sign := cursor.accept("+", "-"):
            if (
                sign.key == "-"
                and cursor.token.kind is TokenKind.NUMBER
                and cursor.peek().key != "^"
            ):
                literal = self.literal()
                return [number(0 - literal.value, sign.span.to(literal.span))]
            with cursor.nested():
                terms = self.operand()
            minus = [number(0, sign.span), Term(Part.NEGATION, "-", sign.span)]
            return minus + terms if sign.key == "-" else terms
        if cursor.token.kind is TokenKind.NUMBER:
            return [self.literal()]
        if self.at_string():
            raise self.expected("a number", "a string can only be printed, input or assigned")
        if cursor.token.kind is TokenKind.NAME:
            return self.variable()
        if cursor.at("("):
            return self.bracketed()
        raise self.expected("a number, a variable or '('")

    @rule
    def variable(self) -> list[Term]:
        """variable = LETTER ["(" expression ")" | "[" expression "]"]"""
        name = self.name()
        if not self.cursor.at(*_BRACKETS):
            return [name]
        self.extension(name.span, "an array")
        index = self.bracketed()
        if (fixed := constant_in(tuple(index[1:-1]))) is not None:
            return [Term(Part.ELEMENT, name.text, name.span.to(index[-1].span), fixed)]
        return [name._replace(part=Part.SUBSCRIPT), *index]

    def bracketed(self) -> list[Term]:
        opening = self.cursor.advance()
        with self.cursor.nested():
            terms = self.expression()
        hint = f"it should close the {opening} in column {opening.span.column}"
        closing = self.require(_BRACKETS[opening.key], hint)
        return [Term(Part.OPEN, "(", opening.span), *terms, Term(Part.CLOSE, ")", closing.span)]

    def name(self) -> Term:
        token = self.cursor.advance()
        self.check_case(token)
        if token.key.endswith("$"):
            self.extension(token.span, "a string")
        return Term(Part.STRING if "$" in token.key else Part.VARIABLE, token.key, token.span)

    def literal(self) -> Term:
        token = self.cursor.advance()
        value = number_in(token.text)
        if "." in token.text:
            self.extension(token.span, "a number with a point")
        if value > self.dialect.largest:
            message = f"{token} does not fit in a word, which holds {word_range(self.dialect)}"
            self.cursor.error(token.span, "range", message, wider_words(self.dialect))
            value = 1
        return number(value, token.span)

    def text(self, token: Token) -> Term:
        self.extension(token.span, "a string")
        text = normalize_characters(token.text[1:-1])
        try:
            strings.check(text)
        except Fault as fault:
            self.cursor.error(token.span, fault.code, fault.message)
            text = ""
        return Term(Part.TEXT, f'"{text}"', token.span)

    # ---- Errors

    def require(self, key: str, hint: str = "") -> Token:
        if not self.cursor.at(key):
            raise self.expected(f"'{key}'", hint)
        self.check_case(self.cursor.token)
        return self.cursor.advance()

    def expected(self, what: str, hint: str = "") -> Mistake:
        token, previous = self.cursor.token, self.cursor.previous
        span, message = token.span, f"expected {what}, but found {token}"
        if token.kind is TokenKind.INVALID and token.text in "\"'“”‘’":
            message, hint = "this string never ends", "close it on the same line"
        elif token.kind is TokenKind.INVALID:
            message, hint = f"{token} has no meaning in Simple", ""
        elif token.kind in (TokenKind.NEWLINE, TokenKind.END):
            span, message = previous.span.after, f"expected {what}, but the line ends"
        elif name := self.long_name():
            span, message = name.span, f"{name} is not a variable"
            hint = "a variable is a single letter"
        self.cursor.error(span, "syntax", message, hint)
        return Mistake()

    def long_name(self) -> Token | None:
        """The name of several letters that the cursor is in, which the lexer has cut up."""
        cursor = self.cursor
        inside = cursor.previous.kind is TokenKind.NAME and _touch(cursor.previous, cursor.token)
        word = self.word(-1 if inside else 0)
        return word if word.kind is TokenKind.NAME and len(word.text.rstrip("$")) > 1 else None

    def word(self, distance: int = 0) -> Token:
        """A token, joined with the letters and digits that run on from it."""
        first = self.cursor.index + distance
        word, *following = self.cursor.tokens[first : first + _LONGEST_WORD]
        for token in following:
            if not _touch(word, token):
                break
            text = word.text + token.text
            kind = TokenKind.NAME if text[0].isalpha() else word.kind
            word = Token(kind, text, text.lower(), word.span.to(token.span))
        return word

    def check_case(self, token: Token) -> None:
        if token.text != token.key:
            self.extension(token.span, "upper case")

    def extension(self, span: Span, what: str) -> None:
        if self.dialect.strict:
            message = f"{what} is an extension to the book's Simple"
            self.cursor.error(span, "strict", message, "leave out --strict to use it")


def _touch(left: Token, right: Token) -> bool:
    return left.span[2:] == right.span[:2] and (left.text + right.text).isalnum()
