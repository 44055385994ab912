"""Which lines run within subroutines. Simple declares none, so only the jumps can tell."""

from collections.abc import Iterable, Mapping

from plrepl.languages.compiling.cursor import Cursor
from plrepl.languages.simple.faults import stray_return
from plrepl.languages.simple.outline import Outline, falls_through, target_of
from plrepl.languages.simple.syntax import Bare, Gosub

# For each line, and for the HALT after the last, the lines that may come next.
Graph = list[list[int]]


def with_subroutines(cursor: Cursor, outline: Outline, loops: Mapping[int, int]) -> Outline:
    lines = outline.lines
    places = {line.number: index for index, line in enumerate(lines)}
    flow: Graph = [[n + 1] if falls_through(line) else [] for n, line in enumerate(lines)] + [[]]
    calls: dict[int, int] = {}
    for index, line in enumerate(lines):
        if (target := target_of(line)) and isinstance(line.actions[0], Gosub):
            calls[index] = places[target.line]
        elif target:
            flow[index].append(places[target.line])
    for end, head in loops.items():
        flow[end].append(head + 1)
        flow[head].append(end + 1)

    cycles = _components([[*f, calls[n]] if n in calls else f for n, f in enumerate(flow)])
    for index, callee in calls.items():
        if cycles[index] == cycles[callee]:
            message = f"recursion: from line {lines[callee].number} this gosub can be reached again"
            hint = "a gosub has one word for its way back; return before it runs a second time"
            cursor.error(lines[index].span, "recursion", message, hint)

    main, inner = _reach(flow, [0], set()), _reach(flow, calls.values(), set())
    strays = [line for n, line in enumerate(lines) if n in main and Bare.RETURN in line.actions]
    for line in strays:
        message = "this return can be reached without a gosub"
        cursor.warn(line.span, "stray-return", message, stray_return().hint)
    # A stray return faults only if each gosub has put the empty way back in place again.
    outermost = main.intersection(calls) if main.isdisjoint(inner) and not strays else set()
    return outline._replace(outer=frozenset(main - inner), outermost_calls=frozenset(outermost))


def _reach(graph: Graph, starts: Iterable[int], seen: set[int]) -> set[int]:
    """What can be reached without passing through `seen`, to which it is added."""
    found, waiting = set(), list(starts)
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            found.add(node)
            waiting += graph[node]
    return found


def _components(graph: Graph) -> dict[int, int]:
    """Kosaraju's algorithm: two nodes get the same number if each can reach the other."""
    finished: list[int] = []
    entered: set[int] = set()
    waiting = [(node, False) for node in range(len(graph))]
    while waiting:
        node, leaving = waiting.pop()
        if leaving:
            finished.append(node)
        elif node not in entered:
            entered.add(node)
            waiting += [(node, True), *((successor, False) for successor in graph[node])]
    backwards: Graph = [[] for _ in graph]
    for node, successors in enumerate(graph):
        for successor in successors:
            backwards[successor].append(node)
    seen: set[int] = set()
    return {node: root for root in reversed(finished) for node in _reach(backwards, [root], seen)}
