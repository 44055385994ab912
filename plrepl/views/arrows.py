"""Routes arrows down the side of a picture, from row to row.

An arrow normally starts at the picture's border. Where one row is both the end of an arrow and the
start of another, they would touch. So an arrow can start at a dot instead, outside the other:

    ╭──┤ from the border         ○╮     from a dot
    ╰─▶│                      ○╮  ╰─▶
                               ╰────▶

Arrows join only if they have the same end. Where two others must cross, the vertical line is drawn
whole and the horizontal one passes behind it.
"""

from functools import lru_cache
from typing import NamedTuple

DOT = "○"
_LANE_WIDTH = 3  # at most: a line, a dot and a space
_MIRRORED = str.maketrans("╯╮┤╰╭├◀", "╰╭├╯╮┤▶")


class Arrow(NamedTuple):
    start: int  # a row
    end: int  # a lower row
    from_dot: bool = False


class Margin(NamedTuple):
    rows: list[str]  # all of one width
    starts: set[int]  # the rows whose arrows there was room for


@lru_cache(maxsize=64)
def route(arrows: tuple[Arrow, ...], height: int, room: int, nearest: int, *, left: bool) -> Margin:
    """Draw the arrows in `room` columns. The first is always drawn, and the others if they fit.

    Columns count from the border, and `nearest` is the first in which a line may run down.
    """
    by_end: dict[int, list[Arrow]] = {}
    for arrow in arrows:
        by_end.setdefault(arrow.end, []).append(arrow)
    squares: list[dict[int, str]] = [{} for _ in range(height)]
    free = [nearest] * height  # each row's first column that is clear of the lines so far
    starts: set[int] = set()
    # Arrows that end higher go inside. So in a stack whose links are intact, none cross.
    for end, group in sorted(by_end.items()):
        first = min(arrow.start for arrow in group)
        column = max(free[first : end + 1])
        spare = _LANE_WIDTH if end < arrows[0].end else 0
        if end != arrows[0].end and column + 2 + spare > room:
            continue
        _draw(squares, group, first, column)
        free[first : end + 1] = [column + 2] * (end + 1 - first)
        for arrow in group:
            free[arrow.start] += 1 if arrow.from_dot else 0
            starts.add(arrow.start)
    width = max((max(row) + 1 for row in squares if row), default=0)
    rows = ["".join(row.get(column, " ") for column in range(width)) for row in squares]
    return Margin([row[::-1].translate(_MIRRORED) for row in rows] if left else rows, starts)


def _draw(squares: list[dict[int, str]], group: list[Arrow], first: int, column: int) -> None:
    """Draw arrows that share an end, as they look on the picture's right."""
    end = group[0].end
    for row in range(first, end):
        squares[row][column] = "│"
    squares[end].update({**dict.fromkeys(range(column), "─"), 0: "◀", column: "╯"})
    for arrow in group:
        square = squares[arrow.start]
        if arrow.from_dot:
            square.update({column: "╭" if arrow.start == first else "├", column + 1: DOT})
        else:
            square[column] = "╮" if arrow.start == first else "┤"
            for inner in range(column):
                square.setdefault(inner, "─")
