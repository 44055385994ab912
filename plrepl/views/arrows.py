"""Draws arrows down the side of a picture, from one row to another.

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
_MAX_LANE_WIDTH = 3  # a line, a dot and a space
_MIRRORED = str.maketrans("╯╮┤╰╭├◀", "╰╭├╯╮┤▶")


class Arrow(NamedTuple):
    start: int  # a row
    end: int  # a lower row
    from_dot: bool = False


class Margin(NamedTuple):
    """The strip beside a picture in which its arrows are drawn."""

    rows: list[str]  # all of one width
    starts: set[int]  # the rows whose arrows were drawn


@lru_cache(maxsize=64)
def draw_arrows(
    arrows: tuple[Arrow, ...], height: int, max_width: int, gap: int, *, left: bool
) -> Margin:
    """Draw the arrows in a margin. The first is always drawn, and the others if they fit.

    Columns count from the border, and the first `gap` of them have no vertical lines.
    """
    by_end: dict[int, list[Arrow]] = {}
    for arrow in arrows:
        by_end.setdefault(arrow.end, []).append(arrow)
    canvas: list[dict[int, str]] = [{} for _ in range(height)]
    first_free = [gap] * height  # each row's first column that is outside the lines so far
    starts: set[int] = set()
    # Arrows that end higher go inside. So in a stack whose links are intact, none cross.
    for end, group in sorted(by_end.items()):
        top = min(arrow.start for arrow in group)
        column = max(first_free[top : end + 1])
        reserved = _MAX_LANE_WIDTH if end < arrows[0].end else 0  # for the first arrow
        if end != arrows[0].end and column + 2 + reserved > max_width:
            continue
        _draw_group(canvas, group, top, column)
        first_free[top : end + 1] = [column + 2] * (end + 1 - top)
        for arrow in group:
            first_free[arrow.start] += 1 if arrow.from_dot else 0
            starts.add(arrow.start)
    width = max((max(row) + 1 for row in canvas if row), default=0)
    rows = ["".join(row.get(column, " ") for column in range(width)) for row in canvas]
    return Margin([row[::-1].translate(_MIRRORED) for row in rows] if left else rows, starts)


def _draw_group(canvas: list[dict[int, str]], group: list[Arrow], top: int, column: int) -> None:
    """Draw arrows that share an end, as they look on the picture's right."""
    end = group[0].end
    for row in range(top, end):
        canvas[row][column] = "│"
    canvas[end].update({**dict.fromkeys(range(column), "─"), 0: "◀", column: "╯"})
    for arrow in group:
        start_row = canvas[arrow.start]
        if arrow.from_dot:
            start_row.update({column: "╭" if arrow.start == top else "├", column + 1: DOT})
        else:
            start_row[column] = "╮" if arrow.start == top else "┤"
            for inner in range(column):
                start_row.setdefault(inner, "─")
