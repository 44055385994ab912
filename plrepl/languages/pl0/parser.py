"""The ground that the compiler stands on: reading words, reporting errors and emitting code."""

from functools import cached_property
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from plrepl.common import diagnostics
from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Span
from plrepl.common.text import nearest
from plrepl.languages.compiling.code_builder import CodeBuilder
from plrepl.languages.compiling.cursor import Cursor, GiveUp, Token, TokenKind, comment_closer
from plrepl.languages.compiling.recorder import Recorder
from plrepl.languages.language import Options
from plrepl.languages.pl0.blocks import Block
from plrepl.languages.pl0.conventions import Conventions
from plrepl.languages.pl0.errors import Error, beyond_the_core, foreign, unreadable
from plrepl.languages.pl0.names import Names
from plrepl.languages.pl0.usage import Usage
from plrepl.languages.symbols import Scope, Symbol
from plrepl.lexers.pl0 import RESERVED, TRUTHS
from plrepl.machines.pcode.instructions import Instruction, Op

_RESERVED = frozenset(RESERVED)
_WORDS = (TokenKind.NAME, TokenKind.KEYWORD)
NAMES_COMPARED = 1000  # in looking for the one that was meant
ANY_NAME = "a name"  # what a repair puts for an operand that is missing


class Failure(NamedTuple):
    noticed: int  # the index of the token that the parser had reached
    diagnostic: Diagnostic


class Trial(NamedTuple):
    """When a trial of a repair is hopeless."""

    too_many: int  # errors in all
    standing: int  # errors that come before the repair
    horizon: int  # up to this token there must be no others


def is_name(token: Token) -> bool:
    return token.kind in _WORDS and token.key not in _RESERVED


def touches(left: Token, right: Token) -> bool:
    return left.span[2:] == right.span[:2]


class Parser(Cursor):
    """After a syntax error it is `lost`, and reports nothing until it finds its place again."""

    def __init__(
        self,
        tokens: list[Token],
        options: Options,
        conventions: Conventions,
        recorder: Recorder | None = None,
        origin: int = 0,
        earlier: Scope | None = None,
    ) -> None:
        super().__init__(tokens, recorder)
        self.options = options
        self.conventions = conventions
        self.code: CodeBuilder[Instruction] = CodeBuilder(self, origin)
        self.names = Names(earlier)
        self.usage = Usage()
        self.current = Block(earlier or self.names.globals)
        self.routine: Scope | None = None  # the procedure being declared
        self.lost = False
        self.failures: list[Failure] = []
        self.sound_parts: list[range] = []  # tokens with no error, which a trial can leave out
        self.trial: Trial | None = None
        self.abandoned = False
        self.excused = {ANY_NAME}  # undeclared names that an error already accounts for
        self.names_missing = 0  # from declarations; each excuses one undeclared name
        self._refused: set[str] = set()

    # ---- Words

    def at_name(self) -> bool:
        return is_name(self.token)

    def is_word(self, distance: int, *keys: str) -> bool:
        """Whether a token is one of these unreserved words, and not a name of the program's."""
        token = self.peek(distance)
        return (
            token.key in keys
            and self.peek(distance + 1).key != ":="
            and self.names.find(token.text) is None
        )

    def at_word(self, *keys: str) -> bool:
        return self.token.key in keys and self.is_word(0, *keys)

    def at_infix(self, *keys: str) -> bool:
        """Where no name can stand, a word is a keyword even if it is also declared."""
        return self.token.key in keys and self.peek().key != ":="

    def past_brackets(self, index: int) -> int:
        """The index of the token after the bracket that closes the one at `index`."""
        return self._closers.get(index, index) + 1

    @cached_property
    def _closers(self) -> dict[int, int]:
        closers, opened = {}, []
        for index, token in enumerate(self.tokens):
            if token.key in ("(", "["):
                opened.append(index)
            elif token.key in (")", "]") and opened:
                closers[opened.pop()] = index
        return closers

    def text_since(self, index: int) -> str:
        """A short piece of source, such as `a[i + 1].x`, for labels and messages."""
        tokens = self.tokens[index : min(self.index, index + 16)]
        text = "".join(
            token.text if n == 0 or touches(tokens[n - 1], token) else f" {token.text}"
            for n, token in enumerate(tokens)
        )
        return text if self.index <= index + 16 else f"{text}..."

    # ---- Errors

    def report(self, diagnostic: Diagnostic) -> None:
        if self.lost:
            return
        if diagnostic.is_error:
            self.failures.append(Failure(self.index, diagnostic))
        super().report(diagnostic)
        if self.trial and self.error_count > self.trial.standing:
            self.abandoned = (
                self.error_count >= self.trial.too_many or self.index <= self.trial.horizon
            )
            if self.abandoned:
                raise GiveUp

    def fail(self, code: str, message: str, hint: str = "", span: Span | None = None) -> None:
        """Report that the current token does not fit, and be lost."""
        token, at_end = self.token, self.at_end
        if (named := foreign(token)) and not self.names.find(token.text):
            code, (message, hint), span = Error.UNSUPPORTED, named, None
        elif token.kind is TokenKind.INVALID:
            (message, hint), at_end = unreadable(token), bool(comment_closer(token))
            line, column = token.span[:2]
            span = Span(line, column, line, column + 1)
        if not self.panic_mode:
            found = diagnostics.error(span or token.span, code, message, hint)
            self.report(found._replace(at_end=at_end))
        self.lost = True

    def expected(self, what: str, code: str, hint: str = "") -> None:
        """What is missing at the end of a line is reported there, and not on the next."""
        span = self.previous.span.after if self.on_new_line else None
        self.fail(code, f"expected {what}, but found {self.token}", hint, span)

    def require(self, key: str, code: str, hint: str = "") -> bool:
        """Accept `key`, or report it missing and be lost."""
        if self.accept(key):
            return True
        self.expected(f"'{key}'", code, hint)
        return False

    def close_bracket(self, opener: Token) -> None:
        closer = ")" if opener.key == "(" else "]"
        if not self.accept(closer):
            where = f"line {opener.span.line}, column {opener.span.column}"
            hint = f"the '{opener.key}' at {where} is still open"
            self.expected(f"'{closer}'", Error.BRACKET_EXPECTED, hint)

    def extension(self, what: str, span: Span | None = None, code: str = Error.STRICT) -> None:
        """Under --strict, refuse each kind of thing beyond the core, once."""
        if self.options.strict and what not in self._refused:
            self._refused.add(what)
            self.report(beyond_the_core(what, span or self.token.span, code))

    def extended_word(self) -> Token:
        """Accept a word or sign that the core lacks."""
        self.extension(f"'{self.token.key}'")
        return self.advance()

    # ---- Names

    def resolve(self, name: Token) -> Symbol | None:
        """The symbol that a name stands for. An undeclared name is reported once."""
        symbol = self.names.find(name.text)
        if symbol is None:
            self._undeclared(name)
            return None
        if symbol.name != name.text:
            self.extension(f"{name} for '{symbol.name}'", name.span, Error.UNDECLARED)
        self.names.mention(name.span, symbol)
        return symbol

    def _undeclared(self, name: Token) -> None:
        if name.key in self.excused or self.lost:
            return
        self.excused.add(name.key)
        if self.names_missing:
            self.names_missing -= 1
        elif (named := foreign(name)) and not self.at(":=", ";", "end"):
            self.error(name.span, Error.UNSUPPORTED, *named)
            self.lost = True
            # In `int x, y;` the names were meant to be declared.
            ahead = takewhile(lambda token: token.key != ";", map(self.peek, range(100)))
            self.excused.update(token.key for token in ahead if is_name(token))
        else:
            hint = "" if self.trial else self._advice(name)
            self.error(name.span, Error.UNDECLARED, f"{name} is not declared", hint)

    def _advice(self, name: Token) -> str:
        if scope := self.names.closed.get(name.text):
            return f"the {name} of {scope.name} can be used only inside {scope.name}"
        if (line := self._routine_lines.get(name.key, 0)) >= name.span.line:
            return f"it is declared later, on line {line}: move that up, or use 'forward'"
        known = [symbol.name for symbol in islice(self.names, NAMES_COMPARED)]
        if near := misspelt(name.text, [*known, *TRUTHS]):
            return f"did you mean '{near}'?"
        if self.at("(") or self.tokens[self.index - 2].key == "call":
            return "declare a procedure or function above the place where it is called"
        return f"declare it first: var {name.text};"

    @cached_property
    def _routine_lines(self) -> dict[str, int]:
        headings = ("procedure", "function")
        return {b.key: b.span.line for a, b in pairwise(self.tokens) if a.key in headings}

    # ---- Code

    def emit(
        self, op: Op, level: int = 0, a: int = 0, span: Span | None = None, label: str = ""
    ) -> int:
        return self.code.emit(Instruction(op, level, a), span, label)

    def jump(self, op: Op, span: Span | None = None) -> int:
        """Emit a jump forward, for `land` to complete."""
        return self.code.emit_unpatched(Instruction(op), span)

    def land(self, *jumps: int) -> None:
        """Make these jumps, or calls, go to the next instruction."""
        for address in jumps:
            self.code.patch(address, self.code.code[address]._replace(a=self.code.here))

    def levels_to(self, symbol: Symbol) -> int:
        return self.current.scope.level - symbol.level


def misspelt(word: str, candidates: list[str]) -> str | None:
    """The likeliest candidate. Short words with their letters mixed up score badly as near."""
    letters = sorted(word.lower())
    mixed = (c for c in candidates if len(c) == len(word) and sorted(c.lower()) == letters)
    return next(mixed, None) or nearest(word[:100], [c for c in candidates if len(c) <= 100])
