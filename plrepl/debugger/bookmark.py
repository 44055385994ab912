"""Undoes moves and changes of breakpoints completely, as if they had never been asked for."""

from collections.abc import Callable
from copy import copy

from plrepl.debugger.breakpoints import Breakpoints
from plrepl.debugger.points import Watch
from plrepl.debugger.timeline import Timeline


def bookmark(timeline: Timeline, breakpoints: Breakpoints, *others: object) -> Callable[[], None]:
    """Return a function that restores them all. It works until an entry or input is added."""
    moment, furthest, points = timeline.now, timeline.furthest, list(breakpoints)
    calls = [point.activation for point in points if isinstance(point, Watch) and point.activation]
    saved = [(owner, _copy_attributes(owner)) for owner in (breakpoints, *points, *calls, *others)]

    def restore() -> None:
        timeline.rewind(moment, furthest)
        for owner, attributes in saved:
            vars(owner).update(attributes)

    return restore


def _copy_attributes(owner: object) -> dict[str, object]:
    """Copy an object's lists, sets and dictionaries, but not the objects in them."""
    return {
        name: copy(value) if isinstance(value, list | set | dict) else value
        for name, value in vars(owner).items()
    }
