"""Draws a parse tree downwards, with the tokens in the order of the text.

    assignment
    ├─ designator → 'x'
    ├─ ':='
    └─ expression → sum → term → factor → '1'

A node's only child shares its row, since most of a tree is such chains.
"""

from collections.abc import Iterator
from typing import NamedTuple

from rich.text import Text

from plrepl.debugger.compilation import Leaf, Node
from plrepl.views.screen import Viewport, concat, join_lines, styled, wrap_lines

_INDENT = 3  # columns for each level


class _Chain(NamedTuple):
    """A node, its only child, that child's only child, and so on."""

    items: list[Node | Leaf]
    later_siblings: tuple[bool, ...]  # for each level down to this one, whether more follow it


def tree_view(root: Node, viewport: Viewport, *, numbered: bool) -> Text:
    """Draw a tree. With `numbered`, put each line's number beside its first token."""
    chains = list(_chains(root))
    lines = [chain.items[-1].line for chain in chains if isinstance(chain.items[-1], Leaf)]
    gutter = len(str(lines[-1])) + 2 if numbered else 0
    max_levels = max(viewport.width * 2 // 5 // _INDENT, 1)
    rows, line = [], None
    for items, later_siblings in chains:
        first, below = _branch_lines(later_siblings, max_levels, viewport)
        parts = _chain_rows(items, max(viewport.width - gutter - len(first), 4), viewport)
        number = ""
        if numbered and isinstance(leaf := items[-1], Leaf) and leaf.line != line:
            number, line = f"{leaf.line}  ", leaf.line
        rows.append(concat((number.rjust(gutter), "gutter"), (first, "faint"), parts[0]))
        rows += [concat(" " * gutter, (below, "faint"), part) for part in parts[1:]]
    legend = ["a → b: the only child of a is b. Tokens are in quotes."]
    if any(len(chain.later_siblings) > max_levels for chain in chains):
        legend.append("+N: this row belongs N levels further to the right.")
    rows += wrap_lines((styled(viewport.glyphs(text), "faint") for text in legend), viewport.width)
    return join_lines(rows)


def _chains(root: Node) -> Iterator[_Chain]:
    """Yield the chains from the top row down, without recursion, as a tree may be very deep."""
    pending = [_Chain([root], ())]
    while pending:
        items, later_siblings = chain = pending.pop()
        while isinstance(last := items[-1], Node) and len(last.children) == 1:
            items.append(last.children[0])
        yield chain
        if isinstance(last, Node):
            for index, child in enumerate(reversed(last.children)):
                pending.append(_Chain([child], (*later_siblings, index > 0)))


def _branch_lines(
    later_siblings: tuple[bool, ...], max_levels: int, viewport: Viewport
) -> tuple[str, str]:
    """Return the lines to the left of a chain's first row, and those for its other rows."""
    if not later_siblings:
        return "", ""
    hidden = (len(later_siblings) - 1) // max_levels * max_levels
    *outer, more = later_siblings[hidden:]
    left = f"+{hidden} " if hidden else ""
    left += "".join("│  " if continues else "   " for continues in outer)
    first, below = ("├─ ", "│  ") if more else ("└─ ", "   ")
    return viewport.glyphs(left + first), viewport.glyphs(left + below)


def _chain_rows(items: list[Node | Leaf], width: int, viewport: Viewport) -> list[Text]:
    """Draw a chain. If it is too long for one row, it continues below, starting with an arrow."""
    arrow = viewport.glyphs(" → "), "faint"
    stem = viewport.glyphs("│") if isinstance(items[-1], Node) else " "  # leads to the children
    rows = [_label(items[0])]
    for label in map(_label, items[1:]):
        if rows[-1].cell_len + len(arrow[0]) + label.cell_len <= width:
            rows[-1] = concat(rows[-1], arrow, label)
        else:
            rows.append(concat((stem, "faint"), arrow, label))
    return wrap_lines(rows, width)


def _label(item: Node | Leaf) -> Text:
    if isinstance(item, Node):
        return styled(item.rule, "code")
    quote = '"' if "'" in item.text else "'"
    return styled(quote + item.text + quote, "value")
