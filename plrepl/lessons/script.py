"""Parses a lecture script: Markdown whose `plrepl` code fences hold entries (docs/lectures.md)."""

import os
import re
import shlex
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.reading import read_text
from plrepl.common.text import normalize_characters
from plrepl.lessons.setup import FenceSetup, parse_setup

FENCE_TAG = "plrepl"

_SPACES = " \t\xa0\u200b\u3000"  # including those from a word processor or an input method
FENCE = re.compile(r"( {0,3})(`{3,}+(?!.*`)|~{3,})(.*)")
HEADING = re.compile(r" {0,3}(#{1,6})[ \t\xa0\u3000]+(.*)")
_CODE_OR_COMMENT = re.compile(
    r"(?P<code>``[^`].{0,500}?``|`[^`]{1,500}`|\\.)| ?<!--(?:(?!<!--).)*?-->", re.DOTALL
)


class FenceKind(Enum):
    """What a fence contains. The value is the word for it on the fence's first line."""

    ENTRIES = ""
    SINGLE_ENTRY = "whole"  # a single entry, even if its lines could be separate entries
    PROGRAM = "program"  # a program to load, paused at its start
    PREDICT = "predict"  # entries, and then an expression whose value is to be guessed
    FILE = "file"  # the text of a file that `load` may name
    BINARY = "binary"  # the same, in hexadecimal


class Prose(NamedTuple):
    """A paragraph, list, table or ordinary code block, with the headings above it."""

    line: int
    markdown: str


class Fence(NamedTuple):
    line: int  # where it opens
    lines: tuple[str, ...]
    kind: FenceKind = FenceKind.ENTRIES
    setup: FenceSetup | None = None
    name: str = ""  # of an embedded file
    expects_errors: bool = False  # its errors are intended

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    def to_bytes(self) -> bytes:
        """Return the contents of an embedded file. Raises ValueError for bad hexadecimal."""
        if self.kind is FenceKind.BINARY:
            return bytes.fromhex(self.text)
        return (self.text + "\n").encode("utf-8", "replace")


class Script(NamedTuple):
    path: str
    parts: tuple[Prose | Fence, ...]

    @property
    def title(self) -> str:
        """The first heading, or else the file's name."""
        matches = (HEADING.match(part.markdown) for part in self.parts if isinstance(part, Prose))
        return next(map(heading_text, filter(None, matches)), os.path.basename(self.path))


def heading_text(heading: re.Match[str]) -> str:
    """Return a heading's text without any closing #s. The # of "C#" is kept."""
    text = heading[2].strip()
    stripped = text.rstrip("#")
    return text if stripped[-1:].strip() else stripped.rstrip()


def read_script(path: str, encoding: str | None = None) -> Script:
    return parse_script(read_text(path, encoding), path)


def parse_script(text: str, path: str = "") -> Script:
    """Split a script into parts. Headings join the prose under them. Raises UserError."""
    parts: list[Prose | Fence] = []
    headings: list[Prose] = []
    for block in _BlockReader(text, path).read_blocks():
        if isinstance(block, Prose) and HEADING.fullmatch(block.markdown):
            headings.append(block)
            continue
        if isinstance(block, Prose):
            parts += _merge_prose([*headings, block])
        else:
            parts += [*_merge_prose(headings), block]
        headings = []
    return Script(path, (*parts, *_merge_prose(headings)))


def format_fence(fence: Fence) -> str:
    """Return Markdown that is parsed back into this fence."""
    words = [FENCE_TAG, *(fence.setup.words if fence.setup else ()), fence.kind.value, fence.name]
    info = shlex.join(filter(None, [*words, "fails" if fence.expects_errors else ""]))
    char = "~" if "`" in info else "`"
    delimiter = char * max([3, *(len(run) + 1 for run in re.findall(f"{char}+", fence.text))])
    return "\n".join([delimiter + info, *fence.lines, delimiter])


def _merge_prose(blocks: list[Prose]) -> list[Prose]:
    return [Prose(blocks[0].line, "\n\n".join(b.markdown for b in blocks))] if blocks else []


def _strip_comments(markdown: str) -> str:
    """Remove HTML comments, except those in code and those that the paragraph does not close."""
    if markdown.startswith(("    ", "\t")):
        return markdown
    return _CODE_OR_COMMENT.sub(r"\g<code>", markdown)


class _BlockReader:
    """Splits Markdown into headings, paragraphs and fences."""

    def __init__(self, text: str, path: str) -> None:
        self._lines = enumerate(text.split("\n"), 1)
        self._path = path
        self._paragraph: list[tuple[int, str]] = []

    def read_blocks(self) -> Iterator[Prose | Fence]:
        for number, line in self._lines:
            if opening := FENCE.fullmatch(line):
                yield from self._end_paragraph()
                yield self._read_fence(number, opening)
                continue
            if line.lstrip(" ").startswith("<!--"):
                yield from self._end_paragraph()
                line = self._skip_comment(number, line)
            if HEADING.fullmatch(line):
                yield from self._end_paragraph()
                yield Prose(number, _strip_comments(line))
            elif line.strip():
                self._paragraph.append((number, line))
            else:
                yield from self._end_paragraph()
        yield from self._end_paragraph()

    def _end_paragraph(self) -> Iterator[Prose]:
        lines, self._paragraph = self._paragraph, []
        if markdown := _strip_comments("\n".join(line for _, line in lines)):
            yield Prose(lines[0][0], markdown)

    def _skip_comment(self, number: int, line: str) -> str:
        """Return the text after a comment that starts a line. It may span paragraphs and fences."""
        while "-->" not in line:
            if (following := next(self._lines, None)) is None:
                raise self._error(number, "this comment is never closed", "end it with -->")
            _, line = following
        return line.partition("-->")[2].lstrip()

    def _read_fence(self, number: int, opening: re.Match[str]) -> Prose | Fence:
        indent, delimiter, info = opening.groups()
        body: list[str] = []
        for _, line in self._lines:
            if line.strip().startswith(delimiter) and not line.strip().strip(delimiter[0]):
                break
            body.append(line.removeprefix(indent))
        else:
            raise self._error(number, "this fence is never closed", f"end it with {delimiter}")
        if normalize_characters(info).lower().split()[:1] != [FENCE_TAG]:
            return Prose(number, "\n".join([delimiter + info, *body, delimiter]))
        try:
            return _validate(_parse_info(Fence(number, tuple(body)), info))
        except UserError as error:
            raise self._error(number, error.message, error.hint) from None

    def _error(self, number: int, message: str, hint: str) -> UserError:
        location = f"{self._path}:{number}" if self._path else f"line {number}"
        return UserError(f"{location}: {message}", hint)


def _parse_info(fence: Fence, info: str) -> Fence:
    """info = "plrepl" [language] {flag} [kind [name]] ["fails"]"""
    if len(info) > 1000:
        raise UserError("a fence's first line is over the limit of 1,000 characters")
    lexer = shlex.shlex(info, posix=True)
    lexer.whitespace, lexer.whitespace_split, lexer.commenters = _SPACES, True, ""
    try:
        words = iter(list(lexer)[1:])
    except ValueError:
        raise UserError("a quote on this fence's first line is never closed") from None
    kinds = {kind.value: kind for kind in FenceKind if kind.value}
    setup_words = []
    for word in words:
        if word == "fails":
            fence = fence._replace(expects_errors=True)
        elif word not in kinds:
            setup_words.append(word)
        elif fence.kind is not FenceKind.ENTRIES:
            raise UserError(f"a fence cannot be both {fence.kind.value} and {word}")
        else:
            is_file = kinds[word] in (FenceKind.FILE, FenceKind.BINARY)
            fence = fence._replace(kind=kinds[word], name=next(words, "") if is_file else "")
    setup = parse_setup(setup_words, [*kinds, "fails"]) if setup_words else None
    return fence._replace(setup=setup)


def _validate(fence: Fence) -> Fence:
    """Check a fence's contents, and return it. A question loses its trailing blank lines."""
    if fence.kind in (FenceKind.FILE, FenceKind.BINARY):
        if not fence.name:
            hint = f"as in: {FENCE_TAG} {fence.kind.value} gcd.pl0"
            raise UserError("this file needs a name", hint)
        try:
            fence.to_bytes()
        except ValueError:
            raise UserError("a binary file is written as pairs of hexadecimal digits") from None
    elif fence.kind is FenceKind.PREDICT:
        if not fence.text.strip():
            raise UserError("there is nothing to predict", "end the fence with a line such as: p x")
        return fence._replace(lines=tuple(fence.text.rstrip().split("\n")))
    return fence
