"""Conversions between packed lists, plain lists and dense vectors."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ..jit import kernel
from .sequences import Lists, Sequences, element_type

_MAX_JOINED = 1 << 18  # the lists of a batch plus their elements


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
def _pack(starts: Any, elements: Any, chosen: Any, shared: Any, packed: Any) -> int:
    filled = previous = previous_norm = 0
    for i in range(len(chosen)):
        start, end, same = starts[uintp(chosen[i])], starts[uintp(chosen[i] + 1)], 0
        most = min(previous_norm, end - start)
        while same < most and elements[uintp(previous + same)] == elements[uintp(start + same)]:
            same += 1
        for j in range(start + same, end):
            packed[uintp(filled)] = elements[uintp(j)]
            filled += 1
        shared[i], previous, previous_norm = same, start, end - start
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


def pack(sequences: Sequences, order: int, keep: NDArray[np.bool_] | None = None) -> Lists:
    """All the lists, or those that `keep` flags."""
    kind = element_type(order)
    chosen = np.arange(sequences.size) if keep is None else np.flatnonzero(keep)
    shared, packed = np.empty(len(chosen), kind), np.empty(len(sequences.elements), kind)
    filled = _pack(*sequences, chosen, shared, packed)
    return Lists(shared, sequences.norms().astype(kind)[chosen], packed[:filled])


def relabelled(lists: Lists, maps: NDArray[np.uint16]) -> Iterator[Lists]:
    """The lists under each map. Shared prefixes survive, so this works on the packed form."""
    step = max(1, min((1 << 17) // lists.size, (1 << 20) // len(lists.elements)))
    for first in range(0, len(maps), step):
        some = maps[first : first + step]
        images = np.empty((len(some), len(lists.elements)), lists.elements.dtype)
        _relabel(some, lists.elements, images)
        shared, norms = (np.concatenate([column] * len(some)) for column in lists[:2])
        yield Lists(shared, norms, images.ravel())


def joined(batches: Iterable[Lists]) -> Iterator[Lists]:
    """The same lists in fewer batches, since each batch has a fixed cost in a stream."""
    waiting: list[Lists] = []
    size = 0
    for lists in batches:
        size += lists.size + len(lists.elements)
        if waiting and size > _MAX_JOINED:
            yield Lists(*map(np.concatenate, zip(*waiting, strict=True)))
            waiting, size = [], lists.size + len(lists.elements)
        waiting.append(lists)
    if waiting:
        yield Lists(*map(np.concatenate, zip(*waiting, strict=True)))


def dense(lists: Lists, order: int) -> Iterator[NDArray[Any]]:
    """Vectors x_1 ... x_{order-1}, one a row."""
    for piece in unpack(lists, order):
        vectors = np.zeros((piece.size, order - 1), np.int16)
        _tally(*piece, vectors)
        yield vectors
