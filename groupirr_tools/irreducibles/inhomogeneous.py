"""Algorithm 7: take one element away from a homogeneous solution."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ..errors import GirrError
from ..groups.group import Group
from ..groups.packing import joined, pack, relabelled, unpack
from ..groups.removal import without_each
from ..groups.sequences import Lists, Sequences
from ..groups.shortening import shortened
from ..groups.symmetry import symmetry
from ..groups.units import Units
from ..jit import kernel
from ..parallel import chain_in_order
from ..stream.header import HOMOGENEOUS, INHOMOGENEOUS, Header, Section
from .orbits import expand, reduce


@kernel
def _find_removals(batch: Any, only: int, last_seen: Any, parents: Any, places: Any) -> int:
    """List the first place of each distinct element in each list, or of `only` if that is set."""
    (starts, elements), count = batch, 0
    for i in range(len(starts) - 1):
        for place in range(starts[i], starts[i + 1] if starts[i + 1] > starts[i] + 1 else 0):
            g = elements[place]
            parents[count], places[count] = i, place
            count += (last_seen[g] != i) & ((only == 0) | (g == only))
            last_seen[g] = i
    return count


@kernel
def _remove(batch: Any, parents: Any, places: Any, out: Any) -> None:
    (starts, elements), at = batch, 0
    for i in range(len(parents)):
        for place in range(starts[parents[i]], starts[parents[i] + 1] - 1):
            out[at] = elements[place + (place >= places[i])]
            at += 1


@kernel
def _first_of_family(batch: Any, parents: Any, keep: Any) -> None:
    """Two sorted lists can be equal only if they come from one solution (Theorem 8)."""
    starts, elements = batch
    for i in range(len(parents)):
        other, norm = i - 1, starts[i + 1] - starts[i]
        while keep[i] and other >= 0 and parents[other] == parents[i]:
            j = 0
            while j < norm and elements[starts[i] + j] == elements[starts[other] + j]:
                j += 1
            keep[i], other = j < norm, other - 1


def _removals(batch: Sequences, order: int, only: int) -> Iterator[tuple[Sequences, np.ndarray]]:
    parents, places = np.empty((2, len(batch.elements) + 1), np.int64)
    count = _find_removals(batch, only, np.full(order, -1), parents, places)
    parents, first, step = parents[:count], 0, max(order, (1 << 22) // order)
    while first < count:
        # A family stays in one piece.
        last = int(np.searchsorted(parents, parents[min(first + step, count) - 1], "right"))
        norms = batch.norms()[parents[first:last]] - 1
        children = Sequences.of_norms(norms, np.empty(norms.sum(), np.int32))
        _remove(batch, parents[first:last], places[first:last], children.elements)
        yield children, parents[first:last]
        first = last


def _for_one_side(only: int, group: Group, batch: Sequences) -> Iterator[Lists]:
    """The members of each orbit that hold the element `only`, with one copy of it taken away.

    Each automorphism is applied only to the lists that hold the element which it sends to `only`.
    """
    order = group.order
    free, others = symmetry(group).split(batch)
    if free.size and (maps := symmetry(group).listed) is not None:
        sources = np.argmax(maps == only, axis=1)
        for g, lists in without_each(free, list(dict.fromkeys(sources.tolist())), order):
            yield from relabelled(lists, maps[sources == g])
    for lists in others:
        for piece in unpack(lists, order):
            yield from (pack(children, order) for children, _ in _removals(piece, order, only))


def _header(source: Header, rhs: int | None) -> Header:
    group, scope = source.solution_group(), source.scope
    sides = None if rhs is None else [rhs]
    if "support" in scope:
        reachable = sorted(group.negative(g) for g in scope["support"])
        if rhs is not None and rhs not in reachable:
            raise GirrError(
                f"right-hand side {rhs} needs element {group.negative(rhs)} in the search: "
                "add it to --support"
            )
        sides = sides or reachable
    norms = {key: max(0, scope[key] - 1) for key in ("min_norm", "max_norm") if key in scope}
    return source._replace(kind=INHOMOGENEOUS).within(rhs=sides, **norms)


def _representatives(group: Group, batch: Sequences) -> Iterator[Lists]:
    maps = symmetry(group)
    if isinstance(maps, Units):
        fixed = maps.may_be_fixed(batch)
        if (lists := shortened(maps.tables, batch.where(~fixed))).size:
            yield lists
        batch = batch.where(fixed)
    for children, parents in _removals(batch, group.order, 0):
        best, keep = maps.canonical(children), np.ones(len(parents), bool)
        _first_of_family(best, parents, keep)
        yield pack(best, group.order, keep)


def inhomogeneous(section: Section, rhs: int | None = None, threads: int = 1) -> Section:
    """Representatives give representatives. With `rhs`, every solution for that one."""
    group = section.header.solution_group(HOMOGENEOUS)
    if rhs and section.header.representatives:
        section = expand(section, partial(_for_one_side, group.negative(rhs)), threads)
        return Section(_header(section.header, rhs), joined(section.batches))
    if section.header.representatives:
        section = reduce(section) if rhs is None else expand(section, threads=threads)
    if rhs == 0:
        return section
    order, only = group.order, group.negative(rhs or 0)

    def children(batch: Sequences) -> Iterator[Lists]:
        if section.header.representatives:
            return _representatives(group, batch)
        return (pack(lists, order) for lists, _ in _removals(batch, order, only))

    pieces = (piece for lists in section.batches for piece in unpack(lists, order))
    return Section(_header(section.header, rhs), chain_in_order(children, pieces, threads))
