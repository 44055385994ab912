"""A lecture on a terminal: a key at a time, forwards and back, with a way out and in again."""

from collections.abc import Callable

from prompt_toolkit import PromptSession
from prompt_toolkit.filters import Condition
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import DummyHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.shortcuts import clear

from plrepl.lecture.player import Act, Player
from plrepl.lecture.restricted_shell import RESUME
from plrepl.lessons.script import HEADING, Script
from plrepl.shell.front_end import Settings
from plrepl.terminal.interrupts import pausing_on_interrupt
from plrepl.terminal.line_editor import style_for
from plrepl.terminal.pager import Pager
from plrepl.terminal.prompt import Prompt
from plrepl.views.screen import Screen, styled

_GUESS = "Your guess: "

Action = Callable[[], None]


class LectureUI:
    def __init__(self, script: Script, screen: Screen, settings: Settings, timeout: float) -> None:
        self._pager = Pager(screen)
        self.player = Player(script, self._pager, settings, timeout)
        self._screen = screen
        self._left = False
        self._keys: PromptSession[str | Action] = PromptSession(
            self._message,
            history=DummyHistory(),
            key_bindings=self._bindings(),
            style=style_for(screen.theme),
            erase_when_done=True,
        )

    def run(self) -> None:
        if not self._screen.viewport.styled:
            self._screen.show(styled(self._hints()))
        if not self.player.finished:
            self._forward()
        while not self._left:
            self._screen.end_line()
            try:
                pressed = self._keys.prompt(placeholder=[("class:faint", self._hints())])
            except (EOFError, KeyboardInterrupt):
                break
            if callable(pressed):
                pressed()
            else:
                self._forward(pressed.strip())
        self._show_score()

    def _bindings(self) -> KeyBindings:
        keys = KeyBindings()
        nothing_typed = Condition(lambda: not self._keys.default_buffer.text)
        not_asking = Condition(lambda: not self._asking)

        def bind(action: Action, names: str, letters: str = "") -> None:
            def press(event: KeyPressEvent) -> None:
                event.app.exit(result=action)

            for name in names.split():
                keys.add(name, filter=nothing_typed)(press)
            for letter in letters:  # at a question, they may begin a guess
                keys.add(letter, filter=not_asking)(press)

        for stray in ("<any>", "<bracketed-paste>"):
            keys.add(stray, filter=not_asking)(lambda event: None)
        bind(self._forward, "space right down pagedown", "n")
        bind(self._back, "left up pageup", "bp")
        bind(self._break_out, ":")
        bind(lambda: self._redraw(1), "home", "g")
        bind(self._to_next_heading, "tab")
        bind(lambda: self._redraw(len(self.player.steps)), "c-l")
        bind(self._leave, "q")
        return keys

    @property
    def _asking(self) -> bool:
        return self.player.asking and not self._pager.rows

    def _message(self) -> StyleAndTextTuples:
        return [("class:prompt", _GUESS)] if self._asking else []

    def _hints(self) -> str:
        player, viewport = self.player, self._screen.viewport
        if self._pager.rows:
            hints = ["There is more.", "Space shows it"]
        elif player.asking:
            hints = ["Enter shows it", viewport.draw("← back"), ": explore"]
        else:
            count = f"[{player.parts_begun}/{len(player.script.parts)}]"
            place = "The end." if player.finished else count
            onward = "Space leaves" if player.finished else "Space next"
            hints = [place, onward, viewport.draw("← back"), ": try things", "q quit", "Tab skip"]
        while (
            len("   ".join(hints)) >= viewport.width - len(_GUESS) * self._asking and len(hints) > 1
        ):
            hints.pop()
        return "   ".join(hints)

    # ---- What the keys do

    def _forward(self, guess: str = "") -> None:
        player, count = self.player, len(self.player.steps)
        if self._pager.rows:
            self._pager.turn()
        elif player.finished:
            self._leave()
        else:
            with self._pager.holding(), pausing_on_interrupt(player.shell):
                player.forward(guess)
            if len(player.steps) == count:  # it was broken off half done
                player.rewind(count)

    def _to_next_heading(self) -> None:
        player = self.player
        while not player.finished:
            count = len(player.steps)
            self._pager.turn(everything=True)
            self._forward()
            if len(player.steps) == count or player.asking:
                return
            last = player.steps[-1]
            if last.paused_at is not None or (last.act is Act.PROSE and HEADING.match(last.text)):
                return

    def _back(self) -> None:
        self._redraw(max(len(self.player.steps) - 1, 1))

    def _break_out(self) -> None:
        self._pager.turn(everything=True)
        shell = self.player.aside()
        shell.show(styled(""))
        shell.show(
            styled(f"Type anything. {RESUME} or Ctrl-D goes back to where you were.", "hint")
        )
        Prompt(shell, self._screen).run()
        shell.close()
        self._redraw(len(self.player.steps))

    def _leave(self) -> None:
        self._left = True

    def _redraw(self, count: int) -> None:
        """Show the screen as it was after so many steps, and be in that state."""
        self._pager.rows.clear()
        if self._screen.viewport.styled:
            clear()
            self.player.rewind(count, count - self._screen.viewport.height)
        else:
            self.player.rewind(count, count - 1)

    def _show_score(self) -> None:
        if guessed := [step for step in self.player.steps if step.guess]:
            right = sum(step.right for step in guessed)
            self._screen.show(styled(f"Predictions right: {right} of {len(guessed)}.", "good"))
