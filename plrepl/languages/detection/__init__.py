"""What a text's looks say of its language.

Every `plrepl run` pays for this, so it uses no lexer and reads only a sample of a long text.
"""

import re
from itertools import islice

from plrepl.common.text import normalize_characters
from plrepl.languages.detection.lines import FREE_FORM, votes
from plrepl.languages.detection.programs import free_form_languages
from plrepl.languages.registry import LANGUAGES

_LINES = 300  # that are read from the start of the text; its last one is read too
_LONGEST_LINE = 20_000
_HEADER = re.compile(r"[^\w\n]*plrepl ([a-z-]+) code, format \d")
# An unclosed comment runs to the end, so that no text is searched twice.
_COMMENT_OR_STRING = re.compile(
    r"""^[ \t]*(?:#|;(?!.*:=)).*|//.*|(?s:\(\*.*?(?:\*\)|\Z)|/\*.*?(?:\*/|\Z)|\{.*?(?:\}|\Z))"""
    r"""|("[^"\n]*"|'[^'\n]*')""",
    re.MULTILINE,
)
_OPENING = ("program", "const", "var", "procedure", "func", "begin")
_FORMAT = re.compile(r"%(?:d|[.\d]*f)")
_TOKEN = re.compile(r"[+-]?\d+(?:\.\d+)?|\w+|:=|/%|<<|>>|<>|!=|\S")


def likely_languages(text: str) -> tuple[str, ...]:
    """The languages that the text looks most like, the likeliest first. There may be none."""
    header = _HEADER.match(text.lstrip())
    if header and header[1] in LANGUAGES:
        return (header[1],)
    lines = [_TOKEN.findall(line) for line in _sample(text)]
    program = _leading_program(lines)
    if program:
        return free_form_languages(program)
    tally = votes(lines)
    most = max(tally.values(), default=0)
    if tally[FREE_FORM] == most:
        return free_form_languages(_unnumbered(lines))
    return tuple(name for name in LANGUAGES if tally[name] == most)


def _unnumbered(lines: list[list[str]]) -> list[list[str]]:
    if not all(line and line[0].isdecimal() for line in lines):
        return lines
    return [line[2:] if line[1:2] in ([":"], ["."], [")"], ["|"]) else line[1:] for line in lines]


def _leading_program(lines: list[list[str]]) -> list[list[str]]:
    """The lines up to a final `end.`, if they start the text and no listing of theirs follows."""
    if not lines or not lines[0] or lines[0][0].lower() not in _OPENING:
        return []
    for count, line in enumerate(lines, 1):
        if [token.lower() for token in line[-2:]] == ["end", "."]:
            after = votes(lines[count:])
            return lines[:count] if after and not (after["pcode"] or after[FREE_FORM]) else []
    return []


def _sample(text: str) -> list[str]:
    """Lines without their comments, and with nothing in their strings."""
    meant = normalize_characters(text).replace("“", '"').replace("”", '"').replace("＂", '"')
    bare = _COMMENT_OR_STRING.sub(_blanked, meant).strip()
    lines = (line for line in bare.split("\n") if line.strip())
    sample = [line[:_LONGEST_LINE] for line in islice(lines, _LINES)]
    if sample and not bare.endswith(sample[-1]):
        sample.append(bare[-100:].rpartition("\n")[2])
    return sample


def _blanked(found: re.Match[str]) -> str:
    """What looked like the start of a comment and never ends was a part of some other prose."""
    text = found[0]
    if found[1]:
        if len(text) == 5 and text[1:4].isalpha():
            return f' " {text[1:4]} '  # a mnemonic, as Python prints one
        return ' " %d ' if _FORMAT.search(text) else ' " '
    unclosed = text.startswith(("(*", "/*", "{")) and not text.endswith(("*)", "*/", "}"))
    return text.partition("\n")[2] if unclosed else " "
