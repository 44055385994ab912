"""Keeps the screen alive, and Ctrl-C working, while an entry is at work.

The entry runs on the main thread, as it does at the ordinary prompt. But here Ctrl-C is only a key,
so another thread reads the keys meanwhile, and turns that one into the usual signal.
"""

from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from threading import Event, Lock, Thread

from prompt_toolkit import Application
from prompt_toolkit.keys import Keys

_GLANCE = 0.02  # seconds between looks at the keys
_GLANCES_TO_A_DRAWING = 5


class Watcher:
    def __init__(self, app: Application[None], on_waiting: Callable[[str], None]) -> None:
        """`on_waiting` is given the keys that have been pressed meanwhile."""
        self._app = app
        self._on_waiting = on_waiting
        self._terminal = Lock()

    @contextmanager
    def watching(self) -> Iterator[None]:
        done = Event()
        thread = Thread(target=copy_context().run, args=(self._watch, done), daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    @contextmanager
    def lending_terminal(self) -> Iterator[None]:
        """Step aside for another program, such as an editor."""
        with self._terminal, self._app.input.cooked_mode():
            self._app.renderer.erase()
            yield

    def _watch(self, done: Event) -> None:
        app, keys, glances = self._app, self._app.key_processor, 0
        while not done.wait(_GLANCE):
            with self._terminal:
                # Other keys wait their turn, unless Ctrl-C throws them away, as a terminal does.
                keys.feed_multiple(app.input.read_keys())
                if app.input.closed or any(k.key == Keys.ControlC for k in keys.input_queue):
                    keys.empty_queue()
                    interrupt_main()
                self._on_waiting("".join(key.data for key in keys.input_queue))
                glances += 1
                if glances % _GLANCES_TO_A_DRAWING == 0 and app.is_running:
                    app.renderer.render(app, app.layout)
