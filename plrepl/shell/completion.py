"""Completes words: decides what kind of word fits, and then lists the candidates."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from plrepl.common.errors import CompileError, UserError
from plrepl.debugger.session import Session
from plrepl.languages.datatypes import Record
from plrepl.languages.registry import LANGUAGES
from plrepl.languages.symbols import STORED_KINDS
from plrepl.shell.commands.help import topics
from plrepl.shell.registry import COMMANDS, ArgumentKind, all_commands
from plrepl.views.stops import breakpoint_title

_COMMAND = re.compile(r"\s*:?([a-z-]+)\s+(?!\s*:?=)(.*)")
_SELECTED = re.compile(r"(\w+(?:\[[^=;]*?\]|\.\w+)*)\.$")


class Candidate(NamedTuple):
    word: str
    remark: str = ""


def complete(session: Session, before: str) -> tuple[str, list[Candidate]]:
    """Return the part of a word that is typed already, and the words that it may become."""
    match = _COMMAND.fullmatch(before)
    if first := re.fullmatch(r"\s*(:?)([\w-]*)", before):
        typed = first[2]
        commands = [Candidate(command.name, command.summary) for command in all_commands()]
        candidates = commands if first[1] else [*commands, *_words(session)]
    elif match and match[1] in COMMANDS:
        typed, candidates = _argument(session, COMMANDS[match[1]].takes, match[2])
    else:
        typed, candidates = _argument(session, ArgumentKind.STATEMENT, before)
    by_word = {candidate.word: candidate for candidate in reversed(candidates)}  # the first wins
    prefix = typed.lower()
    return typed, [by_word[word] for word in sorted(by_word) if word.lower().startswith(prefix)]


def _argument(session: Session, takes: ArgumentKind, text: str) -> tuple[str, list[Candidate]]:
    if takes is ArgumentKind.FILE:
        return _files(text.removeprefix("-f "))
    if takes is ArgumentKind.TOPIC:
        return text, [Candidate(topic) for topic in topics()]
    if takes is ArgumentKind.LANGUAGE:
        return text, [Candidate(name, language.title) for name, language in LANGUAGES.items()]
    typed = re.split(r"\W", text)[-1]
    if takes is ArgumentKind.STOP:
        points = session.list_breakpoints()
        return typed, [Candidate(str(point.number), breakpoint_title(point)) for point in points]
    if takes is ArgumentKind.LOCATION and " if " not in text:
        return typed, [Candidate(scope.name, "procedure") for scope in session.program.scopes]
    if takes is ArgumentKind.NOTHING:
        return typed, []
    if selected := _SELECTED.search(text.removesuffix(typed)[-200:]):
        return typed, _fields(session, selected[1])
    if takes is ArgumentKind.STATEMENT:
        return typed, _words(session)
    registers = [Candidate(name, "register") for name in session.register_cells]
    return typed, [*_names(session), *registers]


def _words(session: Session) -> list[Candidate]:
    return [*_names(session), *(Candidate(word, "keyword") for word in session.language.keywords)]


def _names(session: Session) -> Iterator[Candidate]:
    for scope in (*session.context.scope.scope_chain(), session.program.globals):
        for symbol in scope.names.values():
            has_parts = symbol.kind in STORED_KINDS and symbol.type.size > 1
            yield Candidate(symbol.name, str(symbol.type)[:40] if has_parts else symbol.kind.value)


def _fields(session: Session, text: str) -> list[Candidate]:
    with suppress(CompileError, UserError):
        if isinstance(type_ := session.expression(text).type, Record):
            return [Candidate(field.name, str(field.type)[:40]) for field in type_.fields]
    return []


def _files(text: str) -> tuple[str, list[Candidate]]:
    folder, typed = os.path.split(text)
    try:
        with os.scandir(os.path.expanduser(folder) or ".") as entries:
            names = [entry.name + os.sep if entry.is_dir() else entry.name for entry in entries]
    except (OSError, ValueError):
        names = []
    return typed, [Candidate(name) for name in names if typed or not name.startswith(".")]
