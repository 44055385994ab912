"""Reads tokens and reports syntax errors for the PL/0 compiler.

One Parser holds the state that all the grammar rules share: the current token, the symbol table
and the errors so far. A rule chooses what to do with `at` and the other `at_` methods, which only
look ahead, and moves on with `advance`, `accept` and `expect`.

A rule reports a semantic error, such as a wrong type, with `error`, and goes on. It reports a
syntax error with `fail`, which starts panic mode: nothing more is reported until the parser reaches
a safe token, such as the next ';'. Then it goes on looking for other mistakes.
"""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, error, in_source_order
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.cursor import CompileAborted, Cursor, Token, TokenKind, scan
from plrepl.languages.compiling.recorder import Recorder
from plrepl.languages.language import Options
from plrepl.languages.pl0.errors import Error, explain_unsupported, invalid_error, strict_error
from plrepl.languages.pl0.symbol_table import ROUTINES, VARIABLES, SymbolTable
from plrepl.languages.pl0.usage import Usage
from plrepl.languages.symbols import Scope
from plrepl.lexers.pl0 import CONTROL_WORDS, READ_WORDS, RESERVED, WRITE_WORDS, PL0Lexer
from plrepl.machines.integers import MAX_INT

CORE_STARTS = ("begin", "if", "while", "call", "?", "!")  # the first tokens of statements
EXTRA_STARTS = ("for", "repeat", "exit", "break", "return", *READ_WORDS, *WRITE_WORDS)
CONTINUATIONS = ("else", "elif", "fi", "until")  # these continue a statement
UPDATES = ("+=", "-=", "*=", "/=", "%=")
NOT_OPERANDS = (*CONTROL_WORDS, "and", "or", "mod", "div")
PLACEHOLDER = "a name"  # the token that a repair inserts for a missing name
STRICT_LARGEST = 32767
_RESERVED = frozenset(RESERVED)
_WORDS = (TokenKind.NAME, TokenKind.KEYWORD)


def tokenize(source: Source) -> list[Token]:
    return scan(PL0Lexer(), source, ignore_case=True)


def is_name(token: Token) -> bool:
    return token.kind in _WORDS and token.key not in _RESERVED


def is_adjacent(left: Token, right: Token) -> bool:
    return left.span[2:] == right.span[:2]


def is_increment(first: Token, second: Token) -> bool:
    """Whether two tokens make `++` or `--`."""
    return first.key in ("+", "-") and first.key == second.key and is_adjacent(first, second)


class Trial(NamedTuple):
    """The limits at which the parser stops trying a repair. See `recovery.repairs`."""

    error_limit: int
    unrepaired: int  # how many errors come before the repair
    clean_until: int  # up to the token at this index, there must be no other error


class Parser(Cursor):
    """Reads one text. If it is a shell entry, `earlier` holds the globals declared before it."""

    def __init__(
        self,
        tokens: list[Token],
        options: Options,
        earlier: Scope | None = None,
        recorder: Recorder | None = None,
    ) -> None:
        super().__init__(tokens, recorder)
        self.options = options
        self.is_entry = earlier is not None
        self.symbols = SymbolTable(earlier)
        self.usage = Usage(self.symbols)
        self.open_repeats = 0
        self._extensions_reported: set[str] = set()
        # The rest is for error recovery.
        self.errors: list[tuple[int, Diagnostic]] = []  # each with the index of the token reached
        self.error_free_ranges: list[range] = []  # of tokens, which a trial can leave out
        self.suppressed_names = {PLACEHOLDER}  # undeclared, but an error already explains why
        self.missing_names = 0  # in declarations; each one explains one undeclared name
        self.trial: Trial | None = None
        self.trial_failed = False
        self._token_has_error = False  # `syntax_error` has reported the current token

    # ---- Reading tokens

    def advance(self) -> Token:
        """Accept the current token, and return it. In PL/0, this does not end panic mode."""
        self._token_has_error = False
        if self.recorder:
            self.recorder.record_token(self.token.text, self.token.span)
        return self.skip()

    def advance_extension(self) -> Token:
        """Accept a keyword or operator that is not in the core language."""
        self.check_extension(f"'{self.token.key}'")
        return self.advance()

    def expect(self, key: str, code: str, hint: str = "") -> bool:
        """Accept `key`, or fail."""
        if self.accept(key):
            return True
        self.fail_expected(f"'{key}'", code, hint)
        return False

    def expect_closing(self, opener: Token) -> None:
        """Accept the bracket that closes `opener`, or fail."""
        closer = ")" if opener.key == "(" else "]"
        if not self.accept(closer):
            where = f"line {opener.span.line}, column {opener.span.column}"
            hint = f"the '{opener.key}' at {where} is still open"
            self.fail_expected(f"'{closer}'", Error.BRACKET_EXPECTED, hint)

    def number(self, negative: bool = False) -> int:
        """Accept a number, and return its value with the sign."""
        token, is_strict = self.advance(), self.options.strict
        if explanation := explain_unsupported(token):  # a real number
            self.error(token.span, Error.UNSUPPORTED, *explanation)
            return 1
        largest = STRICT_LARGEST if is_strict else MAX_INT + 1 if negative else MAX_INT
        digits = token.text.lstrip("0") or "0"
        if len(digits) > 20 or int(digits) > largest:
            hint = f"the largest is {largest}" + (" under --strict" if is_strict else "")
            self.error(token.span, Error.NUMBER_TOO_LARGE, f"the number {token} is too large", hint)
            return 1
        return -int(digits) if negative else int(digits)

    def text_from(self, index: int) -> str:
        """Return a short piece of source, such as `a[i + 1].x`, for labels and messages."""
        tokens = self.tokens[index : min(self.index, index + 16)]
        text = tokens[0].text
        for left, right in pairwise(tokens):
            text += right.text if is_adjacent(left, right) else f" {right.text}"
        return text if self.index <= index + 16 else f"{text}..."

    # ---- Reporting errors

    def fail(self, code: str, message: str, hint: str = "", span: Span | None = None) -> None:
        """Report that the current token does not fit, and start panic mode."""
        token = self.token
        diagnostic = error(span or token.span, code, message, hint)._replace(at_end=self.at_end)
        if (explanation := explain_unsupported(token)) and not self.symbols.find(token.text):
            diagnostic = error(token.span, Error.UNSUPPORTED, *explanation)
        elif token.kind is TokenKind.INVALID:
            diagnostic = invalid_error(token, code)
        if not self._token_has_error:
            self.report(diagnostic)
        self.panic_mode = True

    def fail_expected(self, what: str, code: str, hint: str = "") -> None:
        """Fail because `what` is missing. At the end of a line, the error is on that line."""
        span = self.previous.span.next_position if self.on_new_line else None
        self.fail(code, f"expected {what}, but found {self.token}", hint, span)

    def syntax_error(
        self, code: str, message: str, hint: str = "", span: Span | None = None
    ) -> None:
        """Report a mistake whose fix is so clear that `recovery` goes on without panic mode."""
        if not self._token_has_error:
            self._token_has_error = True
            diagnostic = error(span or self.token.span, code, message, hint)
            self.report(diagnostic._replace(at_end=self.at_end))

    def check_extension(
        self, what: str, span: Span | None = None, code: str = Error.STRICT
    ) -> None:
        """Under --strict, report the first use of something that is not in the core language."""
        if self.options.strict and what not in self._extensions_reported:
            self._extensions_reported.add(what)
            self.report(strict_error(what, span or self.token.span, code))

    def report(self, diagnostic: Diagnostic) -> None:
        """Record a diagnostic, except in panic mode. All errors and warnings come through here."""
        if self.panic_mode:
            return
        if diagnostic.is_error:
            self.errors.append((self.index, diagnostic))
        super().report(diagnostic)
        trial, count = self.trial, self.error_count
        if trial and count > trial.unrepaired:
            self.trial_failed = count >= trial.error_limit or self.index <= trial.clean_until
            if self.trial_failed:
                raise CompileAborted

    def sorted_errors(self) -> tuple[Diagnostic, ...]:
        return in_source_order(each for each in self.diagnostics if each.is_error)

    # ---- Looking ahead

    def at_name(self) -> bool:
        return is_name(self.token)

    def at_keyword(self, *keys: str) -> bool:
        """Whether one of these unreserved keywords is next. A program may use them as names."""
        return self.token.key in keys and self.is_keyword(0, *keys)

    def is_keyword(self, distance: int, *keys: str) -> bool:
        token, after = self.peek(distance), self.peek(distance + 1)
        return token.key in keys and after.key != ":=" and not self.symbols.find(token.text)

    def at_declaration(self) -> bool:
        if self.at("const", "var") or self.at_routine():
            return True
        return self.at_keyword("type", "forward") and is_name(self.peek())

    def at_routine(self) -> bool:
        if self.at_keyword("function"):
            return is_name(self.peek()) or self.peek().key in ("(", ":")
        return self.at("procedure")

    def at_statement(self) -> bool:
        """Whether a statement certainly starts here, so that it is safe to go on after an error."""
        if self.at(*CORE_STARTS) or self.at_keyword(*EXTRA_STARTS) or self.at_assignment():
            return True
        if not self.at_name() or self.at_keyword(*CONTINUATIONS) or self.at_routine():
            return False
        is_call = self.symbols.kind_of(self.token.text) in ROUTINES
        return self.on_new_line and (is_call or not self.panic_mode)

    def at_assignment(self) -> bool:
        if not self.at_name():
            return self.at_increment() and self.peek(2).kind in _WORDS
        length = self._designator_length()
        after = self.peek(length)
        if after.key == ":=" or after.key in UPDATES:
            return True
        ends = self.peek(length + 2).key in ("", ";", ".", ")", "end", "else", "until")
        return ends and is_increment(after, self.peek(length + 1))

    def at_increment(self) -> bool:
        return self.token.key in ("+", "-") and is_increment(self.token, self.peek())

    def at_expression(self) -> bool:
        if self.at_name():
            return not self.at_keyword(*NOT_OPERANDS) and self.peek().key != ":="
        is_literal = self.token.kind in (TokenKind.NUMBER, TokenKind.STRING)
        return is_literal or self.at("(", "+", "-", "odd")

    def at_variable_before(self, *followers: str) -> bool:
        """Whether only a variable, an element or a field comes before one of these tokens."""
        is_variable = self.at_name() and self.symbols.kind_of(self.token.text) in VARIABLES
        return is_variable and self.peek(self._designator_length()).key in followers

    def at_final_period(self) -> bool:
        """Whether the program ends here. A '.' in the middle of a line is only a typo."""
        if not self.at(".", ".."):
            return False
        after = self.peek()
        ends_line = after.kind is TokenKind.END or after.span.line > self.token.span.line
        return ends_line or self.previous.key == "end"

    def at_sequence_end(self) -> bool:
        if self.at("end") or self.at_final_period() or self.at_end or self.at_routine():
            return True
        return self.open_repeats > 0 and self.at_keyword("until")

    def _designator_length(self) -> int:
        """Count the tokens of the current name, with its indices and fields."""
        index, tokens = self.index + 1, self.tokens
        while index < len(tokens) - 1:
            if tokens[index].key == "[":
                index = self.index_after_brackets(index)
            elif tokens[index].key == "." and is_name(tokens[index + 1]):
                index += 2
            else:
                break
        return index - self.index

    def index_after_brackets(self, index: int) -> int:
        """Return the index of the token after the bracket that closes the one at `index`."""
        return self._closing_brackets.get(index, index) + 1

    @cached_property
    def _closing_brackets(self) -> dict[int, int]:
        closers, openers = {}, []
        for index, token in enumerate(self.tokens):
            if token.key in ("(", "["):
                openers.append(index)
            elif token.key in (")", "]") and openers:
                closers[openers.pop()] = index
        return closers

    @cached_property
    def heading_lines(self) -> dict[str, int]:
        """The line of each procedure's heading, by name, including those not yet reached."""
        keywords = ("procedure", "function")
        return {b.key: b.span.line for a, b in pairwise(self.tokens) if a.key in keywords}
