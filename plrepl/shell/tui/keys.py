"""The keys. The page of help comes from the same table as the bindings."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from prompt_toolkit.filters import Condition, Filter, has_completions, has_focus, is_searching
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from rich.text import Text

from plrepl.shell.tui.controls import Controls
from plrepl.shell.tui.line import Line
from plrepl.shell.tui.state import FAR, Page
from plrepl.views.screen import Look, aligned, beside, said


class Key(NamedTuple):
    label: str  # as it is shown
    does: str
    actions: dict[str, Callable[[Controls], None]]  # by prompt_toolkit's names, parted by spaces


def _move(command: str, *, finely: bool = False) -> Callable[[Controls], None]:
    return lambda controls: controls.move(command, by_instruction=finely)


def _show_keys(controls: Controls) -> None:
    controls.show_page(Page("keys", key_rows(controls.shell.look)))


MOVES = (
    Key("s  S", "step a statement, or go back one", {"s": _move("step"), "S": _move("back")}),
    Key(
        "i  I",
        "step an instruction, or go back one",
        {"i": _move("stepi", finely=True), "I": _move("backi", finely=True)},
    ),
    Key(
        "→  ←",
        "on or back, as far as s or i last went",
        {"right > . pagedown": Controls.forward, "left < , pageup": Controls.back},
    ),
    Key("n  N", "step over calls, or back over", {"n": _move("next"), "N": _move("reverse-next")}),
    Key(
        "c  C",
        "continue, or continue backwards",
        {"c": _move("continue"), "C": _move("reverse-continue")},
    ),
    Key("f", "finish this procedure", {"f": _move("finish")}),
    Key("r", "start again", {"r": _move("start")}),
    Key(
        "0-9  $",
        "go to a tenth of the timeline, or its end",
        {
            **{str(n): partial(Controls.seek, tenths=n) for n in range(1, 10)},
            "0 home": partial(Controls.seek, tenths=0),
            "$ end": partial(Controls.seek, tenths=10),
        },
    ),
    Key("Space", "play, or pause", {"space": Controls.toggle_play}),
    Key(
        "+  -",
        "play faster, or slower",
        {"+ =": partial(Controls.change_speed, by=1), "-": partial(Controls.change_speed, by=-1)},
    ),
)
OTHERS = (
    Key(
        "↑  ↓",
        "choose a line",
        {
            "up k": partial(Controls.move_cursor, by=-1),
            "down j": partial(Controls.move_cursor, by=1),
        },
    ),
    Key("b", "set or clear a breakpoint there", {"b": Controls.toggle_breakpoint}),
    Key("u", "run until that line", {"u": Controls.run_to_cursor}),
    Key(
        "Tab",
        "enlarge each pane in turn",
        {"tab": partial(Controls.zoom, by=1), "s-tab": partial(Controls.zoom, by=-1)},
    ),
    Key("Esc", "show all the panes, and follow the run", {"escape": Controls.restore}),
    Key(":  Enter", "type commands and statements", {": enter": Controls.start_typing}),
    Key("l", "read the log of what was said", {"l": Controls.show_log}),
    Key("?", "show these keys", {"? h": _show_keys}),
    Key("q", "leave for the ordinary prompt", {"q": Controls.leave}),
)


def key_rows(look: Look) -> list[Text]:
    def rows(keys: tuple[Key, ...]) -> list[Text]:
        return aligned([(said(f" {look.draw(k.label)}", "command"), said(k.does)) for k in keys])

    both = beside(rows(MOVES), rows(OTHERS))
    return both if all(row.cell_len <= look.width for row in both) else rows(MOVES + OTHERS)


def bindings(controls: Controls, line: Line) -> KeyBindings:
    """Of two bindings for a key, the later is used."""
    keys, shell, state = KeyBindings(), controls.shell, controls.state
    single = Condition(lambda: not state.typing and not shell.asking)
    editing = has_focus(line.entry) & ~has_completions
    asking = Condition(lambda: shell.asking)
    empty = Condition(lambda: not (line.answer if shell.asking else line.entry).text)
    reading = Condition(lambda: state.page is not None) & ~asking & ~is_searching

    def bind(names: str, when: Filter, action: Callable[[], None]) -> None:
        for name in names.split():
            keys.add(name, filter=when)(lambda event: action())

    def scroll(rows: int, pages: int = 0) -> None:
        if page := state.page:
            page.top = max(page.top + rows + pages * max(page.height - 1, 1), 0)

    def close_page() -> None:
        state.page = None

    def stop_typing() -> None:
        state.typing = False

    @keys.add(Keys.Any, filter=single)
    def _unknown(event: KeyPressEvent) -> None:
        controls.say("Keys act at once here. Press : to type, or ? for the keys.")

    @keys.add(Keys.BracketedPaste, filter=single)
    def _paste(event: KeyPressEvent) -> None:
        controls.start_typing()
        line.entry.insert_text(event.data.replace("\r\n", "\n").replace("\r", "\n"))

    for key in MOVES + OTHERS:
        for names, action in key.actions.items():
            bind(names, single, partial(action, controls))
    bind("c-c", single, controls.restore)
    bind("escape c-c", editing, stop_typing)
    bind("escape", has_completions, line.entry.cancel_completion)
    bind("c-c", has_focus(line.entry) & ~empty, line.entry.reset)
    bind("c-d", empty & ~asking & ~is_searching, partial(controls.command, "quit"))
    bind("c-c", asking, line.answer.reset)
    bind("c-c escape", asking & empty, partial(controls.decline, end_of_input=False))
    bind("c-d", asking & empty, partial(controls.decline, end_of_input=True))

    # A page leaves the prompt in use, so it takes only the keys that could not start an entry.
    idle = reading & (single | empty)
    bind("up", idle, partial(scroll, -1))
    bind("down", idle, partial(scroll, 1))
    bind("k", reading & single, partial(scroll, -1))
    bind("j", reading & single, partial(scroll, 1))
    bind("home", idle, partial(scroll, -FAR))
    bind("end", idle, partial(scroll, FAR))
    bind("space", idle, partial(scroll, 0, 1))
    bind("pagedown", reading, partial(scroll, 0, 1))
    bind("pageup", reading, partial(scroll, 0, -1))
    bind("q enter c-c", idle, close_page)
    bind("escape", reading & ~has_completions, close_page)
    bind("<sigint> <ignore>", single, lambda: None)  # these are no one's keys
    keys.add("c-z")(lambda event: event.app.suspend_to_background())
    return keys
