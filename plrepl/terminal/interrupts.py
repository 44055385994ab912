"""Ctrl-C while an entry is at work."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from plrepl.shell.core import Shell
from plrepl.views.screen import styled

_PATIENCE = 1.0  # seconds


@contextmanager
def pausing_on_interrupt(shell: Shell) -> Iterator[None]:
    """Ctrl-C asks the run to pause. If that is not heeded, a later one breaks the work off."""
    presses: list[float] = []

    def press(number: int, frame: object) -> None:
        shell.session.interrupt()
        presses.append(monotonic())
        if presses[-1] - presses[0] > _PATIENCE:
            presses.clear()
            raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, press)
    try:
        yield
    except KeyboardInterrupt:
        shell.show(styled("Interrupted.", "stop"))
    finally:
        signal.signal(signal.SIGINT, before)
