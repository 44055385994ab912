"""Source text, and positions in it."""

from typing import NamedTuple


class Span(NamedTuple):
    """A range of source text. Lines and columns count from 1, and the end column is excluded."""

    line: int
    column: int
    end_line: int
    end_column: int

    def extend_to(self, other: "Span") -> "Span":
        return Span(self.line, self.column, other.end_line, other.end_column)

    @property
    def next_position(self) -> "Span":
        """The position just after the end, at which to report a missing token."""
        return Span(self.end_line, self.end_column, self.end_line, self.end_column + 1)


class Source(NamedTuple):
    """The text of a file, or of one entry typed in the shell."""

    text: str  # line ends are "\n"
    name: str = ""  # empty for an entry
    first_line: int = 1  # an entry continues the line numbers of the entries before it
    binary: bytes = b""  # an object file's bytes; `text` is then empty
    guessed_encoding: str = ""  # the code page that it was read in, if that had to be guessed

    @property
    def lines(self) -> list[str]:
        return self.text.removesuffix("\n").split("\n")


def line_span(number: int, text: str) -> Span:
    """Return the span of a line's text, without the space around it."""
    start = len(text) - len(text.lstrip())
    return Span(number, start + 1, number, max(len(text.rstrip()), start + 1) + 1)
