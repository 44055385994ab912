"""A lecture's Markdown as a tree of elements. Raw HTML stays text, and nothing is fetched."""

import re
from collections.abc import Iterator
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from plrepl.common.text import printable

# Text, or an element: its tag, its one attribute, and its children.
Node = str | tuple[str, str, tuple["Node", ...]]

_FOLLOWABLE = re.compile(r"https?://|mailto:", re.IGNORECASE)
_SPACES = str.maketrans("\xa0\u3000", "  ")  # from a word processor, or an input method
_DEEPEST = 40


def prose_nodes(markdown: str) -> tuple[Node, ...]:
    try:
        return _children(SyntaxTreeNode(_parser().parse(markdown.translate(_SPACES))), 0)
    except RecursionError:
        return (("p", "", (printable(markdown),)),)


@cache
def _parser() -> MarkdownIt:
    return MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])


def _children(node: SyntaxTreeNode, depth: int) -> tuple[Node, ...]:
    if depth > _DEEPEST:
        raise RecursionError
    return tuple(made for child in node.children for made in _nodes(child, depth + 1))


def _nodes(node: SyntaxTreeNode, depth: int) -> Iterator[Node]:
    match node.type:
        case "text" | "text_special":
            yield printable(node.content)
        case "softbreak":
            yield " "
        case "code_inline":
            yield "code", "", (printable(node.content),)
        case "fence" | "code_block":
            yield "pre", "", (printable(node.content.removesuffix("\n")),)
        case "link" | "image":
            # A picture would be fetched, so it becomes a link to itself.
            target = str(node.attrs.get("href") or node.attrs.get("src") or "")
            label = _children(node, depth) or (target,)
            yield from [("a", target, label)] if _FOLLOWABLE.match(target) else label
        case _ if node.type == "inline" or node.hidden:
            yield from _children(node, depth)
        case _:
            yield node.tag, str(node.attrs.get("start", "")), _children(node, depth)
