"""The parser state, which all the grammar rules of the C-like compiler share."""

from plrepl.common.source import Source
from plrepl.common.text import normalize_characters
from plrepl.languages.clike import hints
from plrepl.languages.compiling.cursor import StreamCursor, Token, TokenKind, iter_tokens
from plrepl.languages.compiling.recorder import Recorder
from plrepl.lexers.clike import CLikeLexer
from plrepl.machines.clike.values import MAX_CHARACTERS, long_string_fault
from plrepl.machines.protocol import Fault
from plrepl.machines.unbounded import Number, parse_number


class Parser(StreamCursor):
    """Reads C-like tokens and reports syntax errors."""

    def __init__(self, source: Source, recorder: Recorder | None = None) -> None:
        super().__init__(iter_tokens(CLikeLexer(), source), recorder)
        self.source = source
        self.suppressed_names: set[str] = set()  # undeclared names that are already reported

    def at_expression(self) -> bool:
        is_operand = self.token.kind in (TokenKind.NAME, TokenKind.NUMBER, TokenKind.STRING)
        return is_operand or self.at("(", "!", "odd", "+", "-", "~")

    def peek_after_target(self) -> Token | None:
        """If a name and any subscripts come next, return the token that follows them."""
        if self.token.kind is not TokenKind.NAME:
            return None
        distance, depth = 1, 0
        while True:
            token = self.peek(distance)
            if token.key == "[":
                depth += 1
            elif depth == 0 or token.key in (":=", ";", ""):
                return token
            elif token.key == "]":
                depth -= 1
            distance += 1

    def read_number(self) -> Number:
        token = self.advance()
        try:
            return parse_number(token.text)
        except Fault as fault:
            self.error(token.span, fault.code, fault.message)
            return 1

    def read_string(self) -> str:
        token = self.advance()
        # An invisible character beside a quote is part of the token.
        invisible = "".join(c for c in set(token.text) if not normalize_characters(c))
        text = token.text.strip(invisible)[1:-1]
        if len(text) > MAX_CHARACTERS:
            self.error(token.span, "limit", long_string_fault().message)
        return text

    def expect(self, key: str, code: str = "syntax", hint: str = "") -> bool:
        return super().expect(key, code, hint)

    def expect_closing(self, key: str, opening: Token) -> None:
        """Accept the ')', ']' or 'end' that matches `opening`."""
        if key == "]" and self.at(","):
            self.report_missing("']'", hint="each index has its own brackets, as in a[i][j]")
            self.skip_to("]", ";")
        if not self.accept(key):
            self.expect(key, hint=f"it closes the {opening} at line {opening.span.line}")

    def report_missing(self, what: str, code: str = "syntax", hint: str = "") -> None:
        """Report that `what` is missing or, if the token in its place is invalid, report that."""
        token, span = self.token, self.token.span
        if token.kind is not TokenKind.INVALID:
            super().report_missing(what, code, hints.for_foreign_token(token) or hint)
        elif token.key.startswith("/*"):
            opening = span._replace(end_line=span.line, end_column=span.column + 2)
            self.skip()
            self.syntax_error(code, "this comment is never closed", "end it with */", opening)
        elif token.key[0] in "\"'“”„＂‘’＇":
            self.syntax_error(code, "this string is never closed", "close it on the same line")
        else:
            message = f"{token} is not part of this language"
            self.syntax_error(code, message, hints.for_foreign_token(token))
