"""Handles signals, such as Ctrl-C while an entry is running."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from plrepl.shell.core import Shell
from plrepl.views.screen import styled

_PAUSE_TIMEOUT = 1.0  # seconds


@contextmanager
def handle_signal(number: int, handler: Callable[[int, object], None]) -> Iterator[None]:
    """Use a handler for the length of a `with` block. Only the main thread can set one."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous_handler = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, previous_handler)


@contextmanager
def pause_on_interrupt(shell: Shell) -> Iterator[None]:
    """Make Ctrl-C ask the run to pause. If it does not pause in time, another Ctrl-C aborts it."""
    press_times: list[float] = []

    def on_interrupt(number: int, frame: object) -> None:
        shell.session.interrupt()
        press_times.append(monotonic())
        if press_times[-1] - press_times[0] > _PAUSE_TIMEOUT:
            press_times.clear()
            raise KeyboardInterrupt

    with handle_signal(signal.SIGINT, on_interrupt):
        try:
            yield
        except KeyboardInterrupt:
            shell.show(styled("Interrupted.", "stop"))
