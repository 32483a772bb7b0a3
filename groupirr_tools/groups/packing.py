"""Conversions between packed lists, plain lists and dense vectors."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ..jit import kernel
from .sequences import Lists, Sequences, element_type


@kernel
def _unpack(shared: Any, packed: Any, current: Any, starts: Any, elements: Any) -> int:
    """`current` carries the last list from one call to the next. Returns the elements read."""
    read = 0
    for i in range(len(shared)):
        start, norm = starts[i], starts[i + 1] - starts[i]
        for j in range(shared[i], norm):
            current[uintp(j)] = packed[uintp(read)]
            read += 1
        for j in range(norm):
            elements[uintp(start + j)] = current[uintp(j)]
    return read


@kernel
def _pack(starts: Any, elements: Any, shared: Any, packed: Any) -> int:
    filled = previous = 0
    for i in range(len(shared)):
        start, end, same = starts[i], starts[i + 1], 0
        most = min(start - previous, end - start)
        while same < most and elements[uintp(previous + same)] == elements[uintp(start + same)]:
            same += 1
        for j in range(start + same, end):
            packed[uintp(filled)] = elements[uintp(j)]
            filled += 1
        shared[i], previous = same, start
    return filled


@kernel
def _tally(starts: Any, elements: Any, vectors: Any) -> None:
    for i in range(len(vectors)):
        for j in range(starts[i], starts[i + 1]):
            vectors[i, uintp(elements[uintp(j)] - 1)] += 1


@kernel
def _relabel(maps: Any, elements: Any, out: Any) -> None:
    for row in range(len(maps)):
        images, to = maps[row], out[row]
        for i in range(len(elements)):
            to[i] = images[uintp(elements[i])]


def unpack(lists: Lists, order: int, most: int | None = None) -> Iterator[Sequences]:
    """Plain lists, in pieces so small that even their dense form is a few megabytes."""
    step, read = most or max(1, (1 << 21) // order), 0
    current = np.zeros(order, np.int32)
    for first in range(0, lists.size, step):
        norms = lists.norms[first : first + step]
        piece = Sequences.of_norms(norms, np.empty(int(norms.sum()), np.int32))
        read += _unpack(lists.shared[first : first + step], lists.elements[read:], current, *piece)
        yield piece


def pack(sequences: Sequences, order: int) -> Lists:
    kind = element_type(order)
    shared, packed = np.empty(sequences.size, kind), np.empty(len(sequences.elements), kind)
    filled = _pack(*sequences, shared, packed)
    return Lists(shared, sequences.norms().astype(kind), packed[:filled])


def relabelled(lists: Lists, maps: NDArray[np.uint16]) -> Iterator[Lists]:
    """The lists under each map. Shared prefixes survive, so this works on the packed form."""
    step = max(1, min((1 << 17) // lists.size, (1 << 20) // len(lists.elements)))
    for first in range(0, len(maps), step):
        some = maps[first : first + step]
        images = np.empty((len(some), len(lists.elements)), lists.elements.dtype)
        _relabel(some, lists.elements, images)
        yield Lists(
            np.tile(lists.shared, len(some)), np.tile(lists.norms, len(some)), images.ravel()
        )


def dense(lists: Lists, order: int) -> Iterator[NDArray[Any]]:
    """Vectors x_1 ... x_{order-1}, one a row."""
    for piece in unpack(lists, order):
        vectors = np.zeros((piece.size, order - 1), np.int16)
        _tally(*piece, vectors)
        yield vectors
