"""Guesses the language of a text from how it looks, without compiling it.

Every `plrepl run` does this, so it uses no lexer and reads only a sample of a long text.
"""

import re
from itertools import islice

from plrepl.common.text import normalize_characters
from plrepl.languages.detection.free_form import free_form_languages
from plrepl.languages.detection.line_votes import FREE_FORM, count_votes
from plrepl.languages.registry import LANGUAGES

_MAX_LINES = 300  # read from the start of the text; its last line is read too
_MAX_LINE_LENGTH = 20_000
_HEADER = re.compile(r"[^\w\n]*plrepl ([a-z-]+) code, format \d")
# An unclosed comment runs to the end, so that no text is searched twice.
_COMMENT_OR_STRING = re.compile(
    r"""^[ \t]*(?:#|;(?!.*:=)).*|//.*|(?s:\(\*.*?(?:\*\)|\Z)|/\*.*?(?:\*/|\Z)|\{.*?(?:\}|\Z))"""
    r"""|("[^"\n]*"|'[^'\n]*')""",
    re.MULTILINE,
)
_PROGRAM_STARTS = ("program", "const", "var", "procedure", "func", "begin")
_FORMAT = re.compile(r"%(?:d|[.\d]*f)")
_TOKEN = re.compile(r"[+-]?\d+(?:\.\d+)?|\w+|:=|/%|<<|>>|<>|!=|\S")


def likely_languages(text: str) -> tuple[str, ...]:
    """Return the languages that the text looks most like, the likeliest first. May be empty."""
    header = _HEADER.match(text.lstrip())
    if header and header[1] in LANGUAGES:
        return (header[1],)
    lines = [_TOKEN.findall(line) for line in _sample_lines(text)]
    program = _leading_program(lines)
    if program:
        return free_form_languages(program)
    votes = count_votes(lines)
    highest = max(votes.values(), default=0)
    if votes[FREE_FORM] == highest:
        return free_form_languages(_without_line_numbers(lines))
    return tuple(name for name in LANGUAGES if votes[name] == highest)


def _without_line_numbers(lines: list[list[str]]) -> list[list[str]]:
    if not all(line and line[0].isdecimal() for line in lines):
        return lines
    return [line[2:] if line[1:2] in ([":"], ["."], [")"], ["|"]) else line[1:] for line in lines]


def _leading_program(lines: list[list[str]]) -> list[list[str]]:
    """Return the program at the start, up to `end.`, unless a listing of its code follows."""
    if not lines or not lines[0] or lines[0][0].lower() not in _PROGRAM_STARTS:
        return []
    for count, line in enumerate(lines, 1):
        if [token.lower() for token in line[-2:]] == ["end", "."]:
            later = count_votes(lines[count:])
            return lines[:count] if later and not (later["pcode"] or later[FREE_FORM]) else []
    return []


def _sample_lines(text: str) -> list[str]:
    """Return the text's first lines and its last, with no comments and with empty strings."""
    normalized = normalize_characters(text).replace("“", '"').replace("”", '"').replace("＂", '"')
    code = _COMMENT_OR_STRING.sub(_blank_out, normalized).strip()
    lines = (line for line in code.split("\n") if line.strip())
    sample = [line[:_MAX_LINE_LENGTH] for line in islice(lines, _MAX_LINES)]
    if sample and not code.endswith(sample[-1]):
        sample.append(code[-100:].rpartition("\n")[2])
    return sample


def _blank_out(match: re.Match[str]) -> str:
    """Return the replacement for a comment or a string, which keeps only what is a clue."""
    text = match[0]
    if match[1]:
        if len(text) == 5 and text[1:4].isalpha():
            return f' " {text[1:4]} '  # a mnemonic, as Python prints one
        return ' " %d ' if _FORMAT.search(text) else ' " '
    # What starts like a comment and never ends is probably prose, so only that line is dropped.
    is_unclosed = text.startswith(("(*", "/*", "{")) and not text.endswith(("*)", "*/", "}"))
    return text.partition("\n")[2] if is_unclosed else " "
