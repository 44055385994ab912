"""Converts Markdown to a tree of elements. Raw HTML stays text, and nothing is fetched."""

import re
from collections.abc import Iterator

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from plrepl.common.text import escape_controls

# Text, or an element: its tag, its one attribute, and its children.
ProseNode = str | tuple[str, str, tuple["ProseNode", ...]]

_PARSER = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
_SAFE_LINK = re.compile(r"https?://|mailto:", re.IGNORECASE)
_SPACES = str.maketrans("\xa0\u3000", "  ")  # from a word processor, or an input method
_MAX_DEPTH = 40


def prose_nodes(markdown: str) -> tuple[ProseNode, ...]:
    try:
        return _convert_children(SyntaxTreeNode(_PARSER.parse(markdown.translate(_SPACES))), 0)
    except RecursionError:
        return (("p", "", (escape_controls(markdown),)),)


def _convert_children(node: SyntaxTreeNode, depth: int) -> tuple[ProseNode, ...]:
    if depth > _MAX_DEPTH:
        raise RecursionError
    return tuple(item for child in node.children for item in _convert(child, depth + 1))


def _convert(node: SyntaxTreeNode, depth: int) -> Iterator[ProseNode]:
    match node.type:
        case "text" | "text_special":
            yield escape_controls(node.content)
        case "softbreak":
            yield " "
        case "code_inline":
            yield "code", "", (escape_controls(node.content),)
        case "fence" | "code_block":
            yield "pre", "", (escape_controls(node.content.removesuffix("\n")),)
        case "link" | "image":
            # An image would be fetched, so it becomes a link to itself.
            target = str(node.attrs.get("href") or node.attrs.get("src") or "")
            label = _convert_children(node, depth) or (target,)
            yield from [("a", target, label)] if _SAFE_LINK.match(target) else label
        case _ if node.type == "inline" or node.hidden:
            yield from _convert_children(node, depth)
        case _:
            yield node.tag, str(node.attrs.get("start", "")), _convert_children(node, depth)
