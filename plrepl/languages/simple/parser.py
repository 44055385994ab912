"""The recursive-descent parser for Simple. After a syntax error it continues at the next line.

As in the book, an expression is kept as a list in infix order, which `postfix.py` converts later.
"""

from collections.abc import Callable, Iterator

from plrepl.common.errors import PlreplError
from plrepl.common.source import Source, Span
from plrepl.common.text import closest_match, did_you_mean, normalize_characters
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind, iter_tokens
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.simple import syntax
from plrepl.languages.simple.syntax import Line, Statement, Term, TermKind, Terms, number_term
from plrepl.lexers.simple import EXTENSIONS, STATEMENTS, SimpleLexer
from plrepl.machines.protocol import Fault
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.arithmetic import parse_number, wider_words_hint, word_range
from plrepl.machines.simpletron.instructions import Dialect

MAX_LINE_DIGITS = 9
_MAX_WORD_TOKENS = 30
_BRACKETS = {"(": ")", "[": "]"}
_SYMBOL_KINDS = (*syntax.NAME_KINDS, *syntax.CONSTANT_KINDS)
_MISSPELT_RELATIONS = {"=": "==", "<>": "!=", "=<": "<=", "=>": ">="}


class ParseError(PlreplError):
    """Abandons the current line. The syntax error is already reported."""


def tokenize(source: Source) -> Iterator[Token]:
    return iter_tokens(SimpleLexer(), source, ignore_case=True, newlines=True)


class Parser:
    """Parses numbered lines or, if `is_numbered` is false, statements typed to run at once."""

    def __init__(self, cursor: Cursor, dialect: Dialect, *, is_numbered: bool = True) -> None:
        self.cursor = cursor
        self.dialect = dialect
        self.is_numbered = is_numbered
        self.symbols: list[Term] = []  # the names and constants of the current line
        # The keywords of the statements with syntax errors. Checks that need those are skipped.
        self.failed_keywords: set[str] = set()

    # ---- Lines

    def lines(self) -> Iterator[Line]:
        while not self.cursor.at_end:
            if self.cursor.at("\n"):
                self.cursor.skip()
            else:
                yield self.line()

    @rule
    def line(self) -> Line:
        """line = NUMBER statement"""
        cursor, number, self.symbols = self.cursor, None, []
        first = cursor.token
        try:
            if self.is_numbered:
                number = self.line_number("every line starts with one, as in 10 print x").line
                first = cursor.token
            statements = self.statement()
            if not (cursor.at_end or cursor.at("\n")):
                raise self.report_expected("the end of the line")
        except ParseError:
            self.failed_keywords.add(first.key)
            cursor.skip_to("\n")
            return Line(number, first.span, (), ())
        return Line(number, cursor.span_from(first), statements, tuple(self.symbols))

    def line_number(self, hint: str = "") -> syntax.JumpTarget:
        token = self.cursor.token
        if not token.text.isdecimal():
            raise self.report_expected("a line number", hint)
        if len(token.text) > MAX_LINE_DIGITS:
            raise self.report_expected(f"a line number of at most {MAX_LINE_DIGITS} digits")
        return syntax.JumpTarget(int(self.cursor.advance().text), token.span)

    # ---- Statements

    @rule
    def statement(self) -> tuple[Statement, ...]:
        """statement = "rem" TEXT | input | let | print | goto | if | "end" | ..."""
        if self.cursor.token.key not in STATEMENTS:
            raise self.report_unknown_statement()
        match self.cursor.token.key:
            case "input":
                return self.input()
            case "print":
                return self.print()
            case "dim":
                return self.dim()
            case "let":
                return (self.let(),)
            case "if":
                return (self.if_(),)
            case "for":
                return (self.for_(),)
        match keyword := self.accept_keyword():
            case "rem":
                return ()
            case "next":
                has_counter = self.cursor.token.kind is TokenKind.NAME
                return (syntax.Next(self.counter() if has_counter else None),)
            case "goto":
                return (syntax.Goto(self.line_number()),)
            case "gosub":
                return (syntax.Gosub(self.line_number()),)
        return (syntax.Keyword(keyword),)

    def accept_keyword(self) -> str:
        """Accept and return the word that starts a statement."""
        keyword = self.expect(self.cursor.token.key)
        if keyword.key in EXTENSIONS:
            self.check_extension(keyword.span, str(keyword))
        return keyword.key

    def comma_list(self, parse_item: Callable[[], Statement]) -> tuple[Statement, ...]:
        statements = [parse_item()]
        while comma := self.cursor.accept(","):
            self.check_extension(comma.span, "a list")
            statements.append(parse_item())
        return tuple(statements)

    @rule
    def input(self) -> tuple[Statement, ...]:
        """input = "input" place {"," place}"""
        self.accept_keyword()
        return self.comma_list(lambda: syntax.Input(self.place()))

    @rule
    def print(self) -> tuple[Statement, ...]:
        """print = "print" value {"," value}"""
        self.accept_keyword()
        return self.comma_list(lambda: syntax.Print(self.value()))

    @rule
    def let(self) -> syntax.Let:
        """let = "let" place "=" value"""
        self.accept_keyword()
        place = self.place()
        self.expect("=")
        if not syntax.is_string(place):
            return syntax.Let(place, self.arithmetic())
        if not self.is_at_string():
            raise self.report_expected("a string", f'as in let {place[0].text} = "text"')
        return syntax.Let(place, self.value())

    @rule
    def if_(self) -> syntax.If:
        """if = "if" expression RELATION expression "goto" NUMBER"""
        self.accept_keyword()
        left = self.arithmetic()
        if not self.cursor.at(*syntax.RELATIONS):
            correction = _MISSPELT_RELATIONS.get(self.cursor.token.key)
            hint = f"write {correction}" if correction else "one of " + " ".join(syntax.RELATIONS)
            raise self.report_expected("a comparison", hint)
        relation, right = self.cursor.advance().key, self.arithmetic()
        if (word := self.peek_word()).key == "then":
            self.cursor.error(word.span, "syntax", "Simple has no 'then'", "use goto")
            raise ParseError
        self.expect("goto", "as in if x == 0 goto 99")
        return syntax.If(left, relation, right, self.line_number())

    @rule
    def for_(self) -> syntax.For:
        """for = "for" LETTER "=" expression "to" expression ["step" expression]"""
        self.accept_keyword()
        counter = self.counter()
        self.collect_symbols([counter])
        self.expect("=")
        first = self.arithmetic()
        self.expect("to")
        last = self.arithmetic()
        if self.cursor.accept("step"):
            step = self.arithmetic()
        else:
            step = self.collect_symbols([number_term(1, counter.span)])
        if syntax.constant_value(step) == 0:
            self.cursor.error(step[0].span, "step", "with a step of 0 the loop would never end")
        return syntax.For(counter, first, last, step)

    def counter(self) -> Term:
        if self.cursor.token.kind is not TokenKind.NAME or self.is_at_string():
            raise self.report_expected("a variable to count with")
        return self.name()

    @rule
    def dim(self) -> tuple[Statement, ...]:
        """dim = "dim" array {"," array}"""
        self.accept_keyword()
        return self.comma_list(self.array)

    @rule
    def array(self) -> syntax.Dim:
        """array = (LETTER | STRING) "(" NUMBER ")" """
        if self.cursor.token.kind is not TokenKind.NAME:
            raise self.report_expected("a name", "as in dim a(10), or dim a$(20)")
        name = self.name()
        if not self.cursor.at(*_BRACKETS):
            raise self.report_expected("'('", f"as in dim {name.text}(10)")
        size = self.bracketed_expression()
        bound = syntax.constant_value(tuple(size[1:-1]))
        max_bound = strings.MAX_LENGTH if name.kind is TermKind.STRING else self.dialect.max_word
        if not isinstance(bound, int) or not 0 <= bound <= max_bound:
            message = f"the size must be a whole number from 0 to {max_bound}"
            self.cursor.error(size[0].span.extend_to(size[-1].span), "size", message)
            raise ParseError
        return syntax.Dim(name, bound)

    # ---- Expressions

    def value(self) -> Terms:
        """value = TEXT | STRING | expression"""
        if self.cursor.token.kind is TokenKind.STRING:
            return self.collect_symbols([self.string_literal()])
        return self.place() if self.is_at_string() else self.arithmetic()

    def is_at_string(self) -> bool:
        """Return whether the current token is text in quotes, or a name such as a$."""
        return self.cursor.token.kind is TokenKind.STRING or self.cursor.token.key.endswith("$")

    def place(self) -> Terms:
        """place = STRING | variable"""
        if self.cursor.token.kind is not TokenKind.NAME:
            raise self.report_expected("a variable")
        return self.collect_symbols([self.name()] if self.is_at_string() else self.variable())

    def arithmetic(self) -> Terms:
        """Parse a complete expression, and collect its symbols."""
        return self.collect_symbols(self.expression())

    def collect_symbols(self, terms: list[Term]) -> Terms:
        """Keep the names and constants for the symbol table, and return all the terms."""
        self.symbols += (term for term in terms if term.kind in _SYMBOL_KINDS)
        return tuple(terms)

    @rule
    def expression(self) -> list[Term]:
        """expression = operand {("+"|"-"|"*"|"/"|"%"|"^") operand}"""
        terms = self.operand()
        while operator := self.cursor.accept(*syntax.OPERATIONS):
            if operator.key in ("%", "^"):
                self.check_extension(operator.span, f"the operator {operator}")
            terms.append(Term(TermKind.OPERATOR, operator.key, operator.span))
            terms += self.operand()
        return terms

    @rule
    def operand(self) -> list[Term]:
        """operand = ("+"|"-") operand | NUMBER | variable | "(" expression ")" """
        cursor = self.cursor
        if sign := cursor.accept("+", "-"):
            # -2 is one constant, but -2 ^ 2 is -(2 ^ 2).
            is_constant = cursor.token.kind is TokenKind.NUMBER and cursor.peek().key != "^"
            if sign.key == "-" and is_constant:
                literal = self.number_literal()
                return [number_term(0 - literal.value, sign.span.extend_to(literal.span))]
            with cursor.nested():
                terms = self.operand()
            zero_minus = [number_term(0, sign.span), Term(TermKind.NEGATION, "-", sign.span)]
            return zero_minus + terms if sign.key == "-" else terms
        if cursor.token.kind is TokenKind.NUMBER:
            return [self.number_literal()]
        if self.is_at_string():
            hint = "a string can only be printed, input or assigned"
            raise self.report_expected("a number", hint)
        if cursor.token.kind is TokenKind.NAME:
            return self.variable()
        if cursor.at("("):
            return self.bracketed_expression()
        raise self.report_expected("a number, a variable or '('")

    @rule
    def variable(self) -> list[Term]:
        """variable = LETTER ["(" expression ")" | "[" expression "]"]"""
        name = self.name()
        if not self.cursor.at(*_BRACKETS):
            return [name]
        self.check_extension(name.span, "an array")
        index = self.bracketed_expression()
        if (constant := syntax.constant_value(tuple(index[1:-1]))) is not None:
            span = name.span.extend_to(index[-1].span)
            return [Term(TermKind.ELEMENT, name.text, span, constant)]
        return [name._replace(kind=TermKind.SUBSCRIPT), *index]

    def bracketed_expression(self) -> list[Term]:
        opening = self.cursor.advance()
        with self.cursor.nested():
            terms = [Term(TermKind.LEFT_BRACKET, "(", opening.span), *self.expression()]
        hint = f"it should close the {opening} in column {opening.span.column}"
        closing = self.expect(_BRACKETS[opening.key], hint)
        return [*terms, Term(TermKind.RIGHT_BRACKET, ")", closing.span)]

    def name(self) -> Term:
        token = self.cursor.advance()
        self.check_case(token)
        if not token.key.endswith("$"):
            return Term(TermKind.VARIABLE, token.key, token.span)
        self.check_extension(token.span, "a string")
        return Term(TermKind.STRING, token.key, token.span)

    def number_literal(self) -> Term:
        token = self.cursor.advance()
        value = parse_number(token.text)
        if "." in token.text:
            self.check_extension(token.span, "a number with a point")
        if value > self.dialect.max_word:
            message = f"{token} does not fit in a word, which holds {word_range(self.dialect)}"
            self.cursor.error(token.span, "range", message, wider_words_hint(self.dialect))
            value = 1
        return number_term(value, token.span)

    def string_literal(self) -> Term:
        token = self.cursor.advance()
        self.check_extension(token.span, "a string")
        text = normalize_characters(token.text[1:-1])
        try:
            strings.check(text)
        except Fault as fault:
            self.cursor.error(token.span, fault.code, fault.message)
            text = ""
        return Term(TermKind.TEXT, f'"{text}"', token.span)

    # ---- Errors

    def expect(self, key: str, hint: str = "") -> Token:
        if not self.cursor.at(key):
            raise self.report_expected(f"'{key}'", hint)
        self.check_case(self.cursor.token)
        return self.cursor.advance()

    def report_expected(self, expected: str, hint: str = "") -> ParseError:
        """Report that the current token does not fit, and return the exception to raise."""
        token, previous = self.cursor.token, self.cursor.previous
        span, message = token.span, f"expected {expected}, but found {token}"
        if token.kind is TokenKind.INVALID and token.text in "\"'“”‘’":
            message, hint = "this string never ends", "close it on the same line"
        elif token.kind is TokenKind.INVALID:
            message, hint = f"{token} has no meaning in Simple", ""
        elif token.kind in (TokenKind.NEWLINE, TokenKind.END):
            span, message = previous.span.next_position, f"expected {expected}, but the line ends"
        elif name := self.peek_long_name():
            span, message = name.span, f"{name} is not a variable"
            hint = "a variable is a single letter"
        self.cursor.error(span, "syntax", message, hint)
        return ParseError()

    def report_unknown_statement(self) -> ParseError:
        word = self.peek_word()
        if word.kind is not TokenKind.NAME:
            return self.report_expected("a statement")
        if word is self.cursor.token and self.cursor.peek().key in ("=", *_BRACKETS):
            message, hint = "an assignment starts with 'let'", f"write let {word.text} = ..."
        else:
            similar = closest_match(word.text, STATEMENTS)
            message = f"there is no statement {word}"
            hint = did_you_mean(similar) or "there are " + ", ".join(STATEMENTS)
            self.failed_keywords.add(similar or "")
        self.cursor.error(word.span, "statement", message, hint)
        return ParseError()

    def peek_long_name(self) -> Token | None:
        """Return the name of several letters that the cursor is in, which the lexer has split."""
        token, previous = self.cursor.token, self.cursor.previous
        is_inside = previous.kind is TokenKind.NAME and _is_one_word(previous, token)
        word = self.peek_word(-1 if is_inside else 0)
        return word if word.kind is TokenKind.NAME and len(word.text.rstrip("$")) > 1 else None

    def peek_word(self, distance: int = 0) -> Token:
        """Return a token joined with the letters and digits that directly follow it."""
        first = self.cursor.index + distance
        word, *following = self.cursor.tokens[first : first + _MAX_WORD_TOKENS]
        for token in following:
            if not _is_one_word(word, token):
                break
            text = word.text + token.text
            kind = TokenKind.NAME if text[0].isalpha() else word.kind
            word = Token(kind, text, text.lower(), word.span.extend_to(token.span))
        return word

    def check_case(self, token: Token) -> None:
        if token.text != token.key:
            self.check_extension(token.span, "upper case")

    def check_extension(self, span: Span, feature: str) -> None:
        """Under --strict, report a feature that the book's Simple does not have."""
        if self.dialect.strict:
            message = f"{feature} is an extension to the book's Simple"
            self.cursor.error(span, "strict", message, "leave out --strict to use it")


def _is_one_word(left: Token, right: Token) -> bool:
    return left.span[2:] == right.span[:2] and (left.text + right.text).isalnum()
