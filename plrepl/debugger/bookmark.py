"""Takes back moves and changes of breakpoints completely, as if they had never been asked for."""

from collections.abc import Callable
from copy import copy

from plrepl.debugger.breakpoints import Breakpoints, Watch
from plrepl.debugger.timeline import Timeline


class Attributes:
    """The attributes of some objects, saved so that they can be put back.

    Lists, sets and dictionaries are copied, but not the objects in them.
    """

    def __init__(self, *owners: object) -> None:
        self._saved = [(owner, _copied(vars(owner))) for owner in owners]

    def restore(self) -> None:
        for owner, attributes in self._saved:
            vars(owner).update(attributes)


def _copied(attributes: dict[str, object]) -> dict[str, object]:
    return {
        name: copy(value) if isinstance(value, list | set | dict) else value
        for name, value in attributes.items()
    }


def bookmark(timeline: Timeline, breakpoints: Breakpoints, session: object) -> Callable[[], None]:
    """Return a function that restores all three. It works until an entry or input is added."""
    moment, furthest, points = timeline.now, timeline.furthest, list(breakpoints)
    calls = [point.activation for point in points if isinstance(point, Watch) and point.activation]
    attributes = Attributes(session, breakpoints, *points, *calls)

    def restore() -> None:
        timeline.rewind(moment, furthest)
        attributes.restore()

    return restore
