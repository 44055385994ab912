"""Keeps checkpoints: snapshots to go back from. Some are dropped, to limit the memory used."""

from bisect import bisect_right
from collections import deque
from time import perf_counter
from typing import Any, NamedTuple

from plrepl.machines.protocol import Machine, Snapshot

MAX_CHECKPOINTS = 4096
MAX_BYTES = 48 * 1024 * 1024
_SECONDS_APART = 0.004  # of running; this is what a move back has to replay
_COST_SHARE = 0.08  # of the running time, at most, goes on snapshots
_RECENT = 3  # the newest checkpoints are where the user is, and are never dropped


class Moment(NamedTuple):
    """A point in time. Entries take no steps, so several moments may share a step."""

    step: int
    events: int  # how many have happened


class Checkpoints:
    def __init__(self, machine: Machine[Any]) -> None:
        self._machine = machine
        self._moments: list[Moment] = []
        self._snapshots: dict[Moment, Snapshot] = {}
        self._recent: deque[Moment] = deque(maxlen=_RECENT)
        self._bytes = 0  # the size of the snapshots, or more
        self._cost = 0.0
        self._seconds_since_last = 0.0

    def latest(self, moment: Moment) -> tuple[Moment, Snapshot]:
        """Return the last checkpoint that is not after `moment`."""
        latest = self._moments[bisect_right(self._moments, moment) - 1]
        return latest, self._snapshots[latest]

    def add_if_due(self, seconds: float, now: Moment) -> None:
        """Count some running time, and add a checkpoint if one is due."""
        self._seconds_since_last += seconds
        if self._seconds_since_last > max(_SECONDS_APART, self._cost / _COST_SHARE):
            self.add(now)

    def add(self, now: Moment) -> None:
        self._seconds_since_last = 0.0
        if now in self._snapshots:
            return
        started, snapshot = perf_counter(), self._machine.snapshot()
        index = bisect_right(self._moments, now)
        shared = [self._snapshots[self._moments[index - 1]].state] if index else []
        size_of = self._machine.state_size
        self._bytes += size_of([*shared, snapshot.state]) - size_of(shared)
        self._moments.insert(index, now)
        self._snapshots[now] = snapshot
        self._recent.append(now)
        self._cost = perf_counter() - started
        if len(self._moments) > MAX_CHECKPOINTS or self._bytes > MAX_BYTES:
            self._thin()

    def drop_after(self, moment: Moment) -> None:
        while self._moments[-1] > moment:
            del self._snapshots[self._moments.pop()]

    def _thin(self) -> None:
        """Drop checkpoints until there is room for many more."""
        while True:
            self._bytes = self._machine.state_size(s.state for s in self._snapshots.values())
            fullness = max(len(self._moments) / MAX_CHECKPOINTS, self._bytes / MAX_BYTES)
            if fullness <= 0.8 or not self._drop_some():
                return

    def _drop_some(self) -> bool:
        """Drop the checkpoints that leave the shortest gaps, but no two neighbours."""
        moments = self._moments
        inner = [n for n in range(1, len(moments) - 1) if moments[n] not in self._recent]
        inner.sort(key=lambda n: moments[n + 1].step - moments[n - 1].step)
        dropped: set[int] = set()
        for n in inner[: len(inner) // 4 + 1]:
            if n - 1 not in dropped and n + 1 not in dropped:
                dropped.add(n)
                del self._snapshots[moments[n]]
        self._moments = [moment for n, moment in enumerate(moments) if n not in dropped]
        return bool(dropped)
