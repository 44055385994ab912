"""The lines under the panes: the next instruction, the timeline, and the keys."""

from rich.text import Text

from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopReason
from plrepl.shell.core import Shell
from plrepl.terminal.tui.state import State
from plrepl.views.screen import Viewport, styled, wrapped
from plrepl.views.themes import tint

# Each is a key and what it does. Where room is short they are dropped by the third, highest first.
Hints = tuple[tuple[str, str, int], ...]
_MOVING: Hints = (
    ("s", "step", 0),
    ("i", "instruction", 5),
    ("n", "next", 4),
    ("←", "back", 0),
    ("c", "continue", 3),
    ("b", "break", 2),
    ("Space", "play", 5),
    ("Tab", "zoom", 6),
    ("w", "layout", 1),
    (":", "type", 0),
    ("?", "keys", 0),
    ("q", "leave", 1),
)
_PLAYING: Hints = (("Space", "pause", 0), ("+", "faster", 0), ("-", "slower", 0), ("?", "keys", 1))
_TYPING: Hints = (
    ("Esc", "back to single keys", 0),
    ("Enter", "run", 0),
    ("Tab", "complete", 1),
    ("↑", "history", 2),
    ("help", "commands", 3),
)
_ANSWERING: Hints = (("Enter", "answer", 0), ("Ctrl-C", "pause", 0), ("Ctrl-D", "end the input", 1))
_CONFIRMING: Hints = (("y", "yes", 0), ("n", "no", 0), ("Enter", "answer", 0))
_READING: Hints = (("Space", "more", 0), ("↑↓", "scroll", 1), ("Esc", "close", 0))
_RUNNING: Hints = (("Ctrl-C", "pause", 0),)


def explanation(session: Session, state: State, viewport: Viewport) -> list[Text]:
    """What the next instruction will do, with real values."""
    if not session.paused:
        ended = viewport.draw(" Nothing is running. ← goes back, and r starts again.")
        return [styled(ended, "faint")] if session.steps and not state.typing else []
    one = session.explain_next()
    head = styled(f"{one.address}  {one.instruction}", tint(one.line))
    line = Text.assemble((" next: ", "pointer"), head, "  ", styled(one.explanation))
    return wrapped(line, viewport.width)


def timeline(shell: Shell, state: State, viewport: Viewport) -> Text:
    """The run so far as a track, and the present step on it."""
    session = shell.session
    step = session.steps
    furthest = max(session.furthest_step, step)
    word, style = _activity(shell, state)
    total = f"{furthest:,}"
    count = Text.assemble(" step ", (f"{step:,}".rjust(len(total)), "value"), f" of {total} ")
    room = viewport.width - len(count) - 16
    past = room * step // furthest if furthest else 0
    track = [("━" * past + "●", style), ("─" * (room - past), "faint")] if room > 0 else []
    drawn = [(viewport.draw(glyphs), colour) for glyphs, colour in track]
    return Text.assemble((f" {word:14}" if track else f" {word}", style), *drawn, count)


def _activity(shell: Shell, state: State) -> tuple[str, str]:
    session = shell.session
    if state.running:
        return "running", "warning"
    if session.waiting:
        return "reading input", "warning"
    if state.playing:
        return f"playing {state.speed:g}/s", "stop"
    if session.last_stop.diagnostic:
        return "fault" if session.last_stop.reason is StopReason.FAULT else "stopped", "error"
    return "paused" if session.paused else "ended" if session.steps else "ready", "hint"


def key_bar(shell: Shell, state: State, viewport: Viewport) -> Text:
    hints = list(_hints(shell, state))
    while (
        len(hints) > 1 and sum(len(key + does) + 3 for key, does, _ in hints) > viewport.width + 1
    ):
        hints.remove(max(hints, key=lambda hint: hint[2]))
    pieces = [Text.assemble((viewport.draw(key), "command"), " ", does) for key, does, _ in hints]
    spare = viewport.width - sum(len(piece) + 2 for piece in pieces) + 2
    margin = " " if spare > 0 else ""
    bar = Text.assemble(margin, Text(" " * (2 + (spare > len(pieces)))).join(pieces))
    bar.style = "bar"
    return bar


def _hints(shell: Shell, state: State) -> Hints:
    if state.running:
        return _RUNNING
    if shell.asking:
        return _CONFIRMING if shell.question else _ANSWERING
    if state.page:
        return _READING
    return _TYPING if state.typing else _PLAYING if state.playing else _MOVING
