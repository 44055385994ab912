"""Chooses a file's language. The content decides, and the extension breaks ties.

Every `plrepl run` does this, so the first guess uses no lexer and reads only a sample of the text.
"""

import re
from itertools import islice

from plrepl.common.diagnostics import in_source_order, warning
from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.common.text import normalize_characters
from plrepl.languages.detection.free_form import free_form_languages
from plrepl.languages.detection.line_votes import FREE_FORM, count_votes
from plrepl.languages.language import Options
from plrepl.languages.program import Unit
from plrepl.languages.registry import DEFAULT_LANGUAGE, LANGUAGES, create_language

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
_CLIKE_DIFFERENCES = {"/": "7 / 2 is 3.5, not 3", "%": "-7 % 2 is 1, not -1"}


def detect(source: Source) -> str:
    """Return the name of a file's language. Raises UserError if there is no way to know.

    The file is compiled only if its appearance and its extension leave a doubt.
    """
    if source.binary:
        return "pcode"
    likely, by_extension = likely_languages(source.text), _language_of_extension(source.name)
    if by_extension in likely:
        return by_extension
    if by_extension:
        # A file with mistakes can look like anything, and its author wants to see the errors.
        return next((name for name in likely if _can_compile(source, name)), by_extension)
    if not likely:
        message = f"cannot tell what language {source.name or 'this'} is in"
        raise UserError(message, "name it with --lang: " + ", ".join(LANGUAGES))
    if len(likely) == 1:
        return likely[0]
    if DEFAULT_LANGUAGE in likely:
        # PL/0 and its relatives overlap too much to ask each time, so take the first that compiles.
        return next((name for name in likely if _can_compile(source, name)), likely[0])
    valid = [name for name in likely if _can_compile(source, name)]
    if len(valid) > 1:
        message = f"{source.name or 'this'} is ambiguous: it could be {' or '.join(valid)}"
        raise UserError(message, "choose with " + " or ".join(f"--lang {name}" for name in valid))
    return (valid or likely)[0]


def warn_if_ambiguous(unit: Unit, lang: str) -> Unit:
    """Add a warning if PL/0 was only the default, and C-like PL/0 may give another result.

    `lang` is what `detect` returned. `print` is the only output of a C-like program, so a file
    without that word needs no warning.
    """
    source = unit.source
    if lang != DEFAULT_LANGUAGE or unit.failed or _language_of_extension(source.name) == lang:
        return unit
    has_print = "print" in normalize_characters(source.text)
    if not has_print or "clike" not in likely_languages(source.text):
        return unit
    from plrepl.languages.compiling.cursor import scan

    tokens = scan(create_language(lang, Options()).lexer(), source)
    keys = {token.key for token in tokens}
    # The remainders differ only below zero, and C-like PL/0 has no input to take it there.
    signs = ("/", "%") if "-" in keys else ("/",)
    sign = next((token for token in tokens if token.key in signs), None)
    if sign is None or "print" not in keys or not _can_compile(source, "clike"):
        return unit
    difference = _CLIKE_DIFFERENCES[sign.key]
    message = f"this is read as PL/0, but is valid C-like PL/0 too, where {difference}"
    diagnostic = warning(sign.span, "language", message, "choose with --lang pl0 or --lang clike")
    return unit._replace(diagnostics=in_source_order((*unit.diagnostics, diagnostic)))


def _language_of_extension(path: str) -> str | None:
    names = (name for name, info in LANGUAGES.items() if path.lower().endswith(info.extension))
    return next(names, None)


def _can_compile(source: Source, name: str) -> bool:
    try:
        return create_language(name, Options()).can_compile(source)
    except UserError:
        return False


def likely_languages(text: str) -> tuple[str, ...]:
    """Return the languages that the text looks most like, the likeliest first. May be empty."""
    header = _HEADER.match(text.lstrip())
    if header and header[1] in LANGUAGES:
        return (header[1],)
    lines = [_TOKEN.findall(line) for line in _sample_lines(text)]
    if program := _leading_program(lines):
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
