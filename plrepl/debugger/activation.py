"""One call of a procedure, followed through time. Later calls use its cells, and are not it."""

import sys

from plrepl.debugger.search import Interrupted, call_step
from plrepl.debugger.timeline import Timeline
from plrepl.machines.protocol import Frame, StopConditions


class Activation:
    def __init__(self, timeline: Timeline, frame: Frame) -> None:
        self.frame = frame
        self.name = timeline.inspector.frame_name(frame)
        self.born = call_step(timeline, frame) or 0  # the step of its call
        self._timeline = timeline
        self._gone_by = sys.maxsize  # the earliest step at which it is known to be over

    def exists(self) -> bool:
        """Whether it is in progress at the present step."""
        step = self._timeline.step
        if not self.born <= step < self._gone_by:
            return False
        if not self._is_on_stack():
            self._gone_by = step
        return step < self._gone_by

    def last_step(self) -> int | None:
        """The last step at which it was in progress, if that is before the present."""
        timeline, machine, base = self._timeline, self._timeline.machine, self.frame.base
        now = timeline.step
        if now <= self.born:
            return None
        with timeline.preserve_position():
            timeline.seek(self.born)
            pauses = len(machine.suspended)
            while timeline.step < now:
                if timeline.interrupted:
                    raise Interrupted
                timeline.replay(now, StopConditions(leave=base))
                timeline.settle()
                left = machine.halted or timeline.inspector.depth() < base
                if len(machine.suspended) < pauses or (len(machine.suspended) == pauses and left):
                    return timeline.step - 1
        return None

    def forget_future(self) -> None:
        """What comes after the present is about to change, so it may end at another step."""
        if self._gone_by >= self._timeline.step:
            self._gone_by = sys.maxsize

    def _is_on_stack(self) -> bool:
        timeline, base = self._timeline, self.frame.base
        if timeline.machine.halted:
            return False
        if timeline.machine.suspended:
            return True  # an entry may be running in an outer frame, out of sight of this one
        frame = next((f for f in timeline.inspector.frames() if f.base <= base), None)
        if frame is None or frame.base != base:
            return False
        return call_step(timeline, frame, self.born + 1) is None
