"""Tells a command from text in the language, and a finished entry from one that goes on."""

import re
from typing import NamedTuple

from plrepl.debugger.session import Session
from plrepl.languages.diagnostics import Refusal, nearest
from plrepl.languages.language import Expression, Invalid
from plrepl.lexers.base import as_meant
from plrepl.shell.registry import COMMANDS, Command

_FIRST_WORD = re.compile(r"\s*([:：]?)([A-Za-z]+(?:-[A-Za-z]+)*)(?=$|\s|\*)(.*)", re.DOTALL)
_ASSIGNMENT = re.compile(r"(\[.*\]\s*)?(:=|(<<|>>|[-+*/%&|^])?=(?!=)|\+\+|--\s*;)")
_LONGEST_QUESTION = 200_000  # characters; a longer line is compiled just once, as an entry


class Call(NamedTuple):
    command: Command
    argument: str
    word: str  # as it was typed
    is_variable_too: bool = False


def as_command(session: Session, text: str) -> Call | None:
    """Raises Refusal for `:word` if there is no such command."""
    match = _FIRST_WORD.fullmatch(":quit" if text.strip() in ("quit()", "exit()") else text)
    if match is None:
        return None
    forced, word, argument = match[1], match[2], match[3].strip()
    if word not in COMMANDS:
        if forced:
            raise Refusal(
                f"there is no command '{word}'", misspelt(session, text) or "help lists them"
            )
        return None
    call = Call(COMMANDS[word], argument, word)
    if forced:
        return call
    if _ASSIGNMENT.match(as_meant(argument)) or session.language.claims(text, session.context):
        return None
    if not session.context.scope.find(word) and not session.program.globals.find(word):
        return call
    if call.command.gives_way and _compiles_so_far(session, text):
        return None
    if len(word) == 1 and not session.paused and _expression(session, text):
        return None
    return call._replace(is_variable_too=True)


def _compiles_so_far(session: Session, text: str) -> bool:
    unit = session.compile_entry(text)
    return unit.unfinished or not unit.failed


def as_expression(session: Session, text: str) -> Expression | None:
    """A bare expression whose value can be shown without making it part of the program."""
    if "\n" in text or len(text) > _LONGEST_QUESTION:
        return None
    if session.language.claims(text, session.context):
        return None
    expression = _expression(session, text)
    return expression if expression and expression.pure else None


def as_assignment(session: Session, comparison: str) -> str:
    """The assignment that a bare `x = 5` may have been meant as."""
    meant = re.sub(r"^([^=<>!:#]+)=(?!=)", r"\1:=", comparison)
    return meant if meant != comparison and not session.compile_entry(meant).failed else ""


def _expression(session: Session, text: str) -> Expression | None:
    try:
        return session.expression(text)
    except (Invalid, Refusal):
        return None


def is_unfinished(session: Session, text: str) -> bool:
    """Whether more lines could complete it."""
    try:
        call = as_command(session, text)
        if call and call.command.name not in ("debug", "passes"):
            return False
        entry = re.sub(r"^all\b", "", call.argument) if call else text
        if not entry.strip() or (not call and as_expression(session, entry)):
            return False
        return session.compile_entry(entry).unfinished
    except Refusal:
        return False


def misspelt(session: Session, text: str) -> str:
    """A hint, if the text looks like a command with a slip in its name."""
    match = _FIRST_WORD.fullmatch(text)
    if match is None or len(match[2]) < 3 or "\n" in text or _ASSIGNMENT.match(match[3].strip()):
        return ""
    keywords = map(str.lower, session.language.keywords)
    if not match[1] and (match[2].lower() in keywords or session.context.scope.find(match[2])):
        return ""
    if match[2] in ("check", "compare", "trace", "test", "export", "tutorial", "plrepl"):
        return f"plrepl {match[2].replace('plrepl', 'FILE')} is typed in your terminal, after quit"
    near = nearest(match[2], (name for name in COMMANDS if name[0] == match[2][0].lower()))
    return f"did you mean the command {near}?" if near and near != match[2] else ""
