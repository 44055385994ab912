"""Builds the rows under the panes: next instruction, progress bar, reply and key hints."""

from typing import NamedTuple

from rich.text import Text

from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopReason
from plrepl.shell.core import Shell
from plrepl.terminal.tui.state import ViewState
from plrepl.views.screen import Viewport, join_lines, styled, wrap_line, wrap_lines
from plrepl.views.themes import tint


class _Hint(NamedTuple):
    key: str
    description: str
    rank: int = 0  # on a narrow screen, the hint with the highest rank is dropped first


_STEPPING_HINTS = (
    _Hint("s", "step"),
    _Hint("i", "instruction", 5),
    _Hint("n", "next", 4),
    _Hint("←", "back"),
    _Hint("c", "continue", 3),
    _Hint("b", "break", 2),
    _Hint("Space", "play", 5),
    _Hint("Tab", "zoom", 6),
    _Hint("w", "layout", 1),
    _Hint(":", "type"),
    _Hint("?", "keys"),
    _Hint("q", "leave", 1),
)
_TYPING_HINTS = (
    _Hint("Esc", "back to single keys"),
    _Hint("Enter", "run"),
    _Hint("Tab", "complete", 1),
    _Hint("↑", "history", 2),
    _Hint("help", "commands", 3),
)
_PLAYING_HINTS = (
    _Hint("Space", "pause"),
    _Hint("+", "faster"),
    _Hint("-", "slower"),
    _Hint("?", "keys", 1),
)
_RUNNING_HINTS = (_Hint("Ctrl-C", "pause"),)
_INPUT_HINTS = (_Hint("Enter", "answer"), *_RUNNING_HINTS, _Hint("Ctrl-D", "end the input", 1))
_QUESTION_HINTS = (_Hint("y", "yes"), _Hint("n", "no"), _Hint("Enter", "answer"))
_PAGE_HINTS = (_Hint("Space", "more"), _Hint("↑↓", "scroll", 1), _Hint("Esc", "close"))


def next_instruction_rows(session: Session, state: ViewState, viewport: Viewport) -> list[Text]:
    """Explain what the next instruction will do, with real values."""
    if not session.paused:
        message = viewport.glyphs(" Nothing is running. ← goes back, and 'r' starts again.")
        return [styled(message, "faint")] if session.steps and not state.is_typing else []
    explained = session.explain_next()
    instruction = styled(f"{explained.address}  {explained.instruction}", tint(explained.line))
    line = Text.assemble((" next: ", "pointer"), instruction, "  ", styled(explained.explanation))
    return wrap_line(line, viewport.width)


def progress_bar(shell: Shell, state: ViewState, viewport: Viewport) -> Text:
    """Draw the status, and a bar that shows where the current step is in the run so far."""
    step = shell.session.steps
    furthest = max(shell.session.furthest_step, step)
    status, style = _status(shell, state)
    total = f"{furthest:,}"
    counter = Text.assemble(" step ", (f"{step:,}".rjust(len(total)), "value"), f" of {total} ")
    width = viewport.width - len(counter) - 16
    if width <= 0:
        return Text.assemble((f" {status}", style), counter)
    filled = width * step // furthest if furthest else 0
    past, future = viewport.glyphs("━" * filled + "●"), viewport.glyphs("─" * (width - filled))
    return Text.assemble((f" {status:14}", style), (past, style), (future, "faint"), counter)


def _status(shell: Shell, state: ViewState) -> tuple[str, str]:
    """Return the status of the run in a word or two, and its style."""
    session = shell.session
    if state.is_running:
        return "running", "warning"
    if session.waiting:
        return "reading input", "warning"
    if state.is_playing:
        return f"playing {state.play_speed:g}/s", "stop"
    if session.last_stop.diagnostic:
        return "fault" if session.last_stop.reason is StopReason.FAULT else "stopped", "error"
    if session.paused:
        return "paused", "hint"
    return "ended" if session.steps else "ready", "hint"


def min_reply_height(viewport: Viewport) -> int:
    return 2 if viewport.height >= 32 else 1


def _max_reply_height(viewport: Viewport) -> int:
    """Return how many rows a reply may take from the panes. A longer one is shown as a page."""
    return max(viewport.height * 9 // 20, 1)


def is_reply_too_long(reply: list[Text], viewport: Viewport) -> bool:
    return len(_wrap_reply(reply, viewport)) > _max_reply_height(viewport)


def reply_rows(reply: list[Text], viewport: Viewport, *, is_brief: bool) -> list[Text]:
    """Wrap the shell's reply. A brief one gets the minimum height, so that the panes stay still."""
    rows, height = _wrap_reply(reply, viewport), min_reply_height(viewport)
    if is_brief and len(rows) > height:
        lines = [line[len(line) - len(line.plain.lstrip()) :] for line in reply]
        # The reason for the stop comes last in a reply, but matters most, so it is moved first.
        lines.sort(key=lambda line: all(span.style != "stop" for span in line.spans))
        one_line = Text("   ").join(lines)
        rows = wrap_line(one_line, viewport.width) if height > 1 else []
        last_row = Text(" ").join(rows[height - 1 :]) if rows else one_line
        rows = [*rows[: height - 1], join_lines([last_row], viewport.width)]
    return rows[: _max_reply_height(viewport)]


def _wrap_reply(reply: list[Text], viewport: Viewport) -> list[Text]:
    return wrap_lines(reply[: _max_reply_height(viewport) + 1], viewport.width)


def key_bar(shell: Shell, state: ViewState, viewport: Viewport) -> Text:
    hints = list(_current_hints(shell, state))
    while len(hints) > 1 and _hints_width(hints) > viewport.width + 1:
        hints.remove(max(hints, key=lambda hint: hint.rank))
    labels = [Text.assemble((viewport.glyphs(h.key), "command"), " ", h.description) for h in hints]
    spare = viewport.width - _hints_width(hints) + 2  # no gap follows the last hint
    gap = Text("   " if spare > len(labels) else "  ")
    return Text.assemble(" " if spare > 0 else "", gap.join(labels), style="bar")


def _hints_width(hints: list[_Hint]) -> int:
    return sum(len(f"{hint.key} {hint.description}  ") for hint in hints)


def _current_hints(shell: Shell, state: ViewState) -> tuple[_Hint, ...]:
    if state.is_running:
        return _RUNNING_HINTS
    if shell.asking:
        return _QUESTION_HINTS if shell.question else _INPUT_HINTS
    if state.page:
        return _PAGE_HINTS
    if state.is_typing:
        return _TYPING_HINTS
    return _PLAYING_HINTS if state.is_playing else _STEPPING_HINTS
