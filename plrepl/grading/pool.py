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
MAX_SERIAL_SECONDS = 1.0
_MAX_WORKERS = 60  # Windows cannot wait for many more


def grade_all(grader: Grader, paths: Sequence[str], jobs: int) -> Iterator[Grade]:
    """Yield each file's grade as it is ready, using at most `jobs` processes."""
    pending, start_time = deque(paths), perf_counter()
    while pending:
        elapsed, done = perf_counter() - start_time, len(paths) - len(pending)
        remaining = elapsed / max(done, 1) * len(pending)
        if min(jobs, len(pending)) > 1 and min(elapsed, remaining) >= MAX_SERIAL_SECONDS:
            # If no process can be started, this one continues alone.
            with suppress(OSError):
                yield from _grade_in_parallel(grader, pending, jobs)
            jobs = 1
        else:
            yield grader.grade(pending.popleft())


class _Worker:
    """A process that grades one file at a time, so that a crash affects only that file."""

    def __init__(self, grader: Grader) -> None:
        from multiprocessing import get_context

        context = get_context("spawn")  # the only method that every system has
        self.pipe, child_pipe = context.Pipe()
        arguments = (grader, child_pipe, os.getcwd())
        self._process = context.Process(target=_worker_main, args=arguments, daemon=True)
        # A new process first imports from the folder that it starts in, where a student may have
        # a struct.py. So it starts in Python's own library.
        with chdir(os.path.dirname(signal.__file__)):
            self._process.start()
        child_pipe.close()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _worker_main(grader: Grader, pipe: Connection, folder: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    os.chdir(folder)
    with suppress(EOFError, OSError):
        while True:
            pipe.send(grader.grade(pipe.recv()))


def _grade_in_parallel(grader: Grader, pending: deque[str], jobs: int) -> Iterator[Grade]:
    from multiprocessing.connection import wait

    idle: list[_Worker] = []
    busy: dict[_Worker, str] = {}
    try:
        while pending or busy:
            while pending and len(busy) < min(jobs, _MAX_WORKERS):
                worker = idle.pop() if idle else _Worker(grader)
                busy[worker] = pending.popleft()
                worker.pipe.send(busy[worker])
            ready = wait([worker.pipe for worker in busy])
            for worker in [worker for worker in busy if worker.pipe in ready]:
                path = busy.pop(worker)
                try:
                    grade = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    worker.stop()
                    message, hint = "the process that ran it died", "it may have run out of memory"
                    grade = grader.error_grade(path, UserError(message, hint))
                yield grade
    finally:
        pending.extend(busy.values())
        for worker in (*idle, *busy):
            worker.stop()
