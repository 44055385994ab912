"""Decides whether an entry is finished, by compiling the lines that it has so far.

The compiler alone can answer for correct text. After a mistake it may be confused, so then the
words that open and close blocks decide. No line of a faulty block may run as an entry of its own.
"""

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import islice
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source, Span
from plrepl.common.text import is_one_edit_from
from plrepl.debugger.session import Session
from plrepl.languages.compiling.cursor import TokenKind, scan
from plrepl.languages.language import Language
from plrepl.languages.program import Unit
from plrepl.shell.dispatch import code_in, compile_typed, first_line_of, mistakes_in

_MAX_TRIALS = 12  # of keywords in the place of a misspelt word
_MAX_CORRECTED_LENGTH = 20_000  # characters
_NUMBER = "0"
# Students bring these from other languages. They are mistakes here, but still start a block.
_ROUTINE_WORDS = ("procedure", "function", "proc", "func", "fun", "def", "sub", "void")
_RESULT_TYPES = ("int", "float", "double", "bool", "char")  # as in `int f(`
_LOOP_ENDS = {"do": "while", "repeat": "until"}
_STARTS_OF_BODY = ("begin", "{", "var", "const", "type")
_WORD = re.compile(r"[A-Za-z]+")
_OPERAND = re.compile(r"\A\w *([-+*/=<>]|\Z)")  # `i + 1` is no mistake for `if + 1`


class Stage(Enum):
    FINISHED = auto()
    MAY_CONTINUE = auto()  # it could end here, but the next line may belong to it, as `else` does
    UNFINISHED = auto()


class Progress(NamedTuple):
    stage: Stage
    is_block: bool = False  # its later lines would do harm on their own
    awaited: str = ""  # what the compiler expects next
    mistakes: tuple[Diagnostic, ...] = ()  # with lines counted from 0, in the text as it was typed
    next_words: tuple[str, ...] = ()  # a line that starts with one of these belongs to it


FINISHED = Progress(Stage.FINISHED)


def progress_of(session: Session, text: str) -> Progress:
    """Say how far an entry has got. Raises UserError for a `:word` that is no command."""
    entry = code_in(session, text)
    if not entry.strip():
        return FINISHED
    unit, language = compile_typed(session, entry).unit, session.language
    has_lines = "\n" in entry
    if not unit.failed:
        if has_lines and not unit.is_closed and _takes_more(session, entry):
            return Progress(Stage.MAY_CONTINUE, next_words=language.continuation_keywords)
        return FINISHED
    typed = tuple(_mistakes_as_typed(unit, entry, text))
    entry, unit = _correct_keywords(session, entry, unit)
    words = keywords_in(language, entry)
    is_block = has_lines or any(word in language.block_keywords for word in words)
    awaited = [error.message for error in unit.diagnostics if error.at_end]
    if end := _end_of_other_loop(language, entry):
        if end in words and language.nesting_change(words) <= 0:
            return Progress(Stage.MAY_CONTINUE, mistakes=typed)
        return Progress(Stage.UNFINISHED, True, mistakes=typed, next_words=(end,))
    if (awaited and (is_block or not mistakes_in(unit))) or _is_open(language, words):
        return Progress(Stage.UNFINISHED, is_block, "".join(awaited[:1]), typed)
    is_compound = "".join(words[:1]) in language.compound_keywords
    next_words = (*language.continuation_keywords, *language.block_closers)
    if _needs_body(language, words):
        return Progress(Stage.MAY_CONTINUE, mistakes=typed, next_words=next_words + _STARTS_OF_BODY)
    if has_lines or (is_compound and "then" not in words and "do" not in words):
        return Progress(Stage.MAY_CONTINUE, mistakes=typed, next_words=next_words)
    return FINISHED


def keywords_in(language: Language, text: str) -> list[str]:
    """Return each token in lower case, without comments. Every number becomes 0."""
    tokens = scan(language.lexer(), Source(text), ignore_case=True)[:-1]
    return [_NUMBER if token.kind is TokenKind.NUMBER else token.key for token in tokens]


def _takes_more(session: Session, entry: str) -> bool:
    longer = (f"{entry}\n{word}" for word in session.language.clause_keywords)
    return any(not mistakes_in(compile_typed(session, text).unit) for text in longer)


def _is_open(language: Language, words: Sequence[str]) -> bool:
    if words[:1] == [_NUMBER]:  # a numbered line is stored, whatever it opens
        return False
    return language.nesting_change(words) > 0 or language.is_awaiting_statement(words)


def _end_of_other_loop(language: Language, entry: str) -> str | None:
    """Return the word that closes a first line of `do` or `repeat`, if the language lacks it."""
    first = entry.partition("\n")[0].strip().lower()
    is_keyword = first in (*language.block_openers, *language.compound_keywords)
    return _LOOP_ENDS.get(first) if "begin" in language.block_openers and not is_keyword else None


def _needs_body(language: Language, words: Sequence[str]) -> bool:
    """Return whether a faulty entry has a procedure's heading with no `begin` yet."""
    if "begin" not in language.block_openers or not words:
        return False
    depth = bodies = 0
    for word in words:
        bodies += word in ("begin", "{") and depth <= 0
        depth += language.nesting_change([word])
    headings = sum(word in language.routine_keywords for word in words)
    if words[0] not in language.routine_keywords and _is_other_heading(words):
        headings += 1
    return headings > bodies


def _is_other_heading(words: Sequence[str]) -> bool:
    """Return whether the words start as `def f` or `int f(` do."""
    first, name, after = [*words, "", ""][:3]
    starts_heading = first in _ROUTINE_WORDS or (first in _RESULT_TYPES and after == "(")
    return starts_heading and name.isidentifier()


def _mistakes_as_typed(unit: Unit, entry: str, text: str) -> Iterator[Diagnostic]:
    """Move errors to their places in the typed text. The compiled one may start earlier."""
    if not unit.source.text.endswith(entry):
        return
    first = first_line_of(entry, unit)
    before = text[: text.rindex(entry)]
    for error in mistakes_in(unit):
        line, column, end_line, end_column = error.span
        shift = len(before.rpartition("\n")[2]) if line == first else 0
        row = line - first + before.count("\n")
        end = end_column + shift if end_line == line else column + shift + 1
        yield error._replace(span=Span(row, column + shift, row, end))


def _correct_keywords(session: Session, entry: str, unit: Unit) -> tuple[str, Unit]:
    """Correct the entry's misspelt keywords, since `begn` opens a block too."""
    trials = _MAX_TRIALS if len(entry) <= _MAX_CORRECTED_LENGTH else 0
    while trials and (mistakes := mistakes_in(unit)):
        for text in islice(_corrections(session.language, entry, unit, mistakes[0]), trials):
            trials -= 1
            better = compile_typed(session, text).unit
            # A single line may be no block at all, so it must come out with no mistake.
            remaining = mistakes_in(better)
            if not remaining or ("\n" in entry and remaining[0].span.line > mistakes[0].span.line):
                entry, unit = text, better
                break
        else:
            break
    return entry, unit


def _corrections(language: Language, entry: str, unit: Unit, error: Diagnostic) -> Iterator[str]:
    """Yield the entry with a keyword in place of a similar word, on or next to the faulty line."""
    row = error.span.line - first_line_of(entry, unit)
    keywords = [keyword.lower() for keyword in language.keywords]
    is_one_word = len(entry.split()) == 1  # more likely a command or a variable
    for word in _WORD.finditer(entry):
        is_near = abs(entry.count("\n", 0, word.start()) - row) <= 1
        if not is_near or word[0] in keywords or _OPERAND.match(entry, word.start()):
            continue
        for keyword in language.block_keywords if is_one_word else keywords:
            if is_one_edit_from(word[0].lower(), keyword):
                yield entry[: word.start()] + keyword + entry[word.end() :]
