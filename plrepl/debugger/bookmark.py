"""Takes back moves and changes of breakpoints completely, as if they had never been asked for."""

from copy import copy

from plrepl.debugger.breakpoints import Watch
from plrepl.debugger.session import Session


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


class Bookmark:
    """A session as it is now. It can be restored until an entry or input is added to the run."""

    def __init__(self, session: Session) -> None:
        self._timeline = timeline = session.timeline
        self._moment, self._furthest = timeline.now, timeline.furthest
        points = list(session.breakpoints)
        calls = [p.activation for p in points if isinstance(p, Watch) and p.activation]
        self._attributes = Attributes(session, session.breakpoints, *points, *calls)

    def restore(self) -> None:
        self._timeline.rewind(self._moment, self._furthest)
        self._attributes.restore()
