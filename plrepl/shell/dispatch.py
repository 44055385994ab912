"""Decides what an entry is: a command, an expression, a statement, or more of the last entry."""

import re
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import CompileError, UserError
from plrepl.common.text import closest_match, is_one_edit_from, normalize_characters
from plrepl.debugger.session import Session
from plrepl.languages.compiling.cursor import iter_tokens
from plrepl.languages.inspecting.inspector import Expression
from plrepl.languages.program import Unit
from plrepl.shell.registry import COMMANDS, ArgumentKind, Command

_FIRST_WORD = r"(?s)\s*([:：]?)([A-Za-z]+(?:-[A-Za-z]+)*)(?=$|\s|\*)(.*)"
_ASSIGNMENT = r"(\[.*\]\s*)?(:|(<<|>>|[-+*/%&|^])?=(?!=)|\+\+|--\s*;)"
# A line such as `+ y` goes on with the statement before it, though `-5` is a number.
_LEADING_OPERATOR = r"\s*[-+*]\s"
_MAX_EXPRESSION_LENGTH = 200_000  # characters; a longer line is compiled just once, as an entry


class CommandCall(NamedTuple):
    command: Command
    argument: str
    word: str  # as it was typed
    is_variable_too: bool = False


class CompiledEntry(NamedTuple):
    unit: Unit
    is_joined: bool = False  # the unit starts with the last entry, and takes its place


def starts_with_command(line: str) -> bool:
    return any(word.removeprefix(":") in COMMANDS for word in line.split()[:1])


def as_command(session: Session, text: str) -> CommandCall | None:
    """Return the command that an entry calls, if any. An unknown `:word` raises UserError."""
    match = re.fullmatch(_FIRST_WORD, ":quit" if text.strip() in ("quit()", "exit()") else text)
    if match is None:
        return None
    forced, word, argument = match[1], match[2], match[3].strip()
    if word not in COMMANDS:
        if forced:
            hint = misspelling_hint(session, text) or "'help' lists them"
            raise UserError(f"there is no command '{word}'", hint)
        return None
    call = CommandCall(COMMANDS[word], argument, word)
    if forced:
        return call
    is_assignment = re.match(_ASSIGNMENT, normalize_characters(argument))
    if is_assignment or session.language.is_statement(text, session.context):
        return None
    if len(word) == 1 and session.language.is_awaiting_statement(argument.lower().split()):
        return None  # `f x > 0 then` is a mistake for `if`, and its block must not run
    if not session.context.scope.find(word) and not session.program.globals.find(word):
        return call
    if call.command.yields_to_names and _compiles_so_far(session, text):
        return None
    if len(word) == 1 and not session.paused and _expression(session, text):
        return None
    return call._replace(is_variable_too=True)


def _compiles_so_far(session: Session, text: str) -> bool:
    unit = session.compile_entry(text)
    return unit.is_unfinished or not unit.failed


def as_expression(session: Session, text: str) -> Expression | None:
    """Compile a bare expression, if its value can be shown without adding it to the program."""
    if "\n" in text or len(text) > _MAX_EXPRESSION_LENGTH:
        return None
    if session.language.is_statement(text, session.context):
        return None
    if re.match(_LEADING_OPERATOR, text) and compile_typed(session, text).is_joined:
        return None
    expression = _expression(session, text)
    return expression if expression and expression.is_pure else None


def as_assignment(session: Session, comparison: str) -> str:
    """Return the assignment that a bare `x = 5` may have been meant as."""
    assignment = re.sub(r"^([^=<>!:#]+)=(?!=)", r"\1:=", comparison)
    is_valid = assignment != comparison and not session.compile_entry(assignment).failed
    return assignment if is_valid else ""


def _expression(session: Session, text: str) -> Expression | None:
    try:
        return session.expression(text)
    except (CompileError, UserError):
        return None


def compile_typed(session: Session, text: str) -> CompiledEntry:
    """Compile an entry alone; or after the last one, if it makes more sense there."""
    alone = session.compile_entry(text)
    error_alone = _first_error_position(alone, text)
    if error_alone is None and not re.match(_LEADING_OPERATOR, text):
        return CompiledEntry(alone)
    if session.language.is_machine_code or not (joined := session.compile_joined(text)):
        return CompiledEntry(alone)
    error_joined = _first_error_position(joined, text)
    is_better = error_joined is None or (error_alone is not None and error_joined > error_alone)
    if error_joined == error_alone:  # `esle` fails in both, but only the joined text shows why
        first = _first_token(session, alone)
        is_better |= any(is_one_edit_from(first, word) for word in session.language.clause_keywords)
    return CompiledEntry(joined, is_joined=True) if is_better else CompiledEntry(alone)


def with_advice_on_end(session: Session, unit: Unit) -> Unit:
    """Explain an `end` that closes no block. A `begin` may have been left out before it."""
    closes = session.language.block_closers
    if not unit.failed or "end" not in closes or _first_token(session, unit) != "end":
        return unit
    hint = "if a 'begin' is missing, the lines after it have already run; 'undo' takes one back"
    diagnostic, *others = unit.diagnostics
    return unit._replace(diagnostics=(diagnostic._replace(hint=hint), *others))


def _first_token(session: Session, unit: Unit) -> str:
    return next(iter_tokens(session.language.lexer(), unit.source)).text.lower()


def mistakes_in(unit: Unit) -> list[Diagnostic]:
    """Return the errors that more lines could not fix."""
    return [error for error in unit.diagnostics if error.is_error and not error.at_end]


def first_line_of(text: str, unit: Unit) -> int:
    """Return the line at which `text` starts, in a unit that ends with it."""
    return unit.source.first_line + unit.source.text.count("\n") - text.count("\n")


def _first_error_position(unit: Unit, text: str) -> tuple[int, int] | None:
    """Return the line and column of the first error, counted in the `text` that ends the unit."""
    spans = [mistake.span for mistake in mistakes_in(unit)]
    return (spans[0].line - first_line_of(text, unit), spans[0].column) if spans else None


def code_in(session: Session, text: str) -> str:
    """Return the part of an entry that is compiled as statements, and so may take more lines."""
    call = as_command(session, text)
    if call is None:
        return "" if as_expression(session, text) else text
    if call.command.takes is not ArgumentKind.STATEMENT or call.command.name == "tokens":
        return ""
    return re.sub(r"^all\b", "", call.argument)


def misspelling_hint(session: Session, text: str) -> str:
    """Return a hint, if the text looks like a command with a typo in its name."""
    match = re.fullmatch(_FIRST_WORD, text)
    if (
        match is None
        or len(match[2]) < 3
        or "\n" in text
        or re.match(_ASSIGNMENT, match[3].strip())
    ):
        return ""
    forced, word, keywords = match[1], match[2], map(str.lower, session.language.keywords)
    if not forced and (word.lower() in keywords or session.context.scope.find(word)):
        return ""
    if word in ("check", "compare", "trace", "test", "export", "tutorial", "plrepl"):
        return f"plrepl {word.replace('plrepl', 'FILE')} is typed in your terminal, after 'quit'"
    near = closest_match(word, (name for name in COMMANDS if name[0] == word[0].lower()))
    return f"did you mean the command '{near}'?" if near and near != word else ""
