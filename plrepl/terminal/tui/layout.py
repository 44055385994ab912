"""Where the panes go. It depends on the room and the program, so a step never moves them."""

from enum import Enum
from typing import NamedTuple

GAP = 2  # columns between panes
_CODE_WIDTH = 26
_STACK_WIDTH = 38
_VALUES_WIDTH = 18  # the least for the variables
_GRID_WIDTH, _GRID_HEIGHT = 74, 15


class Pane(Enum):
    SOURCE = "source"
    CODE = "code"
    MACHINE = "machine"
    VARIABLES = "variables"
    OUTPUT = "output"


class Layout(Enum):
    ALL = "all the panes"
    SOURCE = "source, variables and output"
    MACHINE = "source and machine"
    CODE = "source and code"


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


def arrange(room: Box, needs: Needs, layout: Layout = Layout.ALL, zoom: Pane | None = None) -> Plan:
    """A pane of one row has its title beside it, and not above."""
    if zoom is Pane.SOURCE or (zoom is None and (room.width < 44 or room.height < 8)):
        return {Pane.SOURCE: room}
    if zoom:
        line, rest = room.cut_top(2 if room.height >= 6 else 0)
        return {Pane.SOURCE: line, zoom: rest}
    if layout is Layout.SOURCE:
        return _source_and_values(room, needs)
    if layout is Layout.MACHINE:
        return _source_and_machine(room, needs)
    if layout is Layout.CODE:
        return _source_and_code(room, needs)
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
    room, output = room.cut_bottom(1)
    if needs.grid:
        above, machine = room.cut_bottom(min(_GRID_HEIGHT, room.height * 4 // 9))
        source, right = above.cut_right(min(_CODE_WIDTH + 2, room.width * 2 // 5))
        code, variables = right.cut_top(right.height // 2)
    elif room.width >= 76:
        left, machine = room.cut_right(min(_STACK_WIDTH, room.width * 15 // 32))
        source, below = left.cut_top(min(needs.source_height, room.height * 2 // 3))
        code, variables = below.cut_right(_VALUES_WIDTH)
    else:
        above, below = room.cut_top(room.height // 2)
        source, variables = above.cut_right(min(_VALUES_WIDTH, room.width // 3))
        code, machine = below.cut_left(room.width * 2 // 5)
    return dict(zip(Pane, (source, code, machine, variables, output), strict=True))


def _source_and_values(room: Box, needs: Needs) -> Plan:
    """The variables and the output stand beside the source, unless that would cut its lines."""
    spare = room.width - needs.source_width - GAP
    if spare >= _VALUES_WIDTH:
        source, values = room.cut_right(min(spare, max(room.width // 3, _VALUES_WIDTH)))
        variables, output = values.cut_bottom(values.height * 2 // 5)
    else:
        source, values = room.cut_top(min(needs.source_height, room.height * 2 // 3))
        variables, output = values.cut_left(values.width * 3 // 5)
    return {Pane.SOURCE: source, Pane.VARIABLES: variables, Pane.OUTPUT: output}


def _source_and_machine(room: Box, needs: Needs) -> Plan:
    room, output = room.cut_bottom(1)
    if needs.grid and room.width >= _GRID_WIDTH + GAP + needs.source_width:
        source, machine = room.cut_right(_GRID_WIDTH)
    elif needs.grid or room.width < 76:
        source, machine = room.cut_bottom(min(_GRID_HEIGHT, room.height * 2 // 3))
    else:
        source, machine = room.cut_right(max(_STACK_WIDTH, room.width * 2 // 5))
    return {Pane.SOURCE: source, Pane.MACHINE: machine, Pane.OUTPUT: output}


def _source_and_code(room: Box, needs: Needs) -> Plan:
    room, output = room.cut_bottom(1)
    spare = room.width - needs.source_width - GAP
    source, code = room.cut_right(min(max(spare, _CODE_WIDTH), room.width * 2 // 5))
    return {Pane.SOURCE: source, Pane.CODE: code, Pane.OUTPUT: output}
