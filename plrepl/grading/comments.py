"""Reads a file's expectations from its comments. Its own lexer says what is a comment."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pygments import token
from pygments.lexer import Lexer

from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.common.text import nearest, normalize_characters
from plrepl.grading.cases import Case, Expected

_CLOSERS = {"(*": "*)", "/*": "*/", "{": "}", "（＊": "＊）", "／＊": "＊／", "｛": "｝"}
_OPENER = re.compile(r"\s*(" + "|".join(map(re.escape, _CLOSERS)) + ")?")
# After the comment's own mark; or, in the prose that may follow an instruction, after any mark.
_DIRECTIVE = re.compile(
    r"(?:^[\s*]*+(?:(?i:rem)\s*+)?|[;#/；＃／]\s*+)"
    r"(input|options|expect(?:\s[a-z]+)?|INPUT|OPTIONS|EXPECT(?:\s[A-Z]+)?)\s?[:：](.*)"
)
_KINDS = ("input", "options", "expect", "expect error", "expect warning", "expect fault")


class Commented(NamedTuple):
    case: Case
    options: str  # flags, as on the command line


def read_comments(source: Source, lexer: Lexer) -> Commented:
    """Raises Refusal for an expectation that is misspelt, since it would check nothing."""
    comments, code_lines = _comments(source, lexer)
    found: dict[str, list[Expected]] = {kind: [] for kind in _KINDS}
    for line, text in comments:
        if not (match := _DIRECTIVE.search(text)):
            continue
        kind = " ".join(match[1].lower().split())
        if kind not in found:
            near = nearest(kind, _KINDS) or "expect"
            raise UserError(f"line {line}: there is no '{kind}:'", f"did you mean '{near}:'?")
        bound = kind == "expect error" and line in code_lines
        found[kind].append(Expected(match[2].strip(), line if bound else None))
    if len(found["expect fault"]) > 1:
        raise UserError("there is more than one 'expect fault:'", "a run ends at its first fault")
    case = Case(
        input="\n".join(each.words for each in found["input"]),
        lines=tuple(each.words for each in found["expect"]) or None,
        errors=tuple(found["expect error"]),
        warnings=tuple(found["expect warning"]),
        fault=next(iter(found["expect fault"]), None),
    )
    return Commented(case, " ".join(normalize_characters(each.words) for each in found["options"]))


def _comments(source: Source, lexer: Lexer) -> tuple[list[tuple[int, str]], set[int]]:
    """Each line of each comment, with its number; and the lines that have code on them."""
    runs: list[tuple[int, list[str]]] = []  # a lexer may give one comment in several pieces
    code_lines = set()
    line, in_comment = source.first_line, False
    for _, category, text in lexer.get_tokens_unprocessed(source.text):
        is_comment = token.is_token_subtype(category, token.Comment)
        if is_comment:
            if not in_comment:
                runs.append((line, []))
            runs[-1][1].append(text)
        elif category is token.Keyword and text.lower() == "rem":
            code_lines.discard(line)  # a remark has a line number, and is still no code
        elif text.strip():
            code_lines.add(line)
        in_comment = is_comment
        line += text.count("\n")
    return [each for first, run in runs for each in _unwrapped(first, "".join(run))], code_lines


def _unwrapped(line: int, text: str) -> Iterator[tuple[int, str]]:
    """The lines of some comments that touch each other, without their brackets."""
    position = 0
    while position < len(text) and (opener := _OPENER.match(text, position)):
        closer = _CLOSERS.get(opener[1], "\n")
        end = text.find(closer, opener.end())
        end = len(text) if end < 0 else end
        yield from enumerate(text[opener.end() : end].split("\n"), line + opener[0].count("\n"))
        line += text.count("\n", position, end + len(closer))
        position = end + len(closer)
