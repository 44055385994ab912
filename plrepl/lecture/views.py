"""What a lecture shows besides its prose and the shell's own replies."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from rich.text import Text

from plrepl.common.errors import UserError
from plrepl.common.text import counted, normalize_characters
from plrepl.languages.registry import LANGUAGES
from plrepl.lessons.script import Fence, Kind
from plrepl.lessons.setup import Setup
from plrepl.shell.core import Shell
from plrepl.shell.dispatch import as_command
from plrepl.views.carets import escape
from plrepl.views.highlight import coloured_lines
from plrepl.views.screen import indented, joined, stacked, styled

_LONGEST_LISTING = 60  # lines


def entry_view(shell: Shell, text: str) -> Text:
    """An entry, as if it had been typed at the prompt."""
    prompt, rows = shell.prompt, [styled(line) for line in text.split("\n")]
    with suppress(UserError):
        if not shell.asking and (call := as_command(shell.session, text)):
            rows[0].stylize("command", 0, rows[0].plain.find(call.word) + len(call.word))
        elif not shell.asking:
            rows = _coloured(shell, text)
    leads = [(prompt, "prompt"), *[("... ".rjust(len(prompt)), "faint")] * (len(rows) - 1)]
    return stacked([joined(lead, row) for lead, row in zip(leads, rows, strict=True)])


def listing_view(shell: Shell, fence: Fence) -> Text:
    """A program or a file that is written in the script."""
    if fence.kind is Kind.BINARY:
        return styled(f"{fence.name}: {counted(len(fence.content), 'byte')}", "title")
    lines = fence.lines[:_LONGEST_LISTING]
    rows = list(map(styled, lines)) if fence.name else _coloured(shell, "\n".join(lines))
    if rest := len(fence.lines) - len(lines):
        rows.append(styled(f"... and {counted(rest, 'more line')}", "fold"))
    return stacked([styled(fence.name, "title")] * bool(fence.name) + indented(rows))


def _coloured(shell: Shell, text: str) -> list[Text]:
    lines = coloured_lines(shell.session.language.lexer, text)
    return [joined(*((escape(piece), style) for piece, style in line)) for line in lines]


def setup_view(lang: str, setup: Setup) -> Text:
    flags = " ".join(setup._replace(lang=None).words)
    chosen = LANGUAGES[lang].title + f" with {flags}" * bool(flags)
    return styled(f"({chosen}, on an empty machine)", "faint")


def question_view(entries: Sequence[str], expression: str) -> Text:
    typed = [styled(line, "command") for line in entries if line.strip()]
    ask = joined(("Predict", "hint"), " the value of ", styled(expression, "command"))
    if len(typed) == 1:
        return joined(ask, " after ", *typed)
    return stacked([joined(ask, " after:" if typed else " now"), *indented(typed)])


def verdict_view(expression: str, answer: str, guess: str) -> Text:
    value = joined(styled(f"{expression} = "), styled(answer, "value"))
    if not guess:
        return joined(("Answer: ", "hint"), value)
    if is_right(guess, answer):
        return joined(("Right: ", "good"), value)
    return joined(styled(f"Not {guess}: ", "warning"), value)


def is_right(guess: str, answer: str) -> bool:
    """Spelling aside: +0042 is 42, TRUE is true, and `x = 1` is 1."""
    guess = guess if "=" in answer else normalize_characters(guess).rpartition("=")[2]
    one, other = (
        "".join(normalize_characters(text).lower().split()).strip("\"'") for text in (guess, answer)
    )
    try:
        return bool(guess) and Decimal(one) == Decimal(other)
    except ArithmeticError:
        return one == other
