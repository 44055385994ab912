"""Defines the marks in pictures and lists, and draws the legends that explain them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from rich.text import Text

from plrepl.views.arrows import DOT
from plrepl.views.screen import Viewport, align_columns, concat, fill_rows, styled


class LegendMark(NamedTuple):
    sign: str
    style: str
    meaning: str
    pattern: str = ""  # a regular expression that finds it in a picture, in Unicode or ASCII


NEW = LegendMark("(new)", "changed", "changed by the last move", r"\(new\)")
UNSET = LegendMark("?", "faint", "never assigned", r"\?")
STATIC_LINK = LegendMark("SL", "static_link", "static link (left)", r"\bSL\b|○[╮┤]|\bo[.+]")
DYNAMIC_LINK = LegendMark("DL", "dynamic_link", "dynamic link (right)", r"\bDL\b|╭○|\.o\b")
RETURN_ADDRESS = LegendMark("RA", "return_address", "return address", r"\bRA\b")
LINK_START = LegendMark(DOT, "none", "start of a link", r"○|\bo[.+] |\.o\b")
CELL = LegendMark("[9]", "none", "the cell at address 9", r" \[\d+\]=")
ADDRESS = LegendMark("&x", "none", "the address of x", r" &\w")
# A word in a grid has room for a mark of only one character.
NEXT_WORD = LegendMark(">", "pointer", "next instruction")
OPERAND_WORD = LegendMark("@", "pointer", "its operand")
NEW_WORD = LegendMark("◆", "changed", NEW.meaning)
FREE_WORD = LegendMark("·", "free", "unused")

_ALL_MARKS = (
    NEXT_WORD,
    LegendMark("●", "breakpoint", "breakpoint"),
    LegendMark("▌", "pointer", "the current line, and its instructions"),
    NEW,
    UNSET,
    LegendMark("←", "pointer", "a register points here"),
    LegendMark("...", "fold", "something is left out"),
    # In a stack
    STATIC_LINK._replace(meaning="static link: an arrow on the left"),
    DYNAMIC_LINK._replace(meaning="dynamic link, to the frame below: on the right"),
    RETURN_ADDRESS,
    LINK_START._replace(meaning="start of a link whose cell has no row"),
    CELL,
    ADDRESS,
    # In a grid
    OPERAND_WORD._replace(meaning="the next instruction's operand"),
    NEW_WORD._replace(meaning=f"a word {NEW.meaning}"),
    FREE_WORD._replace(meaning="an unused word"),
)


def short_legend(marks: Iterable[LegendMark], viewport: Viewport) -> list[Text]:
    """Draw a legend for under a picture, in as few rows as possible."""
    items = (concat((viewport.glyphs(m.sign), m.style), (f" {m.meaning}", "faint")) for m in marks)
    return fill_rows(items, viewport.width)


def legend_for_rows(rows: Iterable[Text], viewport: Viewport) -> list[Text]:
    """Draw a legend of the marks that appear in `rows`."""
    drawn = "\n".join(row.plain for row in rows)
    marks = STATIC_LINK, DYNAMIC_LINK, RETURN_ADDRESS, LINK_START, UNSET, NEW, CELL, ADDRESS
    return short_legend((mark for mark in marks if re.search(mark.pattern, drawn)), viewport)


def legend_rows(viewport: Viewport) -> list[Text]:
    """Draw a legend of all marks, one in each row, for the full-screen view's help."""
    rows = [(styled(f" {viewport.glyphs(m.sign)}", m.style), styled(m.meaning)) for m in _ALL_MARKS]
    return align_columns(rows)
