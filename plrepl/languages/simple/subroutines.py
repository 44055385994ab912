"""Finds the lines that run inside subroutines. Simple declares none, so it follows the jumps."""

from collections.abc import Iterable, Mapping

from plrepl.languages.compiling.cursor import Cursor
from plrepl.languages.simple.faults import return_without_gosub
from plrepl.languages.simple.syntax import Gosub, Keyword, Line

# For each line, and for the HALT after the last, the indices of the lines that may come next.
Graph = list[list[int]]


def check_subroutines(
    cursor: Cursor, lines: list[Line], loops: Mapping[int, int]
) -> tuple[frozenset[int], frozenset[int]]:
    """Report recursion and any `return` without `gosub`. Return main lines and outermost gosubs."""
    indices = {line.number: index for index, line in enumerate(lines)}
    flow: Graph = [[n + 1] if line.can_fall_through else [] for n, line in enumerate(lines)] + [[]]
    calls: dict[int, int] = {}
    for index, line in enumerate(lines):
        if isinstance(line.statement, Gosub):
            calls[index] = indices[line.statement.target.line]
        elif target := line.target:
            flow[index].append(indices[target.line])
    for next_index, for_index in loops.items():
        flow[next_index].append(for_index + 1)
        flow[for_index].append(next_index + 1)

    flow_with_calls = [[*f, calls[n]] if n in calls else f for n, f in enumerate(flow)]
    components = _strong_components(flow_with_calls)
    hint = "a gosub has one word for its return address; return before it runs a second time"
    for index, callee in calls.items():
        if components[index] == components[callee]:
            message = f"recursion: from line {lines[callee].number} this gosub can be reached again"
            cursor.error(lines[index].span, "recursion", message, hint)

    main, called = _visit(flow, [0], set()), _visit(flow, calls.values(), set())
    returns = [x for n, x in enumerate(lines) if n in main and x.statement is Keyword.RETURN]
    for line in returns:
        message = "this return can be reached without a gosub"
        cursor.warn(line.span, "stray-return", message, return_without_gosub().hint)
    # Such a return faults only if every gosub has restored the empty return word.
    outermost = main.intersection(calls) if main.isdisjoint(called) and not returns else set()
    return frozenset(main - called), frozenset(outermost)


def _visit(graph: Graph, starts: Iterable[int], visited: set[int]) -> set[int]:
    """Return the nodes reachable without passing through `visited`, and add them to it."""
    reached, pending = set(), list(starts)
    while pending:
        if (node := pending.pop()) not in visited:
            visited.add(node)
            reached.add(node)
            pending += graph[node]
    return reached


def _strong_components(graph: Graph) -> dict[int, int]:
    """Give two nodes the same number if each can reach the other, by Kosaraju's algorithm."""
    finished: list[int] = []
    entered: set[int] = set()
    pending = [(node, False) for node in range(len(graph))]
    while pending:
        node, is_leaving = pending.pop()
        if is_leaving:
            finished.append(node)
        elif node not in entered:
            entered.add(node)
            pending += [(node, True), *((successor, False) for successor in graph[node])]
    reverse: Graph = [[] for _ in graph]
    for node, successors in enumerate(graph):
        for successor in successors:
            reverse[successor].append(node)
    visited: set[int] = set()
    return {node: root for root in reversed(finished) for node in _visit(reverse, [root], visited)}
