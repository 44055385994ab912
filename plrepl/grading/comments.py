"""Reads a file's expectations from its comments. The language's lexer finds the comments."""

import re
from collections.abc import Iterator

from pygments import token
from pygments.lexer import Lexer

from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.common.text import closest_match, normalize_characters
from plrepl.grading.cases import Case, ExpectedDiagnostic

_CLOSERS = {"(*": "*)", "/*": "*/", "{": "}", "（＊": "＊）", "／＊": "＊／", "｛": "｝"}
_OPENER = re.compile(r"\s*(" + "|".join(map(re.escape, _CLOSERS)) + ")?")
# A directive starts a comment, or follows a comment sign in the text after an instruction.
_DIRECTIVE = re.compile(
    r"(?:^[\s*]*+(?:(?i:rem)\s*+)?|[;#/；＃／]\s*+)"
    r"(input|options|expect(?:\s[a-z]+)?|INPUT|OPTIONS|EXPECT(?:\s[A-Z]+)?)\s?[:：](.*)"
)
_KINDS = ("input", "options", "expect", "expect error", "expect warning", "expect fault")


def read_comments(source: Source, lexer: Lexer) -> tuple[Case, str]:
    """Return the case that the comments describe, and the flags in any `options:` comments.

    Raises UserError for a misspelt expectation, since it would silently check nothing.
    """
    comments, code_lines = _find_comments(source, lexer)
    directives: dict[str, list[ExpectedDiagnostic]] = {kind: [] for kind in _KINDS}
    for line, text in comments:
        if not (match := _DIRECTIVE.search(text)):
            continue
        kind = " ".join(match[1].lower().split())
        if kind not in directives:
            similar = closest_match(kind, _KINDS) or "expect"
            raise UserError(f"line {line}: there is no '{kind}:'", f"did you mean '{similar}:'?")
        error_line = line if kind == "expect error" and line in code_lines else None
        directives[kind].append(ExpectedDiagnostic(match[2].strip(), error_line))
    if len(directives["expect fault"]) > 1:
        raise UserError("there is more than one 'expect fault:'", "a run ends at its first fault")
    case = Case(
        input="\n".join(directive.words for directive in directives["input"]),
        lines=tuple(directive.words for directive in directives["expect"]) or None,
        errors=tuple(directives["expect error"]),
        warnings=tuple(directives["expect warning"]),
        fault=next(iter(directives["expect fault"]), None),
    )
    return case, " ".join(normalize_characters(flags.words) for flags in directives["options"])


def _find_comments(source: Source, lexer: Lexer) -> tuple[list[tuple[int, str]], set[int]]:
    """Return the numbered lines of all comments, and the numbers of the lines that have code."""
    blocks: list[tuple[int, list[str]]] = []  # a lexer may give one comment in several tokens
    code_lines = set()
    line, in_comment = source.first_line, False
    for _, token_type, text in lexer.get_tokens_unprocessed(source.text):
        is_comment = token.is_token_subtype(token_type, token.Comment)
        if is_comment:
            if not in_comment:
                blocks.append((line, []))
            blocks[-1][1].append(text)
        elif token_type is token.Keyword and text.lower() == "rem":
            code_lines.discard(line)  # the line number before `rem` does not count as code
        elif text.strip():
            code_lines.add(line)
        in_comment = is_comment
        line += text.count("\n")
    comments = [item for first, parts in blocks for item in _strip_brackets(first, "".join(parts))]
    return comments, code_lines


def _strip_brackets(line: int, text: str) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines of some adjacent comments, without their brackets."""
    position = 0
    while position < len(text) and (opener := _OPENER.match(text, position)):
        closer = _CLOSERS.get(opener[1], "\n")
        end = text.find(closer, opener.end())
        end = len(text) if end < 0 else end
        yield from enumerate(text[opener.end() : end].split("\n"), line + opener[0].count("\n"))
        line += text.count("\n", position, end + len(closer))
        position = end + len(closer)
