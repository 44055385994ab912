"""Keeps a script's entry from running for ever."""

import threading
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from plrepl.common.errors import UserError

GRACE = 10.0  # seconds in which to heed a request to pause
_NAG = 0.05  # seconds between such requests, since each new run forgets the last
_UNWINDING = 1.5  # seconds between attempts to break the work off


class Watchdog:
    def __init__(self, seconds: float) -> None:
        self._deadline = monotonic() + seconds

    @property
    def overdue(self) -> float:
        return monotonic() - self._deadline

    @contextmanager
    def watching(
        self, pause: Callable[[], None], has_had_enough: Callable[[], bool], too_long: UserError
    ) -> Iterator[None]:
        """Call `pause` once it is time. If that is not heeded, break off and raise `too_long`."""
        done = threading.Event()
        can_break_off = threading.current_thread() is threading.main_thread()

        def watch() -> None:
            while not done.wait(_NAG):
                if self.overdue > 0 or has_had_enough():
                    pause()
                if self.overdue > GRACE and can_break_off:
                    interrupt_main()
                    done.wait(_UNWINDING)

        watcher = threading.Thread(target=watch, daemon=True)
        try:
            try:
                watcher.start()
                yield
            finally:
                done.set()
                watcher.join()
        except KeyboardInterrupt:
            if self.overdue > GRACE:
                raise too_long from None
            raise
