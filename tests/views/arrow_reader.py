"""Reads a drawn stack as a person would: by its characters alone, with no colours."""

import re
from typing import NamedTuple

UP, DOWN, LEFT, RIGHT = (-1, 0), (1, 0), (0, -1), (0, 1)
_DIRECTIONS = {
    **dict.fromkeys("│|", (UP, DOWN)),
    **dict.fromkeys("─-", (LEFT, RIGHT)),
    **dict.fromkeys("╭", (DOWN, RIGHT)),
    **dict.fromkeys("╮", (DOWN, LEFT)),
    **dict.fromkeys("╰", (UP, RIGHT)),
    **dict.fromkeys("╯", (UP, LEFT)),
    **dict.fromkeys("├", (UP, DOWN, RIGHT)),
    **dict.fromkeys("┤", (UP, DOWN, LEFT)),
    # An ASCII corner or junction might join whatever is beside it.
    **dict.fromkeys("┬.", (DOWN, LEFT, RIGHT)),
    **dict.fromkeys("┴'", (UP, LEFT, RIGHT)),
    **dict.fromkeys("┼+", (UP, DOWN, LEFT, RIGHT)),
    **dict.fromkeys("○o▶>◀<", (LEFT, RIGHT)),
}
_HEADS, _DOTS = "▶>◀<", "○o"


class DrawnArrow(NamedTuple):
    side: str  # "SL" on the left, "DL" on the right
    start: int  # a row
    ends: list[int]  # the rows of all the heads that its line is joined to


class Drawing:
    def __init__(self, text):
        rows = text.split("\n")
        top = next(n for n, row in enumerate(rows) if re.search(r"[╭.][─-] \w", row))
        self.left = re.search(r"[╭.][─-] \w", rows[top]).start()
        self.right = (
            re.compile(r"[─\- ][╮.]( dynamic| +[╭.][○o])? *$").search(rows[top]).start() + 1
        )
        self.rows = []
        for row in rows[top:]:
            if row[self.left : self.left + 1] not in tuple("╭├┤│.+|") or "static link" in row:
                break
            self.rows.append(re.sub(r"^ *static | dynamic *$", lambda m: " " * len(m[0]), row))

    def inside(self, row):
        return self.rows[row][self.left + 1 : self.right]

    def title(self, row):
        """The name of the frame that starts at a row, if one does."""
        found = re.match(r"[─-] (\w+)", self.inside(row))
        return found and found[1]

    def folded(self, row):
        """How many frames a row stands for, if it is a fold."""
        found = re.match(r" \.\.\. ([\d,]+) more f", self.inside(row))
        return int(found[1].replace(",", "")) if found else 0

    def frames(self):
        """For each row, the index of its frame, counting from the innermost. None for a fold."""
        indices, index = [], -1
        for row in range(len(self.rows)):
            index += self.folded(row) or bool(self.title(row))
            indices.append(None if self.folded(row) else index)
        return indices

    def arrows(self):
        """Follow each line from where it starts. Every piece of line must belong to one."""
        found, seen = [], set()
        for row, text in enumerate(self.rows):
            for side, columns, border in (
                ("SL", range(self.left), self.left - 1),
                ("DL", range(self.right + 1, len(text)), self.right + 1),
            ):
                for column in columns:
                    sign = text[column]
                    if sign in _DOTS or (column == border and sign in "─-"):
                        line = self._line((row, column))
                        ends = sorted(r for r, c in line if self._at((r, c)) in _HEADS)
                        found.append(DrawnArrow(side, row, ends))
                        seen |= line
        places = ((r, c) for r, text in enumerate(self.rows) for c in range(len(text)))
        assert {place for place in places if self._at(place) != " "} == seen, "an extra line"
        return found

    def _at(self, place):
        row, column = place
        if not 0 <= row < len(self.rows) or column < 0 or self.left <= column <= self.right:
            return " "
        return self.rows[row][column : column + 1] or " "

    def _line(self, start):
        line, pending = {start}, [start]
        while pending:
            row, column = pending.pop()
            for down, right in _DIRECTIONS[self._at((row, column))]:
                place = row + down, column + right
                beyond = row, column + 2 * right
                if right and self._at(place) in "│|" and self._at(beyond) in "─-":
                    place = beyond  # it passes behind an upright line
                if place not in line and (-down, -right) in _DIRECTIONS.get(self._at(place), ()):
                    line.add(place)
                    pending.append(place)
        return line
