"""Draws a machine's picture, whatever its shape, to fit a pane or the screen."""

from collections.abc import Callable, Sequence

from rich.text import Text

from plrepl.languages.inspecting.pictures import Picture, Shape, SlotGroup, SlotRole
from plrepl.views.grid import grid_rows
from plrepl.views.marks import legend_for_rows
from plrepl.views.screen import Viewport, join_lines, side_by_side, styled
from plrepl.views.slots import MIN_WIDE_COLUMNS, CellSet, slot_rows
from plrepl.views.stack import stack_rows

_PROMPT_ROWS = 3  # of a screen: the command, the next prompt and its toolbar
_MAX_PIPED_FRAMES = 15
_COLUMN_GAP = 3
_DRAW_BY_SHAPE = {Shape.STACK: stack_rows, Shape.GRID: grid_rows}

MakePicture = Callable[[int], Picture]  # makes the picture for a number of rows, as inspectors do


def picture_rows(make_picture: MakePicture, changed: CellSet, viewport: Viewport) -> list[Text]:
    """Draw a picture in at most `viewport.height` rows. They are cached, so do not change them."""
    # One row is for a column's heading or a stack's border.
    picture = make_picture(max(viewport.height - 1, 1))
    if picture.shape is Shape.COLUMNS:
        return _fit_columns(picture.groups, changed, viewport)
    return _DRAW_BY_SHAPE[picture.shape](picture, changed, viewport, viewport.height)


def picture_view(make_picture: MakePicture, changed: CellSet, viewport: Viewport) -> Text:
    """Draw a picture and its legend at the prompt. On a terminal they fit the screen."""
    picture = make_picture(_MAX_PIPED_FRAMES if viewport.piped else viewport.height)
    # Making the picture of a stack visits every frame, so that is done only once.
    is_stack = picture.shape is Shape.STACK
    if viewport.piped:
        picture = picture if is_stack else make_picture(viewport.height)
        return unfolded_view(picture, changed, viewport)
    # The legend depends on what is drawn, and takes rows from it.
    max_rows = viewport.height - _PROMPT_ROWS
    for height in range(max(max_rows, 1), 0, -1):
        pane = viewport._replace(height=height)
        if is_stack:
            rows = stack_rows(picture, changed, pane, height)
        else:
            rows = picture_rows(make_picture, changed, pane)
        legend = _legend(picture, rows, viewport)
        if len(rows) + len(legend) <= max_rows:
            break
    return join_lines([*map(Text.copy, rows), *legend], viewport.width)


def unfolded_view(picture: Picture, changed: CellSet, viewport: Viewport) -> Text:
    """Draw a picture and its legend, without folding anything."""
    if picture.shape is Shape.COLUMNS:
        rows = _column_rows(picture.groups, changed, viewport)
    else:
        rows = _DRAW_BY_SHAPE[picture.shape](picture, changed, viewport, None)
    return join_lines([*map(Text.copy, rows), *_legend(picture, rows, viewport)], viewport.width)


def _legend(picture: Picture, rows: list[Text], viewport: Viewport) -> list[Text]:
    # A grid has its own legend.
    return [] if picture.shape is Shape.GRID else legend_for_rows(rows, viewport)


# ---- Columns


def _fit_columns(groups: Sequence[SlotGroup], changed: CellSet, viewport: Viewport) -> list[Text]:
    """Draw the columns. If they would be too high, narrow them so that all fit side by side."""
    rows = _column_rows(groups, changed, viewport)
    if len(rows) <= viewport.height:
        return rows
    max_width, height = viewport.width, max(viewport.height - 1, 1)
    groups = tuple(_cut_to_height(group, height) for group in groups)
    viewport = viewport._replace(width=min(viewport.width, MIN_WIDE_COLUMNS - 1))
    widths = [max(row.cell_len for row in _column(group, changed, viewport)) for group in groups]
    while sum(widths) + _COLUMN_GAP * (len(widths) - 1) > max_width and max(widths) > 4:
        widths[widths.index(max(widths))] -= 1
    rows = []
    for group, width in zip(groups, widths, strict=True):
        column = _column(group, changed, viewport, width)
        rows = side_by_side(rows, column, _COLUMN_GAP) if rows else column
    return rows[-viewport.height :]


def _cut_to_height(group: SlotGroup, height: int) -> SlotGroup:
    """Cut a column to `height` rows, removing first the rows that say how much is folded."""
    slots = list(group.slots)
    folds = [slot for slot in slots if slot.role is SlotRole.FOLD]
    for fold in folds[: max(len(slots) - height, 0)]:
        slots.remove(fold)
    return group._replace(slots=tuple(slots[-height:]))


def _column_rows(groups: Sequence[SlotGroup], changed: CellSet, viewport: Viewport) -> list[Text]:
    """Draw the columns side by side as far as they fit, and the rest underneath."""
    finished: list[Text] = []
    current: list[Text] = []
    for group in groups:
        column = _column(group, changed, viewport, viewport.width)
        wider = side_by_side(current, column, _COLUMN_GAP) if current else column
        if current and max(row.cell_len for row in wider) > viewport.width:
            finished, wider = [*finished, *current, Text()], column
        current = wider
    return finished + current


def _column(
    group: SlotGroup, changed: CellSet, viewport: Viewport, room: int | None = None
) -> list[Text]:
    rows = slot_rows(group.slots, changed, viewport, room) or [styled("(empty)", "faint")]
    title = styled(group.title + " " if group.title else "", "title")
    rule = "─" * (max(row.cell_len for row in rows) - title.cell_len)
    return [title.append(viewport.glyphs(rule), "faint"), *rows]
