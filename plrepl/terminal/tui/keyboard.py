"""Handles the characters pressed outside the prompt: as single keys, or as a typed word."""

import asyncio
from collections.abc import Callable, Iterable, Mapping

from plrepl.shell.registry import COMMANDS
from plrepl.terminal.tui.bursts import Burst
from plrepl.terminal.tui.controls import Controls
from plrepl.terminal.tui.line import Line

Action = Callable[[], None]

_PAUSE = 1.0  # seconds without a key that end a burst
_PAUSE_TO_LEAVE = 0.6  # leaving cannot be taken back, so its key waits this long for a next letter


class Keyboard:
    def __init__(
        self,
        controls: Controls,
        line: Line,
        actions: Mapping[str, Action],
        page_actions: Mapping[str, Action],
    ) -> None:
        """`page_actions` take the place of `actions` while a page covers the panes."""
        self._controls = controls
        self._line = line
        self._actions = actions
        self._page_actions = page_actions
        self._timer: asyncio.TimerHandle | None = None
        self.burst = Burst(actions, self._first_words)

    def press(self, character: str) -> None:
        controls, state = self._controls, self._controls.state
        self.burst.add(character, controls.bookmark())
        if self.burst.is_typing or (state.leaving and len(self.burst.text) > 1):
            self._open_prompt()
            return
        if controls.shell.asking:  # an earlier letter stepped to a read
            self._line.answer.insert_text(character)
        elif state.page and character in self._page_actions:
            self._page_actions[character]()
        elif character in self._actions:
            self._actions[character]()
        else:
            controls.say("Keys act at once here. Press : to type, or ? for the keys.")
        if self._timer:
            self._timer.cancel()
        wait = _PAUSE_TO_LEAVE if state.leaving else _PAUSE
        self._timer = asyncio.get_running_loop().call_later(wait, self.pause)

    def enter(self) -> None:
        """Open the prompt, with the short command that was just typed, if any, such as `si`."""
        if len(self.burst.text) > 1 and self.burst.text in COMMANDS:
            self._open_prompt()
        else:
            self.pause()
            self._controls.start_typing()

    def pause(self) -> None:
        """No letter has followed, so those so far were single keys."""
        self.burst.end()
        if self._controls.state.leaving:
            self._controls.leave()

    def _open_prompt(self) -> None:
        text = self.burst.take_back()
        self._controls.start_typing()
        self._line.answer.reset()
        self._line.entry.reset()
        self._line.entry.insert_text(text)

    def _first_words(self) -> Iterable[str]:
        """The commands, the keywords and the outermost names."""
        session = self._controls.shell.session
        return [*COMMANDS, *session.language.keywords, *session.program.globals.names]
