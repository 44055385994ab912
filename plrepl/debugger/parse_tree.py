"""Builds a parse tree from the tokens that a compiler recorded, and the rule that read each."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from plrepl.languages.compiling.recorder import CompilerEvent, EventKind, RuleCall


class Leaf(NamedTuple):
    text: str
    line: int


class Node(NamedTuple):
    rule: str
    children: list[Node | Leaf]


def parse_tree(events: Iterable[CompilerEvent]) -> Node | None:
    """Build the tree, or return None if no token was read. A rule that read none has no node."""
    # One leaf for each place in the text. A token that the compiler supplies itself, such as
    # Simple's `print` before a bare expression, shares the place of the real one after it.
    tokens = {event.span: event for event in events if event.kind is EventKind.TOKEN and event.span}
    root = Node("program", [])  # for a parser whose outermost rule is the line
    nodes: dict[RuleCall | None, Node] = {None: root}
    for span, token in tokens.items():
        child: Node | Leaf = Leaf(token.text, span.line)
        call = token.rule
        while call and call not in nodes:
            child = nodes[call] = Node(call.name, [child])
            call = call.parent
        nodes[call].children.append(child)
    match root.children:
        case []:
            return None
        case [Node() as only]:
            return only
    return root
