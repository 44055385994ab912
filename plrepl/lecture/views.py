"""Views of a lecture's entries, listings, questions and answers."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from rich.text import Text

from plrepl.common.errors import UserError
from plrepl.common.text import normalize_characters, pluralize
from plrepl.languages.registry import LANGUAGES
from plrepl.lessons.script import Fence, FenceKind
from plrepl.lessons.setup import FenceSetup
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import as_command
from plrepl.views.carets import escape
from plrepl.views.highlight import highlight_lines
from plrepl.views.screen import concat, indent_lines, join_lines, styled
from plrepl.views.state import named_value

_MAX_LISTING_LINES = 60


def entry_view(shell: Shell, text: str) -> Text:
    """Show an entry as if it had been typed at the prompt."""
    prompt, rows = shell.prompt, [styled(line) for line in text.split("\n")]
    with suppress(UserError):
        if not shell.asking and (call := as_command(shell.session, text)):
            rows[0].stylize("command", 0, rows[0].plain.find(call.word) + len(call.word))
        elif not shell.asking:
            rows = _highlighted_rows(shell, text)
    later_rows = (concat(("... ".rjust(len(prompt)), "faint"), row) for row in rows[1:])
    return join_lines([concat((prompt, "prompt"), rows[0]), *later_rows])


def listing_view(shell: Shell, fence: Fence) -> Text:
    """Show a program or a file that is embedded in the script."""
    if fence.kind is FenceKind.BINARY:
        return styled(f"{fence.name}: {pluralize(len(fence.to_bytes()), 'byte')}", "title")
    lines = fence.lines[:_MAX_LISTING_LINES]
    rows = list(map(styled, lines)) if fence.name else _highlighted_rows(shell, "\n".join(lines))
    if omitted := len(fence.lines) - len(lines):
        rows.append(styled(f"... and {pluralize(omitted, 'more line')}", "fold"))
    title = [styled(fence.name, "title")] if fence.name else []
    return join_lines(title + indent_lines(rows))


def _highlighted_rows(shell: Shell, text: str) -> list[Text]:
    lines = highlight_lines(shell.session.language.lexer, text)
    return [concat(*((escape(piece), style) for piece, style in line)) for line in lines]


def setup_view(lang: str, setup: FenceSetup) -> Text:
    title, flags = LANGUAGES[lang].title, " ".join(setup._replace(lang=None).words)
    description = f"{title} with {flags}" if flags else title
    return styled(f"({description}, on an empty machine)", "faint")


def question_view(lines: Sequence[str], expression: str) -> Text:
    entries = [styled(line, "command") for line in lines if line.strip()]
    question = concat(("Predict", "hint"), " the value of ", styled(expression, "command"))
    if len(entries) == 1:
        return concat(question, " after ", *entries)
    return join_lines([concat(question, " after:" if entries else " now"), *indent_lines(entries)])


def answer_view(expression: str, answer: str, guess: str) -> Text:
    if not guess:
        return concat(("Answer: ", "hint"), named_value(expression, answer))
    if is_correct_guess(guess, answer):
        return concat(("Right: ", "good"), named_value(expression, answer))
    return concat(styled(f"Not {guess}: ", "warning"), named_value(expression, answer))


def is_correct_guess(guess: str, answer: str) -> bool:
    """Compare two values, ignoring spelling: +0042 is 42, TRUE is true, and `x = 1` is 1."""
    guess = guess if "=" in answer else normalize_characters(guess).rpartition("=")[2]
    actual, expected = (
        "".join(normalize_characters(text).lower().split()).strip("\"'") for text in (guess, answer)
    )
    try:
        return bool(guess) and Decimal(actual) == Decimal(expected)
    except ArithmeticError:
        return actual == expected
