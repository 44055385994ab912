"""Places the panes. Only the screen's size and the program matter, so a step never moves them."""

from enum import Enum
from typing import NamedTuple

_GAP = 2  # columns between panes
_CODE_WIDTH = 26
_STACK_WIDTH = 38
_MIN_VARIABLES_WIDTH = 18
_GRID_WIDTH, _GRID_HEIGHT = 74, 15


class Pane(Enum):
    SOURCE = "source"
    CODE = "code"
    MACHINE = "machine"
    VARIABLES = "variables"
    OUTPUT = "output"


class PaneLayout(Enum):
    ALL = "all the panes"
    SOURCE = "source, variables and output"
    MACHINE = "source and machine"
    CODE = "source and code"


class Box(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    def split_top(self, rows: int) -> tuple["Box", "Box"]:
        """Return the first `rows` rows, and the rest."""
        rows = min(max(rows, 0), self.height)
        rest = self._replace(y=self.y + rows, height=self.height - rows)
        return self._replace(height=rows), rest

    def split_bottom(self, rows: int) -> tuple["Box", "Box"]:
        """Return the rest, and the last `rows` rows."""
        return self.split_top(self.height - rows)

    def split_left(self, columns: int) -> tuple["Box", "Box"]:
        """Return the first `columns` columns, and the rest, with a gap between them."""
        rest = self._replace(x=self.x + columns + _GAP, width=self.width - columns - _GAP)
        return self._replace(width=columns), rest

    def split_right(self, columns: int) -> tuple["Box", "Box"]:
        return self.split_left(self.width - columns - _GAP)


class SizeHints(NamedTuple):
    source_width: int
    source_height: int
    has_grid: bool  # the machine's picture is a wide grid, and not a tall stack


PaneBoxes = dict[Pane, Box]


def arrange_panes(area: Box, sizes: SizeHints, layout: PaneLayout, zoom: Pane | None) -> PaneBoxes:
    """Return the box of each visible pane. A zoomed pane has the current source line above it."""
    if zoom is Pane.SOURCE or (zoom is None and (area.width < 44 or area.height < 8)):
        return {Pane.SOURCE: area}
    if zoom:
        source, rest = area.split_top(2 if area.height >= 6 else 0)
        return {Pane.SOURCE: source, zoom: rest}
    if layout is PaneLayout.SOURCE:
        return _source_and_variables(area, sizes)
    if layout is PaneLayout.MACHINE:
        return _source_and_machine(area, sizes)
    if layout is PaneLayout.CODE:
        return _source_and_code(area, sizes)
    if area.width >= 100 and area.height >= 20:
        return _all_with_grid(area, sizes) if sizes.has_grid else _all_with_stack(area, sizes)
    return _all_compact(area, sizes)


def _all_with_stack(area: Box, sizes: SizeHints) -> PaneBoxes:
    left, machine = area.split_right(max(_STACK_WIDTH, area.width * 5 // 16))
    spare = left.width - sizes.source_width - _GAP - _CODE_WIDTH
    if spare >= 0:
        left, code = left.split_right(_CODE_WIDTH + spare // 3)
        source, below = left.split_top(min(sizes.source_height, area.height * 3 // 4))
        variables, output = below.split_left(below.width * 3 // 5)
    else:
        source, below = left.split_top(min(sizes.source_height, area.height * 4 // 7))
        code, values = below.split_left(below.width // 2)
        variables, output = values.split_bottom(values.height * 2 // 5)
    return dict(zip(Pane, (source, code, machine, variables, output), strict=True))


def _all_with_grid(area: Box, sizes: SizeHints) -> PaneBoxes:
    above, below = area.split_bottom(min(_GRID_HEIGHT, area.height * 3 // 5))
    source, code = above.split_left(min(_GRID_WIDTH, area.width - _CODE_WIDTH - 4))
    machine, values = below.split_left(_GRID_WIDTH)
    variables, output = values.split_bottom(values.height // 2)
    return dict(zip(Pane, (source, code, machine, variables, output), strict=True))


def _all_compact(area: Box, sizes: SizeHints) -> PaneBoxes:
    area, output = area.split_bottom(1)
    if sizes.has_grid:
        above, machine = area.split_bottom(min(_GRID_HEIGHT, area.height * 4 // 9))
        source, right = above.split_right(min(_CODE_WIDTH + 2, area.width * 2 // 5))
        code, variables = right.split_top(right.height // 2)
    elif area.width >= 76:
        left, machine = area.split_right(min(_STACK_WIDTH, area.width * 15 // 32))
        source, below = left.split_top(min(sizes.source_height, area.height * 2 // 3))
        code, variables = below.split_right(_MIN_VARIABLES_WIDTH)
    else:
        above, below = area.split_top(area.height // 2)
        source, variables = above.split_right(min(_MIN_VARIABLES_WIDTH, area.width // 3))
        code, machine = below.split_left(area.width * 2 // 5)
    return dict(zip(Pane, (source, code, machine, variables, output), strict=True))


def _source_and_variables(area: Box, sizes: SizeHints) -> PaneBoxes:
    """Put the variables and the output beside the source, unless that would cut its lines off."""
    spare = area.width - sizes.source_width - _GAP
    if spare >= _MIN_VARIABLES_WIDTH:
        source, values = area.split_right(min(spare, max(area.width // 3, _MIN_VARIABLES_WIDTH)))
        variables, output = values.split_bottom(values.height * 2 // 5)
    else:
        source, values = area.split_top(min(sizes.source_height, area.height * 2 // 3))
        variables, output = values.split_left(values.width * 3 // 5)
    return {Pane.SOURCE: source, Pane.VARIABLES: variables, Pane.OUTPUT: output}


def _source_and_machine(area: Box, sizes: SizeHints) -> PaneBoxes:
    area, output = area.split_bottom(1)
    if sizes.has_grid and area.width >= _GRID_WIDTH + _GAP + sizes.source_width:
        source, machine = area.split_right(_GRID_WIDTH)
    elif sizes.has_grid or area.width < 76:
        source, machine = area.split_bottom(min(_GRID_HEIGHT, area.height * 2 // 3))
    else:
        source, machine = area.split_right(max(_STACK_WIDTH, area.width * 2 // 5))
    return {Pane.SOURCE: source, Pane.MACHINE: machine, Pane.OUTPUT: output}


def _source_and_code(area: Box, sizes: SizeHints) -> PaneBoxes:
    area, output = area.split_bottom(1)
    spare = area.width - sizes.source_width - _GAP
    source, code = area.split_right(min(max(spare, _CODE_WIDTH), area.width * 2 // 5))
    return {Pane.SOURCE: source, Pane.CODE: code, Pane.OUTPUT: output}
