"""The marks in pictures and lists, and the legends that say what they mean."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from rich.text import Text

from plrepl.views.arrows import DOT
from plrepl.views.screen import Viewport, aligned, flowed, joined, styled


class Mark(NamedTuple):
    sign: str
    style: str
    meaning: str
    pattern: str = ""  # finds it in a picture, whether that is in ASCII or not


NEW = Mark("(new)", "changed", "changed by the last move", r"\(new\)")
UNSET = Mark("?", "faint", "never assigned", r"\?")
STATIC_LINK = Mark("SL", "static_link", "static link (left)", r"\bSL\b|○[╮┤]|\bo[.+]")
DYNAMIC_LINK = Mark("DL", "dynamic_link", "dynamic link (right)", r"\bDL\b|╭○|\.o\b")
RETURN_ADDRESS = Mark("RA", "return_address", "return address", r"\bRA\b")
LINK_START = Mark(DOT, "none", "start of a link", r"○|\bo[.+] |\.o\b")
CELL = Mark("[9]", "none", "the cell at address 9", r" \[\d+\]=")
ADDRESS = Mark("&x", "none", "the address of x", r" &\w")
# A word of a grid has room for one character.
NEXT_WORD = Mark(">", "pointer", "next instruction")
OPERAND_WORD = Mark("@", "pointer", "its operand")
NEW_WORD = Mark("◆", "changed", NEW.meaning)
FREE_WORD = Mark("·", "free", "unused")

_EVERYWHERE = (
    NEXT_WORD,
    Mark("●", "breakpoint", "breakpoint"),
    Mark("▌", "pointer", "the current line, and its instructions"),
    NEW,
    UNSET,
    Mark("←", "pointer", "a register points here"),
    Mark("...", "fold", "something is left out"),
)
_IN_A_STACK = (
    STATIC_LINK._replace(meaning="static link: an arrow on the left"),
    DYNAMIC_LINK._replace(meaning="dynamic link, to the frame below: on the right"),
    RETURN_ADDRESS,
    LINK_START._replace(meaning="start of a link whose cell has no row"),
    CELL,
    ADDRESS,
)
_IN_A_GRID = (
    OPERAND_WORD._replace(meaning="the next instruction's operand"),
    NEW_WORD._replace(meaning=f"a word {NEW.meaning}"),
    FREE_WORD._replace(meaning="an unused word"),
)


def short_legend(marks: Iterable[Mark], viewport: Viewport) -> list[Text]:
    """The legend under a picture, in as few rows as it can take."""
    items = (joined((viewport.draw(m.sign), m.style), (f" {m.meaning}", "faint")) for m in marks)
    return flowed(items, viewport.width)


def legend_of(rows: Iterable[Text], viewport: Viewport) -> list[Text]:
    """The legend of the marks that some rows have."""
    drawn = "\n".join(row.plain for row in rows)
    marks = STATIC_LINK, DYNAMIC_LINK, RETURN_ADDRESS, LINK_START, UNSET, NEW, CELL, ADDRESS
    return short_legend((mark for mark in marks if re.search(mark.pattern, drawn)), viewport)


def legend_rows(viewport: Viewport) -> list[Text]:
    """Every mark of the full-screen view, one to a row, for its page of help."""
    marks = (*_EVERYWHERE, *_IN_A_STACK, *_IN_A_GRID)
    return aligned(
        [(styled(f" {viewport.draw(m.sign)}", m.style), styled(m.meaning)) for m in marks]
    )
