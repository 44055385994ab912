"""The actions of the keys. Every move goes through the shell, as the command that it stands for."""

import asyncio
from collections.abc import Callable
from time import monotonic

from plrepl.debugger.stop_event import StopReason
from plrepl.shell.core import Shell
from plrepl.shell.line_reader import handle_paste
from plrepl.terminal.tui.bars import is_reply_too_long
from plrepl.terminal.tui.layout import Pane, PaneLayout
from plrepl.terminal.tui.state import MAX_SCROLL, PLAY_SPEEDS, Log, Page, ViewState
from plrepl.views.screen import styled

Action = Callable[[], None]

_MIN_PLAY_DELAY = 0.01  # seconds between steps, which leaves time to draw and to read keys
_ZOOM_ORDER = (None, Pane.MACHINE, Pane.CODE, Pane.SOURCE, Pane.VARIABLES, Pane.OUTPUT)


class Controller:
    def __init__(
        self, shell: Shell, state: ViewState, log: Log, run_action: Callable[[Action], None]
    ) -> None:
        self.shell = shell
        self.state = state
        self._log = log
        self._run_action = run_action  # runs an action, which may be slow, and then redraws
        self._play_timer: asyncio.TimerHandle | None = None
        self._last_play_time = 0.0

    # ---- Entries

    def submit(self, text: str) -> None:
        """Execute what was typed on the command line."""
        self._log.echo(self.shell.prompt, text)
        self.execute(lambda: handle_paste(self.shell, text), text.strip().partition("\n")[0])

    def decline(self, *, end_of_input: bool) -> None:
        self._log.echo(self.shell.prompt, "")
        self.execute(lambda: self.shell.cancel_prompt(end_of_input=end_of_input))

    def run_command(self, command: str, *, keep_playing: bool = False) -> None:
        self.state.is_playing = keep_playing
        self._log.echo(self.shell.prompt, command)
        self.execute(lambda: self.shell.handle(f":{command}"), command)

    def execute(self, action: Action, page_title: str = "messages") -> None:
        """Run an action that uses the shell, and update the view for its reply."""
        shell, state = self.shell, self.state
        old_errors, old_stop = shell.error_count, shell.session.last_stop
        old_position = shell.session.position
        state.page = None
        state.entry_count += 1
        self._run_action(action)
        session, stop = shell.session, shell.session.last_stop
        if session.position != old_position:
            state.cursor_line = None
        has_failed = shell.error_count > old_errors
        has_problems = has_failed or stop.warnings or stop.notes
        state.is_reply_brief = stop is not old_stop and not has_problems
        if not state.is_reply_brief and is_reply_too_long(self._log.reply, self._log.viewport):
            self.show_page(Page(page_title, self._log.reply))
        if state.is_playing:
            can_continue = stop.reason in (StopReason.ARRIVED, StopReason.INPUT) and session.paused
            state.is_playing = can_continue and not has_failed
            self._schedule_play_step()

    def bookmark(self) -> Action:
        """Return a function that undoes everything that single keys do after this call."""
        restore = self.shell.session.bookmark(self.shell, self.shell.journal, self.state, self._log)

        def undo() -> None:
            entry_count = self.state.entry_count
            restore()
            self.state.entry_count = entry_count + 1  # a new count makes the panes be rebuilt

        return undo

    def show_hint(self, text: str) -> None:
        """Show a message of the view itself in place of the reply. It is not added to the log."""
        self.state.is_reply_brief = False
        self._log.reply = [styled(self._log.viewport.glyphs(text), "hint")]

    # ---- Moves

    def move(self, command: str) -> None:
        self.state.by_instruction = command in ("stepi", "backi")
        self.run_command(command)

    def step_forward(self, *, keep_playing: bool = False) -> None:
        command = "stepi" if self.state.by_instruction else "step"
        self.run_command(command, keep_playing=keep_playing)

    def step_back(self) -> None:
        self.run_command("backi" if self.state.by_instruction else "back")

    def seek(self, tenths: int) -> None:
        self.run_command(f"seek {self.shell.session.furthest_step * tenths // 10}")

    def toggle_play(self) -> None:
        self.state.is_playing = not self.state.is_playing
        self._play_step()

    def change_speed(self, by: int) -> None:
        index = PLAY_SPEEDS.index(self.state.play_speed) + by
        self.state.play_speed = speed = PLAY_SPEEDS[min(max(index, 0), len(PLAY_SPEEDS) - 1)]
        unit = "instruction" if self.state.by_instruction else "statement"
        self.show_hint(f"Play runs {speed:g} {unit}{'' if speed == 1 else 's'} a second.")
        self._schedule_play_step()

    def _play_step(self) -> None:
        if self.state.is_playing and not self.shell.asking:
            self._last_play_time = monotonic()
            self.step_forward(keep_playing=True)

    def _schedule_play_step(self) -> None:
        if self._play_timer:
            self._play_timer.cancel()
        if self.state.is_playing:
            due = self._last_play_time + 1 / self.state.play_speed
            delay = max(due - monotonic(), _MIN_PLAY_DELAY)
            self._play_timer = asyncio.get_running_loop().call_later(delay, self._play_step)

    # ---- The cursor and breakpoints

    def move_cursor(self, by: int) -> None:
        if lines := self.shell.session.program.lines:
            self.state.cursor_line = min(max(self._selected_line() + by, min(lines)), max(lines))
            name = self._selected_line_name()
            self.show_hint(f"Line {name}: 'b' sets a breakpoint, and 'u' runs to it.")

    def toggle_breakpoint(self) -> None:
        """Set or delete a breakpoint on the selected line, or on the next one with a statement."""
        program, selected = self.shell.session.program, self._selected_line()
        lines = (program.debug_info[address].statement.line for address in program.statement_starts)
        line = min((line for line in lines if line >= selected), default=selected)
        points, name = self.shell.session.list_breakpoints(), program.line_name(selected)
        numbers = [str(p.number) for p in points if p.location and p.location.line == line]
        self.run_command(f"delete {' '.join(numbers)}" if numbers else f"break {name}")

    def run_to_cursor(self) -> None:
        self.move(f"until {self._selected_line_name()}")

    def _selected_line(self) -> int:
        """Return the cursor's line, or else the current line, or else the last one."""
        span = self.shell.session.active_span()
        last_line = max(self.shell.session.program.lines, default=1)
        return self.state.cursor_line or (span.line if span else last_line)

    def _selected_line_name(self) -> int:
        return self.shell.session.program.line_name(self._selected_line())

    # ---- The view itself

    def cycle_zoom(self, by: int) -> None:
        index = (_ZOOM_ORDER.index(self.state.zoomed_pane) + by) % len(_ZOOM_ORDER)
        self.state.zoomed_pane, self.state.page = _ZOOM_ORDER[index], None
        hint = "Tab shows the next pane, and Esc goes back to the layout."
        self.show_hint(hint if self.state.zoomed_pane else "")

    def cycle_layout(self) -> None:
        state, layouts = self.state, list(PaneLayout)
        index = (layouts.index(state.layout) + 1) % len(layouts)
        state.layout, state.zoomed_pane, state.page = layouts[index], None, None
        self.show_hint(f"Layout {index + 1} of {len(layouts)}: {state.layout.value}.")

    def reset_view(self) -> None:
        self.state.zoomed_pane = self.state.cursor_line = None
        self.state.is_playing = False
        self._log.reply = []

    def start_typing(self) -> None:
        self.state.is_typing, self.state.is_playing = True, False

    def stop_typing(self) -> None:
        self.state.is_typing = False

    def show_log(self) -> None:
        self.show_page(Page("log", self._log.tail(), top=MAX_SCROLL))

    def show_page(self, page: Page) -> None:
        self.state.page, self.state.is_playing, self._log.reply = page, False, []

    def scroll(self, rows: int = 0, *, pages: int = 0) -> None:
        if page := self.state.page:
            page.top = max(page.top + rows + pages * max(page.height - 1, 1), 0)

    def close_page(self) -> None:
        self.state.page = None

    def prepare_to_leave(self) -> None:
        self.state.is_leaving, self.state.is_playing = True, False
        self.show_hint("Leaving for the ordinary prompt.")

    def leave(self) -> None:
        self.state.is_leaving = self.shell.full_screen = False
        self._run_action(lambda: None)  # after each action, the view checks whether to close
