"""Draws a machine's picture, whatever its shape."""

from collections.abc import Container

from rich.text import Text

from plrepl.languages.pictures import Group, Picture, Shape
from plrepl.machines.protocol import Cell
from plrepl.views.grid import grid_rows
from plrepl.views.screen import Look, beside, said, stacked
from plrepl.views.slots import slot_rows
from plrepl.views.stack import stack_rows


def picture_rows(picture: Picture, changed: Container[Cell], look: Look) -> list[Text]:
    draw = {Shape.STACK: stack_rows, Shape.GRID: grid_rows, Shape.COLUMNS: _column_rows}
    return draw[picture.shape](picture, changed, look)


def picture_view(picture: Picture, changed: Container[Cell], look: Look) -> Text:
    return stacked(picture_rows(picture, changed, look), look.width)


def _column_rows(picture: Picture, changed: Container[Cell], look: Look) -> list[Text]:
    """Side by side as far as there is room, and then underneath."""
    finished: list[Text] = []
    band: list[Text] = []
    for group in picture.groups:
        column = _column(group, changed, look)
        joined = beside(band, column) if band else column
        if band and max(row.cell_len for row in joined) > look.width:
            finished, joined = [*finished, *band, Text()], column
        band = joined
    return finished + band


def _column(group: Group, changed: Container[Cell], look: Look) -> list[Text]:
    rows = slot_rows(group.slots, changed, look) or [said("(empty)", "faint")]
    for row in rows:
        row.rstrip()
    title = said(group.title + " " if group.title else "", "title")
    rule = "─" * (max(row.cell_len for row in rows) - title.cell_len)
    return [title.append(look.draw(rule), "faint"), *rows]
