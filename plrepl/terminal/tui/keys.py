"""The keys. The page of help comes from the same table as the bindings."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from prompt_toolkit.filters import Condition, Filter, has_completions, has_focus, is_searching
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from rich.text import Text

from plrepl.terminal.tui.controls import Controls
from plrepl.terminal.tui.keyboard import Action, Keyboard
from plrepl.terminal.tui.line import Line
from plrepl.terminal.tui.state import FAR, Page
from plrepl.views.marks import legend_rows
from plrepl.views.screen import Viewport, aligned, beside, styled


class Key(NamedTuple):
    label: str  # as it is shown
    does: str
    actions: dict[str, Callable[[Controls], None]]  # by prompt_toolkit's names, separated by spaces


def _move(command: str, *, finely: bool = False) -> Callable[[Controls], None]:
    return lambda controls: controls.move(command, by_instruction=finely)


def _show_keys(controls: Controls) -> None:
    viewport = controls.shell.viewport
    marks = [Text(), styled(" Marks", "title"), *legend_rows(viewport)]
    controls.show_page(Page("keys and marks", [*key_rows(viewport), *marks]))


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
    Key("w", "change the layout of the panes", {"w": Controls.next_layout}),
    Key("Esc", "stop enlarging, and follow the run", {"escape": Controls.restore}),
    Key(":  Enter", "type commands and statements", {":": Controls.start_typing}),
    Key("l", "read the log of what was said", {"l": Controls.show_log}),
    Key("?", "show these keys, and the marks", {"? h": _show_keys}),
    Key("q", "leave for the ordinary prompt", {"q": Controls.prepare_to_leave}),
)


def key_rows(viewport: Viewport) -> list[Text]:
    def rows(keys: tuple[Key, ...]) -> list[Text]:
        return aligned(
            [(styled(f" {viewport.draw(k.label)}", "command"), styled(k.does)) for k in keys]
        )

    both = beside(rows(MOVES), rows(OTHERS))
    return both if all(row.cell_len <= viewport.width for row in both) else rows(MOVES + OTHERS)


def keyboard_for(controls: Controls, line: Line) -> Keyboard:
    """The keys that are characters, and so may also be part of a typed word."""
    actions: dict[str, Action] = {
        " " if name == "space" else name: action
        for name, action in _actions(controls).items()
        if _is_character(name)
    }
    page_actions: dict[str, Action] = {
        "k": partial(controls.scroll, -1),
        "j": partial(controls.scroll, 1),
        " ": partial(controls.scroll, pages=1),
        "q": controls.close_page,
    }
    return Keyboard(controls, line, actions, page_actions)


def _actions(controls: Controls) -> dict[str, Action]:
    return {
        name: partial(action, controls)
        for key in MOVES + OTHERS
        for names, action in key.actions.items()
        for name in names.split()
    }


def _is_character(name: str) -> bool:
    return len(name) == 1 or name == "space"


def bindings(controls: Controls, line: Line, keyboard: Keyboard) -> KeyBindings:
    """Of two bindings for a key, the later is used."""
    keys, shell, state = KeyBindings(), controls.shell, controls.state
    single = Condition(lambda: not state.typing and not shell.asking)
    editing = has_focus(line.entry) & ~has_completions
    asking = Condition(lambda: shell.asking)
    empty = Condition(lambda: not (line.answer if shell.asking else line.entry).text)
    reading = Condition(lambda: state.page is not None) & ~asking & ~is_searching
    leaving = Condition(lambda: state.leaving)
    in_burst = Condition(lambda: bool(keyboard.burst.text))

    def bind(names: str, when: Filter, action: Action) -> None:
        def press(event: KeyPressEvent) -> None:
            keyboard.pause()
            action()

        for name in names.split():
            keys.add(name, filter=when)(press)

    def stop_typing() -> None:
        state.typing = False

    @keys.add(Keys.Any, filter=single)
    def _character(event: KeyPressEvent) -> None:
        keyboard.press(event.data if len(event.data) == 1 else "\0")

    @keys.add(Keys.BracketedPaste, filter=single)
    def _paste(event: KeyPressEvent) -> None:
        keyboard.pause()
        controls.start_typing()
        line.entry.insert_text(event.data.replace("\r\n", "\n").replace("\r", "\n"))

    for name, action in _actions(controls).items():
        if not _is_character(name):
            bind(name, single, action)
    keys.add("enter", filter=single)(lambda event: keyboard.enter())
    bind("c-c", single, controls.restore)
    bind("escape c-c", editing, stop_typing)
    bind("escape", has_completions, line.entry.cancel_completion)
    bind("c-c", has_focus(line.entry) & ~empty, line.cancel)
    bind("c-d", empty & ~asking & ~is_searching, partial(controls.command, "quit"))
    bind("c-c", asking, line.answer.reset)
    bind("c-c escape", asking & empty, partial(controls.decline, end_of_input=False))
    bind("c-d", asking & empty, partial(controls.decline, end_of_input=True))

    # A page leaves the prompt in use, so it takes only the keys that could not start an entry.
    idle = reading & (single | empty)
    bind("up", idle, partial(controls.scroll, -1))
    bind("down", idle, partial(controls.scroll, 1))
    bind("home", idle, partial(controls.scroll, -FAR))
    bind("end", idle, partial(controls.scroll, FAR))
    bind("space", idle & ~single, partial(controls.scroll, pages=1))
    bind("pagedown", reading, partial(controls.scroll, pages=1))
    bind("pageup", reading, partial(controls.scroll, pages=-1))
    bind("q", idle & ~single, controls.close_page)
    bind("enter c-c", idle, controls.close_page)
    bind("escape", reading & ~has_completions, controls.close_page)
    keys.add("c-z")(lambda event: event.app.suspend_to_background())

    @keys.add(Keys.Any, filter=in_burst & (asking | leaving), eager=True)
    def _before_another_prompt(event: KeyPressEvent) -> None:
        """The last key led to a read, or out of the view. This one may be meant for there."""
        if keyboard.burst.is_continued_by(event.data):
            keyboard.press(event.data)
        else:
            keyboard.pause()
            event.key_processor.feed(event.key_sequence[0], first=True)

    for name in ("<sigint>", "<ignore>"):  # these are no one's keys
        keys.add(name, filter=single, eager=True)(lambda event: None)
    return keys
