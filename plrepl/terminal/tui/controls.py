"""What the keys do. Every move goes through the shell, as the command that it stands for."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from time import monotonic

from plrepl.common.errors import UserError
from plrepl.debugger.bookmark import Attributes
from plrepl.debugger.locations import at_line
from plrepl.debugger.stop_event import StopReason
from plrepl.shell.core import Shell
from plrepl.shell.line_reader import handle_paste
from plrepl.terminal.tui.layout import Layout, Pane
from plrepl.terminal.tui.log import Log
from plrepl.terminal.tui.reply import overflows
from plrepl.terminal.tui.state import FAR, SPEEDS, Page, State
from plrepl.views.screen import styled

Work = Callable[[], None]
_LEAST_WAIT = 0.01  # seconds between steps of play, for the screen and the keys


class Controls:
    def __init__(self, shell: Shell, state: State, log: Log, run: Callable[[Work], None]) -> None:
        """`run` does a piece of work, which may be long, and then has the screen drawn."""
        self.shell = shell
        self.state = state
        self._log = log
        self._run = run
        self._next_beat: asyncio.TimerHandle | None = None
        self._last_beat = 0.0

    # ---- Entries

    def enter(self, text: str) -> None:
        """Carry out what was typed at the prompt."""
        self._log.echo(self.shell.prompt, text)
        self.carry_out(lambda: handle_paste(self.shell, text), text.strip().partition("\n")[0])

    def decline(self, *, end_of_input: bool) -> None:
        self._log.echo(self.shell.prompt, "")
        self.carry_out(lambda: self.shell.decline(end_of_input=end_of_input))

    def command(self, text: str) -> None:
        self.state.playing = False
        self._command(text)

    def _command(self, text: str) -> None:
        self._log.echo(self.shell.prompt, text)
        self.carry_out(lambda: self.shell.handle(f":{text}"), text)

    def carry_out(self, work: Work, title: str = "messages") -> None:
        shell, state = self.shell, self.state
        errors, stop = shell.errors, shell.session.last_stop
        place = shell.session.position
        state.page = None
        state.entries += 1
        self._run(work)
        session, last = shell.session, shell.session.last_stop
        if place != session.position:
            state.cursor = None
        troubled = shell.errors > errors or (last is not stop and (last.warnings or last.notes))
        state.terse = last is not stop and not troubled
        if not state.terse and overflows(self._log.reply, self._log.viewport):
            self.show_page(Page(title, self._log.reply))
        if state.playing:
            goes_on = last.reason in (StopReason.ARRIVED, StopReason.INPUT) and session.paused
            state.playing = goes_on and shell.errors == errors
            self._await_beat()

    def bookmark(self) -> Work:
        """Return a function that takes back all that single keys do from now on."""
        shell, state = self.shell, self.state
        restore_session = shell.session.bookmark()
        rest = Attributes(shell, shell.journal, state, self._log)

        def take_back() -> None:
            entries = state.entries
            restore_session()
            rest.restore()
            state.entries = entries + 1

        return take_back

    def say(self, text: str) -> None:
        """A remark of the view's own, which is not kept."""
        self.state.terse = False
        self._log.reply = [styled(self._log.viewport.draw(text), "hint")]

    # ---- Moving

    def move(self, command: str, *, by_instruction: bool = False) -> None:
        self.state.by_instruction = by_instruction
        self.command(command)

    def forward(self) -> None:
        self.command(self._smallest_move())

    def _smallest_move(self) -> str:
        return "stepi" if self.state.by_instruction else "step"

    def back(self) -> None:
        self.command("backi" if self.state.by_instruction else "back")

    def seek(self, tenths: int) -> None:
        self.command(f"seek {self.shell.session.furthest_step * tenths // 10}")

    def toggle_play(self) -> None:
        self.state.playing = not self.state.playing
        self._beat()

    def change_speed(self, by: int) -> None:
        state = self.state
        state.speed = SPEEDS[min(max(SPEEDS.index(state.speed) + by, 0), len(SPEEDS) - 1)]
        unit = "instruction" if state.by_instruction else "statement"
        self.say(f"Play runs {state.speed:g} {unit}{'s' * (state.speed != 1)} a second.")
        self._await_beat()

    def _beat(self) -> None:
        if self.state.playing and not self.shell.asking:
            self._last_beat = monotonic()
            self._command(self._smallest_move())

    def _await_beat(self) -> None:
        if self._next_beat:
            self._next_beat.cancel()
        if self.state.playing:
            wait = max(self._last_beat + 1 / self.state.speed - monotonic(), _LEAST_WAIT)
            self._next_beat = asyncio.get_running_loop().call_later(wait, self._beat)

    # ---- Lines and breakpoints

    def move_cursor(self, by: int) -> None:
        if lines := self.shell.session.program.lines:
            self.state.cursor = min(max(self._chosen_line() + by, min(lines)), max(lines))
            self.say(f"Line {self._chosen_name()}: b sets a breakpoint, and u runs to it.")

    def toggle_breakpoint(self) -> None:
        session, line = self.shell.session, self._chosen_line()
        with suppress(UserError):  # `break` will say why there is no statement
            line = at_line(session.program, line).line
        points = session.list_breakpoints()
        there = [str(p.number) for p in points if p.location and p.location.line == line]
        self.command(f"delete {' '.join(there)}" if there else f"break {self._chosen_name()}")

    def run_to_cursor(self) -> None:
        self.move(f"until {self._chosen_name()}")

    def _chosen_line(self) -> int:
        active = self.shell.session.active_span()
        last = max(self.shell.session.program.lines, default=1)
        return self.state.cursor or (active.line if active else last)

    def _chosen_name(self) -> int:
        return self.shell.session.program.line_name(self._chosen_line())

    # ---- The view itself

    def zoom(self, by: int) -> None:
        order = [None, Pane.MACHINE, Pane.CODE, Pane.SOURCE, Pane.VARIABLES, Pane.OUTPUT]
        self.state.zoom = order[(order.index(self.state.zoom) + by) % len(order)]
        self.state.page = None
        self.say(
            "Tab shows the next pane, and Esc goes back to the layout." * bool(self.state.zoom)
        )

    def next_layout(self) -> None:
        state, layouts = self.state, list(Layout)
        index = (layouts.index(state.layout) + 1) % len(layouts)
        state.layout, state.zoom, state.page = layouts[index], None, None
        self.say(f"Layout {index + 1} of {len(layouts)}: {state.layout.value}.")

    def restore(self) -> None:
        self.state.zoom = self.state.cursor = None
        self.state.playing = False
        self._log.reply = []

    def start_typing(self) -> None:
        self.state.typing, self.state.playing = True, False

    def show_log(self) -> None:
        self.show_page(Page("log", self._log.tail(), top=FAR))

    def show_page(self, page: Page) -> None:
        self.state.page, self.state.playing, self._log.reply = page, False, []

    def scroll(self, rows: int = 0, *, pages: int = 0) -> None:
        if page := self.state.page:
            page.top = max(page.top + rows + pages * max(page.height - 1, 1), 0)

    def close_page(self) -> None:
        self.state.page = None

    def prepare_to_leave(self) -> None:
        self.state.leaving, self.state.playing = True, False
        self.say("Leaving for the ordinary prompt.")

    def leave(self) -> None:
        self.state.leaving = self.shell.full_screen = False
        self._run(lambda: None)  # the view closes after a piece of work
