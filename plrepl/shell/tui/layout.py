"""Where the panes go. It depends on the room and the program, so a step never moves them."""

from enum import Enum
from typing import NamedTuple

GAP = 2  # columns between panes
_CODE_WIDTH = 26
_STACK_WIDTH = 38
_GRID_WIDTH, _GRID_HEIGHT = 74, 15


class Pane(Enum):
    SOURCE = "source"
    CODE = "code"
    MACHINE = "machine"
    VARIABLES = "variables"
    OUTPUT = "output"


class Box(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    def cut_top(self, rows: int) -> tuple["Box", "Box"]:
        """The first `rows` rows, and the rest."""
        rows = min(max(rows, 0), self.height)
        rest = self._replace(y=self.y + rows, height=self.height - rows)
        return self._replace(height=rows), rest

    def cut_bottom(self, rows: int) -> tuple["Box", "Box"]:
        """The rest, and the last `rows` rows."""
        return self.cut_top(self.height - rows)

    def cut_left(self, columns: int) -> tuple["Box", "Box"]:
        """The first `columns` columns, and the rest, with a gap between them."""
        rest = self._replace(x=self.x + columns + GAP, width=self.width - columns - GAP)
        return self._replace(width=columns), rest

    def cut_right(self, columns: int) -> tuple["Box", "Box"]:
        return self.cut_left(self.width - columns - GAP)


class Needs(NamedTuple):
    source_width: int
    source_height: int
    grid: bool  # the machine's picture is wide, and not tall


Plan = dict[Pane, Box]


def arrange(room: Box, needs: Needs, zoom: Pane | None = None) -> Plan:
    """A pane of one row has its title beside it, and not above."""
    if zoom is Pane.SOURCE or (zoom is None and (room.width < 44 or room.height < 8)):
        return {Pane.SOURCE: room}
    if zoom:
        line, rest = room.cut_top(2 if room.height >= 6 else 0)
        return {Pane.SOURCE: line, zoom: rest}
    if room.width >= 100 and room.height >= 20:
        return _over_grid(room, needs) if needs.grid else _beside_stack(room, needs)
    return _compact(room, needs)


def _beside_stack(room: Box, needs: Needs) -> Plan:
    left, machine = room.cut_right(max(_STACK_WIDTH, room.width * 5 // 16))
    if needs.source_width + GAP + _CODE_WIDTH <= left.width:
        spare = left.width - needs.source_width - GAP - _CODE_WIDTH
        left, code = left.cut_right(_CODE_WIDTH + spare // 3)
        source, below = left.cut_top(min(needs.source_height, room.height * 3 // 4))
        variables, output = below.cut_left(below.width * 3 // 5)
    else:
        source, below = left.cut_top(min(needs.source_height, room.height * 4 // 7))
        code, values = below.cut_left(below.width // 2)
        variables, output = values.cut_bottom(values.height * 2 // 5)
    return dict(zip(Pane, (source, code, machine, variables, output), strict=True))


def _over_grid(room: Box, needs: Needs) -> Plan:
    above, below = room.cut_bottom(min(_GRID_HEIGHT, room.height * 3 // 5))
    source, code = above.cut_left(min(_GRID_WIDTH, room.width - _CODE_WIDTH - 4))
    machine, values = below.cut_left(_GRID_WIDTH)
    variables, output = values.cut_bottom(values.height // 2)
    return dict(zip(Pane, (source, code, machine, variables, output), strict=True))


def _compact(room: Box, needs: Needs) -> Plan:
    room, strips = room.cut_bottom(2)
    variables, output = strips.cut_top(1)
    if needs.grid:
        above, machine = room.cut_bottom(min(_GRID_HEIGHT, room.height * 4 // 7))
        source, code = above.cut_right(min(_CODE_WIDTH + 2, room.width // 2))
    elif room.width >= 76:
        left, machine = room.cut_right(min(_STACK_WIDTH, room.width * 15 // 32))
        source, code = left.cut_top(min(needs.source_height, (room.height + 1) // 2))
    else:
        source, below = room.cut_top(min(needs.source_height, room.height * 3 // 8))
        code, machine = below.cut_left(room.width * 2 // 5)
    return dict(zip(Pane, (source, code, machine, variables, output), strict=True))
