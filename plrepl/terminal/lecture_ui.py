"""Plays a lecture on a terminal: each key goes a step forwards or back, or opens a prompt."""

from collections.abc import Callable

from prompt_toolkit import PromptSession
from prompt_toolkit.filters import Condition
from prompt_toolkit.history import DummyHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.shortcuts import clear

from plrepl.lecture.player import LectureStepKind, Player
from plrepl.lecture.restricted_shell import RESUME
from plrepl.lessons.script import HEADING, Script
from plrepl.shell.front_end import ShellSettings
from plrepl.terminal.interrupts import pause_on_interrupt
from plrepl.terminal.line_editor import theme_style
from plrepl.terminal.pager import Pager
from plrepl.terminal.prompt import Prompt
from plrepl.views.screen import Screen, styled

_GUESS_PROMPT = "Your guess: "

Action = Callable[[], None]


class LectureUI:
    def __init__(
        self, script: Script, screen: Screen, settings: ShellSettings, timeout: float
    ) -> None:
        self._pager = Pager(screen)
        self.player = Player(script, self._pager, settings, timeout)
        self._screen = screen
        self._has_quit = False
        # The prompt returns the action of a key, or the text of a guess.
        self._prompt: PromptSession[str | Action] = PromptSession(
            lambda: [("class:prompt", _GUESS_PROMPT)] if self._is_asking else [],
            history=DummyHistory(),
            key_bindings=self._key_bindings(),
            style=theme_style(screen.theme),
            erase_when_done=True,
        )

    def run(self) -> None:
        if not self._screen.viewport.styled:
            self._screen.show(styled(self._hints()))
        if not self.player.finished:
            self._step_forward()
        while not self._has_quit:
            self._screen.end_line()
            try:
                response = self._prompt.prompt(placeholder=[("class:faint", self._hints())])
            except (EOFError, KeyboardInterrupt):
                break
            if isinstance(response, str):
                self._step_forward(response.strip())
            else:
                response()
        self._show_score()

    def _key_bindings(self) -> KeyBindings:
        bindings = KeyBindings()
        is_empty = Condition(lambda: not self._prompt.default_buffer.text)
        is_asking = Condition(lambda: self._is_asking)

        def bind(action: Action, keys: str, letters: str = "") -> None:
            def handler(event: KeyPressEvent) -> None:
                event.app.exit(result=action)

            for key in keys.split():
                bindings.add(key, filter=is_empty)(handler)
            for letter in letters:  # at a question, a letter may begin a guess
                bindings.add(letter, filter=~is_asking)(handler)

        for ignored_key in ("<any>", "<bracketed-paste>"):
            bindings.add(ignored_key, filter=~is_asking)(lambda event: None)
        bind(self._step_forward, "space right down pagedown", "n")
        bind(lambda: self._rewind(max(len(self.player.steps) - 1, 1)), "left up pageup", "bp")
        bind(self._open_prompt, ":")
        bind(lambda: self._rewind(1), "home", "g")
        bind(self._skip_to_heading, "tab")
        bind(lambda: self._rewind(len(self.player.steps)), "c-l")
        bind(self._quit, "q")
        return bindings

    @property
    def _is_asking(self) -> bool:
        return self.player.is_asking and not self._pager.pending_rows

    def _hints(self) -> str:
        """Return as many hints about the keys as fit on one row."""
        player, viewport = self.player, self._screen.viewport
        width, back = viewport.width, viewport.glyphs("← back")
        if self._pager.pending_rows:
            hints = ["There is more.", "Space shows it"]
        elif player.is_asking:
            hints = ["Enter shows it", back, ": explore"]
            width -= len(_GUESS_PROMPT)
        else:
            count = f"[{player.parts_started}/{len(player.script.parts)}]"
            hints = ["The end.", "Space leaves"] if player.finished else [count, "Space next"]
            hints += [back, ": try things", "q quit", "Tab skip"]
        while len("   ".join(hints)) >= width and len(hints) > 1:
            hints.pop()
        return "   ".join(hints)

    # ---- The actions of the keys

    def _step_forward(self, guess: str = "") -> None:
        player, step_count = self.player, len(self.player.steps)
        if self._pager.pending_rows:
            self._pager.show_next_page()
        elif player.finished:
            self._quit()
        else:
            with self._pager.paginate(), pause_on_interrupt(player.shell):
                player.forward(guess)
            if len(player.steps) == step_count:  # Ctrl-C aborted the step half-way
                player.rewind(step_count)

    def _skip_to_heading(self) -> None:
        player = self.player
        while not player.finished:
            step_count = len(player.steps)
            self._pager.show_rest()
            self._step_forward()
            if len(player.steps) == step_count or player.is_asking:
                return
            step = player.steps[-1]
            if step.paused_at is not None or (
                step.kind is LectureStepKind.PROSE and HEADING.match(step.text)
            ):
                return

    def _open_prompt(self) -> None:
        """Run the ordinary prompt on a copy of the lecture's state, and then return to it."""
        self._pager.show_rest()
        shell = self.player.fork_shell()
        hint = f"Type anything. {RESUME} or Ctrl-D goes back to where you were."
        shell.show(styled(""))
        shell.show(styled(hint, "hint"))
        Prompt(shell, self._screen).run()
        shell.close()
        self._rewind(len(self.player.steps))

    def _quit(self) -> None:
        self._has_quit = True

    def _rewind(self, step_count: int) -> None:
        """Restore the state and the screen as they were after this many steps."""
        self._pager.pending_rows.clear()
        if self._screen.viewport.styled:
            clear()
            self.player.rewind(step_count, step_count - self._screen.viewport.height)
        else:
            self.player.rewind(step_count, step_count - 1)

    def _show_score(self) -> None:
        if guesses := [step for step in self.player.steps if step.guess]:
            correct = sum(step.is_correct for step in guesses)
            self._screen.show(styled(f"Predictions right: {correct} of {len(guesses)}.", "good"))
