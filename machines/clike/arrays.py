"""Arrays that never change, so that passing one by value or keeping it in a snapshot is free.

The elements are the leaves of a tree of short lists. Storing one makes a new array that shares all
of the tree but the path to that leaf.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from plrepl.machines.protocol import Value

_BITS = 5
_WIDTH = 1 << _BITS
_MASK = _WIDTH - 1
_BYTES_PER_CELL = 256
_BITS_PER_CELL = 8 * _BYTES_PER_CELL

Node = list[Any]  # never changed once it is in a tree


def bulk(value: Value) -> int:
    """How many cells a value counts for beyond its own: its elements, or its great length."""
    if type(value) is int:
        return value.bit_length() // _BITS_PER_CELL
    if type(value) is str:
        return len(value) // _BYTES_PER_CELL
    return value.bulk if type(value) is Array else 0


def identical(left: Sequence[Value], right: Sequence[Value]) -> bool:
    """Python holds that 1 == 1.0 == True, but a program can tell them apart."""
    return left == right and list(map(type, left)) == list(map(type, right))


def shape_of(value: Value) -> tuple[int, ...]:
    return value.shape if isinstance(value, Array) else ()


class Array:
    """A row of a two-dimensional array is an array itself. An array's shape is fixed."""

    __slots__ = ("_root", "_shift", "bulk", "shape")

    def __init__(self, shape: tuple[int, ...], root: Node, shift: int, size: int) -> None:
        self.shape = shape
        self.bulk = size
        self._root = root
        self._shift = shift  # an index shifted by this much chooses among the root's children

    @staticmethod
    def of(elements: Sequence[Value], size: int | None = None) -> Array:
        """An array of one or more elements of one shape."""
        level, shift = list(elements), 0
        while len(level) > _WIDTH:
            level = [level[n : n + _WIDTH] for n in range(0, len(level), _WIDTH)]
            shift += _BITS
        if size is None:
            size = sum(bulk(element) + (type(element) is not Array) for element in elements)
        return Array((len(elements), *shape_of(elements[0])), level, shift, size)

    @staticmethod
    def zeros(shape: Sequence[int]) -> Array:
        element = Array.zeros(shape[1:]) if len(shape) > 1 else 0
        size = shape[0] * (element.bulk if isinstance(element, Array) else 1)
        return Array.of((element,) * shape[0], size)

    def get(self, index: int) -> Value:
        node, shift = self._root, self._shift
        while shift:
            node = node[index >> shift & _MASK]
            shift -= _BITS
        return node[index & _MASK]

    def put(self, indices: Sequence[int], value: Value, growth: int) -> Array:
        """This array, but for `value` at `indices`, whose bulk is `growth` more than the old."""
        index, shift = indices[0], self._shift
        root = node = self._root.copy()
        while shift:
            slot = index >> shift & _MASK
            node[slot] = child = node[slot].copy()
            node, shift = child, shift - _BITS
        slot = index & _MASK
        node[slot] = node[slot].put(indices[1:], value, growth) if len(indices) > 1 else value
        return Array(self.shape, root, self._shift, self.bulk + growth)

    def to_list(self) -> list[Value]:
        elements: Any = self._root
        for _ in range(0, self._shift, _BITS):
            elements = chain.from_iterable(elements)
        return [row.to_list() for row in elements] if len(self.shape) > 1 else list(elements)

    def differences(self, old: Array) -> Iterator[tuple[tuple[int, ...], Value]]:
        """The indices at which an array of the same shape differs, each with its value there."""
        for index, before, now in _differences(old._root, self._root, self._shift, 0):
            if isinstance(now, Array):
                yield from (((index, *rest), value) for rest, value in now.differences(before))
            else:
                yield (index,), before

    def nodes(self, seen: set[int]) -> int:
        """Count the nodes of the tree that are not in `seen`, and add them to it."""
        count, waiting = 0, [(self._root, self._shift)]
        while waiting:
            node, shift = waiting.pop()
            if id(node) not in seen:
                seen.add(id(node))
                count += 1
                if shift:
                    waiting.extend((child, shift - _BITS) for child in node)
                elif len(self.shape) > 1:
                    count += sum(row.nodes(seen) for row in node)
        return count

    def __eq__(self, other: object) -> bool:
        """Whether no program could tell the two apart."""
        if not isinstance(other, Array) or self.shape != other.shape:
            return False
        return not any(_differences(self._root, other._root, self._shift, 0))

    def __hash__(self) -> int:
        return hash(self.shape)


def _differences(old: Node, new: Node, shift: int, first: int) -> Iterator[tuple[int, Any, Any]]:
    if old is new or (not shift and type(old[0]) is not Array and identical(old, new)):
        return
    for slot, (before, now) in enumerate(zip(old, new, strict=True)):
        if before is now:
            continue
        if shift:
            yield from _differences(before, now, shift - _BITS, first + (slot << shift))
        elif type(before) is not type(now) or before != now:
            yield first + slot, before, now
