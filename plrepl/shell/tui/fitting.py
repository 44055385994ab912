"""Makes a machine's picture fit its pane, and marks whatever that leaves out."""

from collections.abc import Container, Iterator, Sequence
from itertools import groupby

from rich.text import Text

from plrepl.languages.pictures import Group, Picture, Role, Slot
from plrepl.machines.protocol import Cell
from plrepl.views.screen import said
from plrepl.views.words import counted

_MARKS = ("changed", "next", "pointer")  # the styles of what must stay in sight
_LEAST_MARKED = 5  # in fewer rows, a mark for a gap would crowd out what matters
_LEAST_FOLDED = 8  # in fewer rows, a stack with its cells folded is little else than folds


def fitted_stack(picture: Picture, changed: Container[Cell], height: int) -> Picture | None:
    """Callers are folded first, and then cells, so that every arrow keeps both of its ends.

    None if even that is too tall.
    """
    groups = [group for group in picture.groups if group.slots]
    if not groups:
        return picture
    for tight in _with_fewer_callers(groups):
        if _height(tight) <= height:
            return picture._replace(groups=tuple(tight))
    for fewer in _with_fewer_cells(tight, changed, height) if height >= _LEAST_FOLDED else ():
        if _height(fewer) <= height:
            return picture._replace(groups=tuple(fewer))
    return None


def folded_to(frames: list[Group], count: int) -> list[Group]:
    """At most `count` groups, if folding the callers can make it so."""
    for fewer in _with_fewer_callers(frames):
        if len(fewer) <= count:
            break
    return fewer


def _with_fewer_callers(groups: list[Group]) -> Iterator[list[Group]]:
    """All of them, and then ever fewer, down to the innermost frame and the outermost."""
    outermost = len(groups) - 1 - (len(groups) > 1 and groups[-1].title == "late")
    yield groups
    for kept in range(outermost - 1, 0, -1):
        if groups[kept - 1].title:  # or else two folds would stand together
            yield [*groups[:kept], _as_one(groups[kept:outermost]), *groups[outermost:]]


def _height(groups: Sequence[Group]) -> int:
    return sum(len(group.slots) + 1 for group in groups) + 1


def _as_one(frames: Sequence[Group]) -> Group:
    count = sum(1 if frame.title else frame.slots[0].hides for frame in frames)
    fold = Slot(None, "", "", counted(count, "more frame"), Role.FOLD, hides=count)
    return Group("", (fold,))


def _with_fewer_cells(
    groups: list[Group], changed: Container[Cell], height: int
) -> Iterator[list[Group]]:
    """Ever shorter, down to the ends of the arrows and the cells that registers point to."""
    slots = [slot for group in groups for slot in group.slots if slot.cell is not None]
    targets = {slot.points_to for slot in slots}
    needed = {s.cell for s in slots if s.pointers or s.points_to is not None or s.cell in targets}
    others = sorted(
        (slot for slot in slots if slot.cell not in needed),
        key=lambda s: (s.cell not in changed, s.role is not Role.VARIABLE, s.value == "?"),
    )
    for count in range(min(len(others), height), -1, -1):
        kept = needed | {slot.cell for slot in others[:count]}
        yield [group._replace(slots=tuple(_keeping(group, kept))) for group in groups]


def _keeping(group: Group, kept: Container[Cell | None]) -> Iterator[Slot]:
    for stays, run in groupby(group.slots, key=lambda slot: slot.cell in kept):
        slots = list(run)
        if stays or len(slots) == 1:
            yield from slots
        else:
            count = sum(slot.hides or 1 for slot in slots)
            yield Slot(None, "", "", counted(count, "more cell"), Role.FOLD, hides=count)


def liveliest(rows: list[Text], height: int) -> list[Text]:
    """The heading, rows of cells with a change or a pointer, and then as many others as fit."""
    addresses = [row.plain.strip().partition(" ")[0] for row in rows]

    def dullness(index: int) -> int:
        plain = rows[index].plain
        if not addresses[index].isdecimal():
            return 4 if addresses[index] == "..." else 2
        marks = (span for span in rows[index].spans if span.style in _MARKS)
        if any(plain[span.start : span.end].strip() for span in marks):
            return 0
        return 1 if any(map(str.isdigit, plain.strip().partition(" ")[2])) else 3

    def drawn(kept: set[int]) -> list[Text]:
        shown = []
        for stays, run in groupby(range(len(rows)), key=kept.__contains__):
            indices = list(run)
            hidden = [addresses[n] for n in indices if addresses[n].isdecimal()]
            if stays:
                shown += [rows[n] for n in indices]
            elif height >= _LEAST_MARKED and (hidden or addresses[indices[0]] == "..."):
                shown.append(said("   ...", "fold"))
        return shown

    kept = {0}
    for index in sorted(range(1, len(rows)), key=dullness)[: 2 * height]:
        if len(drawn(kept | {index})) <= height:
            kept.add(index)
    return drawn(kept)[:height]
