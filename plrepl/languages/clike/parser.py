"""What every part of the C-like compiler needs: tokens, names, literals and code."""

from plrepl.common.source import Source
from plrepl.common.text import normalize_characters
from plrepl.languages.clike import hints
from plrepl.languages.clike.code import Code
from plrepl.languages.clike.names import Names
from plrepl.languages.compiling.cursor import StreamCursor, Token, TokenKind, iter_tokens
from plrepl.languages.compiling.recorder import Recorder
from plrepl.languages.symbols import Scope, Symbol
from plrepl.lexers.clike import CLikeLexer
from plrepl.machines.clike.values import MAX_CHARACTERS, long_string
from plrepl.machines.protocol import Fault
from plrepl.machines.unbounded import Number, parse_number


class Parser:
    def __init__(
        self,
        source: Source,
        recorder: Recorder | None = None,
        origin: int = 0,
        earlier: Scope | None = None,
    ) -> None:
        self.source = source
        self.cursor = StreamCursor(iter_tokens(CLikeLexer(), source), recorder)
        self.code = Code(self.cursor, origin)
        self.names = Names(earlier)
        self.reported: set[str] = set()  # the undeclared names that have had their error

    def enter(self, scope: Scope) -> None:
        self.names.scope = self.code.scope = scope

    def expect(self, key: str, hint: str = "") -> bool:
        """Accept `key`, or report it missing and carry on as if it were there."""
        if self.cursor.accept(key):
            return True
        hints.unexpected(self.cursor, f"'{key}'", hint)
        return False

    def close(self, key: str, opening: Token) -> None:
        self.expect(key, f"it closes the {opening} at line {opening.span.line}")

    def close_subscript(self, opening: Token) -> None:
        if self.cursor.at(","):
            self.expect("]", "each index has its own brackets, as in a[i][j]")
            self.cursor.skip_to("]", ";")
        self.close("]", opening)

    def on_same_line(self) -> bool:
        """Whether the current token is on the line of the one before."""
        return self.cursor.token.span.line == self.cursor.previous.span.end_line

    def look_up(self, name: Token) -> Symbol | None:
        """An undeclared name is reported once."""
        symbol = self.names.find(name.key)
        if symbol is None and name.key not in self.reported:
            self.reported.add(name.key)
            hint = hints.undeclared(self.cursor, name, self.names.visible())
            self.cursor.error(name.span, "undeclared", f"{name} is not declared", hint)
        if symbol is None and (hints.instead_of(name) or not self._could_follow_a_name()):
            # It is most likely a keyword gone wrong, and what follows it would only mislead.
            self.cursor.panic_mode = True
        return symbol

    def _could_follow_a_name(self) -> bool:
        return self.cursor.token.kind in (TokenKind.SYMBOL, TokenKind.KEYWORD, TokenKind.END)

    def number(self) -> Number:
        token = self.cursor.advance()
        try:
            return parse_number(token.text)
        except Fault as fault:
            self.cursor.error(token.span, fault.code, fault.message)
            return 1

    def string(self) -> str:
        token = self.cursor.advance()
        # An invisible character beside a quote comes with the token.
        text = token.text.strip("".join(c for c in set(token.text) if not normalize_characters(c)))[
            1:-1
        ]
        if len(text) > MAX_CHARACTERS:
            self.cursor.error(token.span, "limit", long_string().message)
        return text

    def after_reference(self) -> Token | None:
        """If a name and any subscripts come next, the token that follows them."""
        cursor, distance, depth = self.cursor, 1, 0
        if cursor.token.kind is not TokenKind.NAME:
            return None
        while (token := cursor.peek(distance)).key == "[" or (
            depth and token.key not in (":=", ";", "")
        ):
            depth += (token.key == "[") - (token.key == "]")
            distance += 1
        return token
