"""Uses a second thread to keep a script's entry from running for ever."""

import threading
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from plrepl.common.errors import UserError

_GRACE_SECONDS = 10.0  # after the deadline, for the work to pause by itself
_POLL_SECONDS = 0.05  # a request to pause must be repeated, since each new run clears it
_ABORT_RETRY_SECONDS = 1.5


@contextmanager
def watchdog(poll: Callable[[], None], deadline: float, error: UserError) -> Iterator[None]:
    """Call `poll` regularly during the block. Long after `deadline`, abort it and raise `error`."""
    done = threading.Event()
    can_abort = threading.current_thread() is threading.main_thread()

    def watch() -> None:
        while not done.wait(_POLL_SECONDS):
            poll()
            if can_abort and monotonic() > deadline + _GRACE_SECONDS:
                interrupt_main()
                done.wait(_ABORT_RETRY_SECONDS)

    thread = threading.Thread(target=watch, daemon=True)
    try:
        try:
            thread.start()
            yield
        finally:
            done.set()
            thread.join()
    except KeyboardInterrupt:
        if monotonic() > deadline + _GRACE_SECONDS:
            raise error from None
        raise
