"""Follows one call of a procedure through time, as later calls use the same cells."""

import sys

from plrepl.debugger.search import Interrupted, call_step
from plrepl.debugger.timeline import Timeline
from plrepl.machines.protocol import Frame, StopConditions


class Activation:
    def __init__(self, timeline: Timeline, frame: Frame) -> None:
        self.frame = frame
        self.name = timeline.inspector.frame_name(frame)
        self.call_step = call_step(timeline, frame) or 0  # the step of its call
        self._timeline = timeline
        self._ended_by = sys.maxsize  # the earliest step at which it is known to be over

    def check_in_progress(self) -> bool:
        """Return whether the call is in progress at the current step."""
        step = self._timeline.step
        if not self.call_step <= step < self._ended_by:
            return False
        if not self._is_on_stack():
            self._ended_by = step
        return step < self._ended_by

    def last_step(self) -> int:
        """Return the last step at which the call was in progress, if that is past; or else 0."""
        timeline, machine, base = self._timeline, self._timeline.machine, self.frame.base
        now = timeline.step
        if now <= self.call_step:
            return 0
        with timeline.preserve_position():
            timeline.seek(self.call_step)
            pauses = len(machine.paused_runs)
            while timeline.step < now:
                if timeline.interrupted:
                    raise Interrupted
                timeline.replay(now, StopConditions(return_base=base))
                timeline.apply_events()
                has_returned = machine.halted or timeline.inspector.depth() < base
                pauses_now = len(machine.paused_runs)
                if pauses_now < pauses or (pauses_now == pauses and has_returned):
                    return timeline.step - 1
        return 0

    def forget_future(self) -> None:
        """Forget when the call ends, since the later steps are about to change."""
        if self._ended_by >= self._timeline.step:
            self._ended_by = sys.maxsize

    def _is_on_stack(self) -> bool:
        timeline, base = self._timeline, self.frame.base
        if timeline.machine.halted:
            return False
        if timeline.machine.paused_runs:
            return True  # an entry may be running in an outer frame, out of sight of this one
        frame = timeline.inspector.frame_with_base(base)
        return frame is not None and call_step(timeline, frame, self.call_step + 1) is None
