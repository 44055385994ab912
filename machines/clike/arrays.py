"""Immutable arrays, which cost nothing to pass by value or to keep in a snapshot.

The elements are the leaves of a tree of short lists. Storing one makes a new array that shares all
of the tree but the path to that leaf.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from plrepl.machines.protocol import Value

_BITS = 5
_WIDTH = 1 << _BITS
_MASK = _WIDTH - 1
_BYTES_PER_CELL = 256
_BITS_PER_CELL = 8 * _BYTES_PER_CELL

Node = list[Value]  # never changed once it is in a tree
_Change = tuple[int, Value, Value]  # an index, the old element and the new one


def extra_size(value: Value) -> int:
    """Return how many more cells than one a value counts for: its elements, or its length."""
    if type(value) is int:
        return value.bit_length() // _BITS_PER_CELL
    if type(value) is str:
        return len(value) // _BYTES_PER_CELL
    return value.extra_size if type(value) is Array else 0


def are_identical(left: Sequence[Value], right: Sequence[Value]) -> bool:
    """Compare both values and types, because in Python 1 == 1.0 == True."""
    return left == right and list(map(type, left)) == list(map(type, right))


def shape_of(value: Value) -> tuple[int, ...]:
    return value.shape if isinstance(value, Array) else ()


class Array:
    """An array with a fixed shape. Each row of a two-dimensional array is an Array too."""

    __slots__ = ("_root", "_shift", "extra_size", "shape")

    def __init__(self, shape: tuple[int, ...], root: Node, shift: int, size: int) -> None:
        self.shape = shape
        self.extra_size = size
        self._root = root
        self._shift = shift  # an index shifted by this much chooses among the root's children

    @staticmethod
    def from_elements(elements: Sequence[Value], size: int | None = None) -> Array:
        """Make an array from one or more elements, all of one shape."""
        level, shift = list(elements), 0
        while len(level) > _WIDTH:
            level = [level[n : n + _WIDTH] for n in range(0, len(level), _WIDTH)]
            shift += _BITS
        if size is None:
            size = sum(map(extra_size, elements))
            size += 0 if isinstance(elements[0], Array) else len(elements)
        return Array((len(elements), *shape_of(elements[0])), level, shift, size)

    @staticmethod
    def zeros(shape: Sequence[int]) -> Array:
        element = Array.zeros(shape[1:]) if len(shape) > 1 else 0
        size = shape[0] * (element.extra_size if isinstance(element, Array) else 1)
        return Array.from_elements((element,) * shape[0], size)

    def get(self, index: int) -> Value:
        node, shift = self._root, self._shift
        while shift:
            node = node[index >> shift & _MASK]
            shift -= _BITS
        return node[index & _MASK]

    def put(self, indices: Sequence[int], value: Value, growth: int) -> Array:
        """Return a copy with `value` at `indices`. Its `extra_size` is larger by `growth`."""
        index, shift = indices[0], self._shift
        root = node = self._root.copy()
        while shift:
            slot = index >> shift & _MASK
            node[slot] = child = node[slot].copy()
            node, shift = child, shift - _BITS
        slot = index & _MASK
        node[slot] = node[slot].put(indices[1:], value, growth) if len(indices) > 1 else value
        return Array(self.shape, root, self._shift, self.extra_size + growth)

    def to_list(self) -> list[Value]:
        elements: Iterable[Value] = self._root
        for _ in range(0, self._shift, _BITS):
            elements = chain.from_iterable(elements)
        return [row.to_list() for row in elements] if len(self.shape) > 1 else list(elements)

    def differences(self, old: Array) -> Iterator[tuple[tuple[int, ...], Value]]:
        """Yield the indices at which `old`, of the same shape, differs, and its values there."""
        for index, before, after in _differences(old._root, self._root, self._shift, 0):
            if isinstance(after, Array):
                yield from (((index, *rest), value) for rest, value in after.differences(before))
            else:
                yield (index,), before

    def count_new_nodes(self, seen: set[int]) -> int:
        """Count the nodes of the tree that are not in `seen`, and add them to it."""
        count, pending = 0, [(self._root, self._shift)]
        while pending:
            node, shift = pending.pop()
            if id(node) not in seen:
                seen.add(id(node))
                count += 1
                if shift:
                    pending.extend((child, shift - _BITS) for child in node)
                elif len(self.shape) > 1:
                    count += sum(row.count_new_nodes(seen) for row in node)
        return count

    def __eq__(self, other: object) -> bool:
        """Return whether all the elements have the same values and the same types."""
        if not isinstance(other, Array) or self.shape != other.shape:
            return False
        return not any(_differences(self._root, other._root, self._shift, 0))

    def __hash__(self) -> int:
        return hash(self.shape)


def _differences(old: Node, new: Node, shift: int, first: int) -> Iterator[_Change]:
    if old is new or (not shift and type(old[0]) is not Array and are_identical(old, new)):
        return
    for slot, (before, after) in enumerate(zip(old, new, strict=True)):
        if before is after:
            continue
        if shift:
            yield from _differences(before, after, shift - _BITS, first + (slot << shift))
        elif type(before) is not type(after) or before != after:
            yield first + slot, before, after
