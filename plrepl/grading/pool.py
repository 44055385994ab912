"""Grades many files: in this process while that is quick, and then in several."""

from __future__ import annotations

import os
import signal
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import chdir, suppress
from time import perf_counter
from typing import TYPE_CHECKING

from plrepl.common.errors import UserError
from plrepl.grading.cases import Grade
from plrepl.grading.grader import Grader

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

# A process takes as long to start as a hundred small files take to grade.
PATIENCE_SECONDS = 1.0


def grade_all(grader: Grader, paths: Sequence[str], jobs: int) -> Iterator[Grade]:
    """Yield each file's grade as it is ready, using at most `jobs` processes."""
    waiting, started = deque(paths), perf_counter()
    while waiting:
        spent, done = perf_counter() - started, len(paths) - len(waiting)
        ahead = spent / max(done, 1) * len(waiting)
        if min(jobs, len(waiting)) > 1 and min(spent, ahead) >= PATIENCE_SECONDS:
            # Where processes cannot be started, this one carries on alone.
            with suppress(OSError):
                yield from _in_parallel(grader, waiting, jobs)
            jobs = 1
        else:
            yield grader.grade(waiting.popleft())


class _Worker:
    """A process that grades one file at a time, so that a crash is laid at the right door."""

    def __init__(self, grader: Grader) -> None:
        from multiprocessing import get_context

        context = get_context("spawn")  # the one way that every system has
        self.pipe, far_end = context.Pipe()
        arguments = (grader, far_end, os.getcwd())
        self._process = context.Process(target=_serve, args=arguments, daemon=True)
        # A new process first imports from the folder that it starts in, where a student may have
        # a struct.py. So it starts in Python's own library.
        with chdir(os.path.dirname(signal.__file__)):
            self._process.start()
        far_end.close()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(grader: Grader, pipe: Connection, folder: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    os.chdir(folder)
    with suppress(EOFError, OSError):
        while True:
            pipe.send(grader.grade(pipe.recv()))


def _in_parallel(grader: Grader, waiting: deque[str], jobs: int) -> Iterator[Grade]:
    from multiprocessing.connection import wait

    idle: list[_Worker] = []
    busy: dict[_Worker, str] = {}
    jobs = min(jobs, 60)  # Windows cannot wait on many more
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                worker = idle.pop() if idle else _Worker(grader)
                busy[worker] = waiting.popleft()
                worker.pipe.send(busy[worker])
            ready = wait([worker.pipe for worker in busy])
            for worker in [worker for worker in busy if worker.pipe in ready]:
                path = busy.pop(worker)
                try:
                    grade = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    worker.stop()
                    cause = UserError(
                        "the process that ran it died", "it may have run out of memory"
                    )
                    grade = grader.ungraded(path, cause)
                yield grade
    finally:
        waiting.extend(busy.values())
        for worker in (*idle, *busy):
            worker.stop()
