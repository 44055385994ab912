"""Binds keys to the controller's actions. The help page is built from the same tables."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from prompt_toolkit.filters import Condition, Filter, has_completions, has_focus, is_searching
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from rich.text import Text

from plrepl.terminal.tui.command_line import CommandLine
from plrepl.terminal.tui.controller import Action, Controller
from plrepl.terminal.tui.keyboard import Keyboard
from plrepl.terminal.tui.state import MAX_SCROLL, Page
from plrepl.views.marks import legend_rows
from plrepl.views.screen import align_columns, side_by_side, styled


class KeyGroup(NamedTuple):
    """Related keys, which share a row on the help page."""

    label: str
    description: str
    actions: Mapping[str, Callable[[Controller], None]]  # by key names, separated by spaces


def _move(command: str) -> Callable[[Controller], None]:
    return lambda controller: controller.move(command)


def _move_pair(letter: str, description: str, forward: str, backward: str) -> KeyGroup:
    """Return the group in which a letter moves forwards, and its capital moves back."""
    actions = {letter: _move(forward), letter.upper(): _move(backward)}
    return KeyGroup("  ".join(actions), description, actions)


def _show_help(controller: Controller) -> None:
    viewport = controller.shell.viewport

    def table(groups: tuple[KeyGroup, ...]) -> list[Text]:
        cells = [(f" {viewport.glyphs(group.label)}", group.description) for group in groups]
        return align_columns([(styled(label, "command"), styled(text)) for label, text in cells])

    rows = side_by_side(table(MOVE_KEYS), table(VIEW_KEYS))
    if any(row.cell_len > viewport.width for row in rows):
        rows = table(MOVE_KEYS + VIEW_KEYS)
    legend = [Text(), styled(" Marks", "title"), *legend_rows(viewport)]
    controller.show_page(Page("keys and marks", [*rows, *legend]))


_SEEK_KEYS = ("0 home", "1", "2", "3", "4", "5", "6", "7", "8", "9", "$ end")
_SEEK_ACTIONS = {keys: partial(Controller.seek, tenths=n) for n, keys in enumerate(_SEEK_KEYS)}
MOVE_KEYS = (
    _move_pair("s", "step a statement, or go back one", "step", "back"),
    _move_pair("i", "step an instruction, or go back one", "stepi", "backi"),
    KeyGroup(
        "→  ←",
        "forwards or back, by the last step size",
        {"right > . pagedown": Controller.step_forward, "left < , pageup": Controller.step_back},
    ),
    _move_pair("n", "step over calls, or back over", "next", "reverse-next"),
    _move_pair("c", "continue, or continue backwards", "continue", "reverse-continue"),
    KeyGroup("f", "finish this procedure", {"f": _move("finish")}),
    KeyGroup("r", "start again", {"r": _move("start")}),
    KeyGroup("0-9  $", "go to a tenth of the timeline, or its end", _SEEK_ACTIONS),
    KeyGroup("Space", "play, or pause", {"space": Controller.toggle_play}),
    KeyGroup(
        "+  -",
        "play faster, or slower",
        {"+ =": lambda c: c.change_speed(1), "-": lambda c: c.change_speed(-1)},
    ),
)
VIEW_KEYS = (
    KeyGroup(
        "↑  ↓",
        "choose a line",
        {"up k": lambda c: c.move_cursor(-1), "down j": lambda c: c.move_cursor(1)},
    ),
    KeyGroup("b", "set or clear a breakpoint there", {"b": Controller.toggle_breakpoint}),
    KeyGroup("u", "run until that line", {"u": Controller.run_to_cursor}),
    KeyGroup(
        "Tab",
        "enlarge each pane in turn",
        {"tab": lambda c: c.cycle_zoom(1), "s-tab": lambda c: c.cycle_zoom(-1)},
    ),
    KeyGroup("w", "change the layout of the panes", {"w": Controller.cycle_layout}),
    KeyGroup("Esc", "stop enlarging, and follow the run", {"escape": Controller.reset_view}),
    KeyGroup(":  Enter", "type commands and statements", {":": Controller.start_typing}),
    KeyGroup("l", "show the log of entries and replies", {"l": Controller.show_log}),
    KeyGroup("?", "show these keys, and the marks", {"? h": _show_help}),
    KeyGroup("q", "leave for the ordinary prompt", {"q": Controller.prepare_to_leave}),
)


def actions_by_key(controller: Controller) -> dict[str, Action]:
    """Return each key's action. A key is a character, or a longer name such as `left`."""
    return {
        " " if key == "space" else key: partial(action, controller)
        for group in MOVE_KEYS + VIEW_KEYS
        for keys, action in group.actions.items()
        for key in keys.split()
    }


def view_bindings(
    controller: Controller, command_line: CommandLine, keyboard: Keyboard
) -> KeyBindings:
    """Bind all the keys of the view. If two bindings of a key both apply, the later one is used."""
    bindings, shell, state = KeyBindings(), controller.shell, controller.state
    entry, answer = command_line.entry_buffer, command_line.answer_buffer
    in_key_mode = Condition(lambda: not state.is_typing and not shell.asking)
    is_asking = Condition(lambda: shell.asking)
    is_empty = Condition(lambda: not (answer if shell.asking else entry).text)
    is_paging = Condition(lambda: state.page is not None) & ~is_asking & ~is_searching
    is_leaving = Condition(lambda: state.is_leaving)
    has_partial_word = Condition(lambda: bool(keyboard.detector.text))

    def bind(keys: str, condition: Filter, action: Action) -> None:
        def handler(event: KeyPressEvent) -> None:
            keyboard.commit_keys()
            action()

        for key in keys.split():
            bindings.add(key, filter=condition)(handler)

    @bindings.add(Keys.Any, filter=in_key_mode)
    def _press_character(event: KeyPressEvent) -> None:
        keyboard.press(event.data if len(event.data) == 1 else "\0")

    @bindings.add(Keys.BracketedPaste, filter=in_key_mode)
    def _paste(event: KeyPressEvent) -> None:
        keyboard.commit_keys()
        controller.start_typing()
        entry.insert_text(event.data.replace("\r\n", "\n").replace("\r", "\n"))

    for key, action in actions_by_key(controller).items():
        if len(key) > 1:  # a character may be part of a word, so it goes to the keyboard
            bind(key, in_key_mode, action)
    bindings.add("enter", filter=in_key_mode)(lambda event: keyboard.press_enter())
    bind("c-c", in_key_mode, controller.reset_view)
    bind("escape c-c", has_focus(entry) & ~has_completions, controller.stop_typing)
    bind("escape", has_completions, entry.cancel_completion)
    bind("c-c", has_focus(entry) & ~is_empty, command_line.cancel)
    bind("c-d", is_empty & ~is_asking & ~is_searching, partial(controller.run_command, "quit"))
    bind("c-c", is_asking, answer.reset)
    bind("c-c escape", is_asking & is_empty, partial(controller.decline, end_of_input=False))
    bind("c-d", is_asking & is_empty, partial(controller.decline, end_of_input=True))

    # The command line stays in use under a page, which takes only keys that cannot start an entry.
    page_has_keys = is_paging & (in_key_mode | is_empty)
    bind("up", page_has_keys, partial(controller.scroll, -1))
    bind("down", page_has_keys, partial(controller.scroll, 1))
    bind("home", page_has_keys, partial(controller.scroll, -MAX_SCROLL))
    bind("end", page_has_keys, partial(controller.scroll, MAX_SCROLL))
    bind("space", page_has_keys & ~in_key_mode, partial(controller.scroll, pages=1))
    bind("pagedown", is_paging, partial(controller.scroll, pages=1))
    bind("pageup", is_paging, partial(controller.scroll, pages=-1))
    bind("q", page_has_keys & ~in_key_mode, controller.close_page)
    bind("enter c-c", page_has_keys, controller.close_page)
    bind("escape", is_paging & ~has_completions, controller.close_page)
    bindings.add("c-z")(lambda event: event.app.suspend_to_background())

    @bindings.add(Keys.Any, filter=has_partial_word & (is_asking | is_leaving), eager=True)
    def _continue_word_or_pass_on(event: KeyPressEvent) -> None:
        """Handle the key after one that led to another prompt, for which it may be meant."""
        if keyboard.detector.is_continued_by(event.data):
            keyboard.press(event.data)
        else:
            keyboard.commit_keys()
            event.key_processor.feed(event.key_sequence[0], first=True)

    for key in ("<sigint>", "<ignore>"):  # prompt_toolkit's own events, which no user pressed
        bindings.add(key, filter=in_key_mode, eager=True)(lambda event: None)
    return bindings
