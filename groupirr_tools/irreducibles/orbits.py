"""From representatives to all solutions, and back."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..groups.group import Group
from ..groups.packing import pack, unpack
from ..groups.sequences import Lists, Sequences
from ..groups.symmetry import orbits, symmetry
from ..parallel import chain_in_order
from ..stream.header import Header, Section

_INVARIANT = {"min_norm", "max_norm", "shard", "plan"}


def _whole_orbits(header: Header) -> bool:
    return header.scope.keys() <= _INVARIANT


def _moved(header: Header, representatives: bool) -> Header:
    """Automorphisms do not respect a support, a right-hand side, or the shards of those."""
    header = header._replace(representatives=representatives)
    if _whole_orbits(header):
        return header
    reason = header.scope.get("partial", "the orbits of part of the solutions")
    return header.within(support=None, rhs=None, shard=None, plan=None, partial=reason)


def expand(
    section: Section,
    images: Callable[[Group, Sequences], Iterator[Lists]] = orbits,
    threads: int = 1,
) -> Section:
    """Every solution once. A stream that holds all solutions of its scope passes unchanged.

    A caller that needs only some of each orbit can give its own `images`.
    """
    group = section.header.solution_group()
    if "partial" in section.header.scope:  # it may meet an orbit twice
        section = reduce(section)
    elif not section.header.representatives:
        return section
    pieces = (piece for lists in section.batches for piece in unpack(lists, group.order))
    batches = chain_in_order(partial(images, group), pieces, threads)
    return Section(_moved(section.header, False), batches)


def _unchanged(before: Sequences, after: Sequences, order: int) -> np.ndarray:
    """Which lists are the same multiset in both batches."""
    offsets = np.repeat(np.arange(before.size, dtype=np.int32) * order, before.norms())
    differs = np.sort(before.elements + offsets) != after.elements + offsets
    return np.asarray(~np.logical_or.reduceat(differs, before.starts[:-1]))


def _unseen(batch: Sequences, seen: set[bytes]) -> np.ndarray:
    data, ends = batch.elements.astype(np.uint16).tobytes(), (2 * batch.starts).tolist()
    new = np.zeros(batch.size, bool)
    for i in range(batch.size):
        if (key := data[ends[i] : ends[i + 1]]) not in seen:
            seen.add(key)
            new[i] = True
    return new


def reduce(section: Section) -> Section:
    """One representative of each orbit met. Only a stream of part-orbits needs memory for it."""
    group = section.header.solution_group()
    whole = _whole_orbits(section.header)
    if whole and section.header.representatives:
        return section

    def batches() -> Iterator[Lists]:
        seen: set[bytes] = set()
        for lists in section.batches:
            for piece in unpack(lists, group.order):
                best = symmetry(group).canonical(piece)
                keep = _unchanged(piece, best, group.order) if whole else _unseen(best, seen)
                yield pack(best, group.order, keep)

    return Section(_moved(section.header, True), batches())
