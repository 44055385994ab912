"""A lecture script: Markdown whose `plrepl` fences hold entries. See docs/lectures.md."""

import os
import re
import shlex
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.reading import read_text
from plrepl.common.text import normalize_characters
from plrepl.lessons.setup import Setup, read_setup

TAG = "plrepl"

_SPACES = " \t\xa0\u200b\u3000"  # with those that a word processor or an input method gives
FENCE = re.compile(r"( {0,3})(`{3,}+(?!.*`)|~{3,})(.*)")
HEADING = re.compile(r" {0,3}(#{1,6})[ \t\xa0\u3000]+(.*)")
_CODE_OR_COMMENT = re.compile(
    r"(?P<kept>``[^`].{0,500}?``|`[^`]{1,500}`|\\.)| ?<!--(?:(?!<!--).)*?-->", re.DOTALL
)


class Kind(Enum):
    """What a fence holds. The value is the word that says so."""

    ENTRIES = ""
    WHOLE = "whole"  # one entry, however its lines would be parted
    PROGRAM = "program"  # a program to load, paused at its start
    PREDICT = "predict"  # entries, and then an expression whose value is to be guessed
    FILE = "file"  # the text of a file that `load` may name
    BINARY = "binary"  # the same, in hexadecimal


class Prose(NamedTuple):
    """A paragraph, list, table or ordinary fence, with the headings above it."""

    line: int
    markdown: str


class Fence(NamedTuple):
    line: int  # that of its opening
    lines: tuple[str, ...]
    kind: Kind = Kind.ENTRIES
    setup: Setup | None = None
    name: str = ""  # of a file
    fails: bool = False  # its errors are the point

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    @property
    def content(self) -> bytes:
        """Of a file. Raises ValueError."""
        if self.kind is Kind.BINARY:
            return bytes.fromhex(self.text)
        return (self.text + "\n").encode("utf-8", "replace")


class Script(NamedTuple):
    path: str
    parts: tuple[Prose | Fence, ...]

    @property
    def folder(self) -> str:
        return os.path.dirname(self.path)

    @property
    def title(self) -> str:
        """The first heading, or else the file's name."""
        starts = (HEADING.match(part.markdown) for part in self.parts if isinstance(part, Prose))
        return next((heading_text(found) for found in starts if found), os.path.basename(self.path))


def heading_text(heading: re.Match[str]) -> str:
    """Without the #s that may close it. That of "C#" is not one."""
    text = heading[2].strip()
    bare = text.rstrip("#")
    return text if bare[-1:].strip() else bare.rstrip()


def read_script(path: str, encoding: str | None = None) -> Script:
    """Raises Refusal."""
    return parse_script(read_text(path, encoding), path)


def parse_script(text: str, path: str = "") -> Script:
    """Raises Refusal."""
    parts: list[Prose | Fence] = []
    headings: list[Prose] = []
    for part in _Reader(text, path).parts():
        if isinstance(part, Prose) and HEADING.fullmatch(part.markdown):
            headings.append(part)
        elif isinstance(part, Prose):
            parts += _joined([*headings, part])
            headings = []
        else:
            parts += [*_joined(headings), part]
            headings = []
    return Script(path, (*parts, *_joined(headings)))


def write_fence(fence: Fence) -> str:
    """The Markdown that reads back as this fence."""
    words = [TAG, *(fence.setup.words if fence.setup else ()), fence.kind.value, fence.name]
    words += ["fails"] * fence.fails
    info = shlex.join(word for word in words if word)
    char = "~" if "`" in info else "`"
    mark = char * max([3, *(len(run) + 1 for run in re.findall(f"{char}+", fence.text))])
    return "\n".join([mark + info, *fence.lines, mark])


def _joined(pieces: list[Prose]) -> list[Prose]:
    return [Prose(pieces[0].line, "\n\n".join(p.markdown for p in pieces))] if pieces else []


def _without_comments(markdown: str) -> str:
    """In code, or if its paragraph does not close it, a comment is only text."""
    if markdown.startswith(("    ", "\t")):
        return markdown
    return _CODE_OR_COMMENT.sub(r"\g<kept>", markdown)


class _Reader:
    def __init__(self, text: str, path: str) -> None:
        self._lines = enumerate(text.split("\n"), 1)
        self._path = path
        self._paragraph: list[tuple[int, str]] = []

    def parts(self) -> Iterator[Prose | Fence]:
        for number, line in self._lines:
            if opening := FENCE.fullmatch(line):
                yield from self._end_paragraph()
                yield self._fence(number, opening)
                continue
            if line.lstrip(" ").startswith("<!--"):
                yield from self._end_paragraph()
                line = self._after_comment(number, line)
            if HEADING.fullmatch(line):
                yield from self._end_paragraph()
                yield Prose(number, _without_comments(line))
            elif line.strip():
                self._paragraph.append((number, line))
            else:
                yield from self._end_paragraph()
        yield from self._end_paragraph()

    def _end_paragraph(self) -> Iterator[Prose]:
        lines, self._paragraph = self._paragraph, []
        if markdown := _without_comments("\n".join(line for _, line in lines)):
            yield Prose(lines[0][0], markdown)

    def _after_comment(self, number: int, line: str) -> str:
        """One that starts a line may go on over blank lines and fences."""
        while "-->" not in line:
            if (later := next(self._lines, None)) is None:
                unclosed = UserError("this comment is never closed", "end it with -->")
                raise self._refusal(number, unclosed)
            line = later[1]
        return line.partition("-->")[2].lstrip()

    def _fence(self, number: int, opening: re.Match[str]) -> Prose | Fence:
        indent, mark, info = opening.groups()
        body: list[str] = []
        for _, line in self._lines:
            if line.strip().startswith(mark) and not line.strip().strip(mark[0]):
                break
            body.append(line.removeprefix(indent))
        else:
            raise self._refusal(
                number, UserError("this fence is never closed", f"end it with {mark}")
            )
        if normalize_characters(info).lower().split()[:1] != [TAG]:
            return Prose(number, "\n".join([mark + info, *body, mark]))
        try:
            return _checked(_described(Fence(number, tuple(body)), info))
        except UserError as refusal:
            raise self._refusal(number, refusal) from None

    def _refusal(self, number: int, refusal: UserError) -> UserError:
        place = f"{self._path}:{number}" if self._path else f"line {number}"
        return UserError(f"{place}: {refusal.message}", refusal.hint)


def _described(fence: Fence, info: str) -> Fence:
    """info = "plrepl" [language] {flag} [kind [name]] ["fails"]"""
    if len(info) > 1000:
        raise UserError("a fence's first line is over the limit of 1,000 characters")
    lexer = shlex.shlex(info, posix=True)
    lexer.whitespace, lexer.whitespace_split, lexer.commenters = _SPACES, True, ""
    try:
        words = list(lexer)[1:]
    except ValueError:
        raise UserError("a quote on this fence's first line is never closed") from None
    kinds = {kind.value: kind for kind in Kind if kind.value}
    others, rest = [], iter(words)
    for word in rest:
        if word == "fails":
            fence = fence._replace(fails=True)
        elif word not in kinds:
            others.append(word)
        elif fence.kind is not Kind.ENTRIES:
            raise UserError(f"a fence cannot be both {fence.kind.value} and {word}")
        else:
            named = kinds[word] in (Kind.FILE, Kind.BINARY)
            fence = fence._replace(kind=kinds[word], name=next(rest, "") if named else "")
    return fence._replace(setup=read_setup(others, [*kinds, "fails"]) if others else None)


def _checked(fence: Fence) -> Fence:
    if fence.kind in (Kind.FILE, Kind.BINARY):
        if not fence.name:
            raise UserError("this file needs a name", f"as in: {TAG} {fence.kind.value} gcd.pl0")
        try:
            _ = fence.content
        except ValueError:
            raise UserError("a binary file is written as pairs of hexadecimal digits") from None
    elif fence.kind is Kind.PREDICT:
        if not fence.text.strip():
            raise UserError("there is nothing to predict", "end the fence with a line such as: p x")
        return fence._replace(lines=tuple(fence.text.rstrip().split("\n")))
    return fence
