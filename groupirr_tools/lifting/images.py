"""Group images (Definition 11), and the vectors z whose image is irreducible (Theorem 12)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ..errors import GirrError
from ..groups.group import Group
from ..groups.packing import unpack
from ..groups.sequences import Lists, Sequences
from ..groups.symmetry import orbits, symmetry
from ..irreducibles.orbits import expand
from ..jit import kernel
from ..stream.header import HOMOGENEOUS, Header, Section
from .relaxation import LocalRelaxation

_RUNS, _MAX_LISTED = 4, 1 << 21


def group_image(z: Sequence[int], elements: Sequence[Sequence[int]], group: Group) -> list[int]:
    """f_d(z), with the zero element first."""
    image = Counter[int]()
    for step, element in zip(z, elements, strict=True):
        image[group.index(a if step > 0 else -a for a in element)] += abs(step)
    return [image[g] for g in range(group.order)]


@kernel
def _preimages(batch: Any, moves: Any, state: Any, work: Any, z: Any, out: Any) -> int:
    """Give each place of a sorted list a move, a signed column with that element, in all ways.

    Equal elements take moves in rising order, so no z comes twice. Stops when `out` is full or
    after a moment; `state` (list, place) and `work` say where to go on.
    """
    (starts, elements), (first, column, sign, room, supply) = batch, moves
    path, move, count = work[0], work[1], 0
    index, place = state[0], state[1]
    for _ in range(1 << 24):
        if count == len(out) or (place < 0 and index + 1 == len(starts) - 1):
            break
        if place < 0:
            index += 1
            norm, start, place = starts[index + 1] - starts[index], starts[index], 0
            for i in range(norm):
                g, j = elements[start + i], i
                while j and path[j - 1] > g:
                    path[j], j = path[j - 1], j - 1
                path[j] = g
                if j >= supply[g] and (not supply[g] or path[j - supply[g]] == g):  # too many
                    place = -1
                    break
            move[0] = -1
            continue
        g, m = path[place], move[place]
        if m >= 0:
            z[column[m]] -= sign[m]
            m += 1
        else:
            m = move[place - 1] if place and path[place - 1] == g else first[g]
        while m < first[g + 1] and not 0 <= z[column[m]] * sign[m] < room[m]:
            m += 1
        if m == first[g + 1]:
            place -= 1
            continue
        move[place] = m
        z[column[m]] += sign[m]
        if place + 1 < starts[index + 1] - starts[index]:
            place += 1
            move[place] = -1
        else:
            for j in range(len(z)):
                out[count, j] = z[j]
            count += 1
    state[0], state[1] = index, place
    return count


@kernel
def _may_fit(batch: Any, fitting: Any, keep: Any) -> None:
    """Whether some automorphism takes a list to one for which the model has enough moves.

    `fitting[g, c]` has a bit for each that takes g to an element with more than c moves.
    """
    starts, elements = batch
    for i in range(len(keep)):
        for word in range(fitting.shape[2]):
            maps, run, place = -1, 0, starts[i]
            while maps and place < starts[i + 1]:
                g = elements[uintp(place)]
                run = run + 1 if place > starts[i] and g == elements[uintp(place - 1)] else 0
                maps, place = maps & fitting[uintp(g), uintp(min(run, _RUNS - 1)), word], place + 1
            keep[i] |= maps != 0


class Preimages:
    """Turns irreducible solutions into the vectors z of a relaxation."""

    def __init__(self, relaxation: LocalRelaxation, group: Group) -> None:
        self._group, self._width = group, len(relaxation.columns)
        reach = relaxation.reach()
        moves = sorted(
            (group.index(sign * a for a in column.element), j, sign, int(reach[int(sign > 0), j]))
            for j, column in enumerate(relaxation.columns)
            for sign in (1, -1)
            if reach[int(sign > 0), j]
        )
        element, column, sign, room = np.array(moves, np.int64).reshape(-1, 4).T.copy()
        first = np.searchsorted(element, np.arange(group.order + 1))
        supply = np.bincount(element, room, group.order).astype(np.int64)
        self._moves = first, column, sign, room, supply
        self._support = sorted(set(element.tolist()) - {0})
        moving = np.array([any(column.element) for column in relaxation.columns], bool)
        self._longest = min(group.order, int(reach.max(axis=0)[moving].sum()))

    def require_coverage(self, header: Header) -> None:
        """A lifting from part of what the model needs would be an invalid cut."""
        scope, lack = dict(header.scope), None
        missing = [g for g in self._support if g not in scope.get("support", self._support)]
        if scope.pop("max_norm", self._longest) < self._longest:
            lack = f"needs norms up to {self._longest}, not {header.scope['max_norm']}"
        elif scope.pop("min_norm", 0) > 2:
            lack = "needs the short solutions too"
        elif missing:
            lack = f"needs the support {','.join(map(str, self._support))}"
        elif "shard" in scope:
            lack = "needs every shard (girr-cat --merge joins them)"
        elif unknown := sorted(scope.keys() - {"support"}, key=str):
            lack = f"needs a complete set, and this one is {unknown[0]}: {scope[unknown[0]]}"
        if lack:
            raise GirrError(f"the database does not cover the model, which {lack}")

    def _of(self, batches: Iterable[Sequences]) -> Iterator[NDArray[np.int16]]:
        work, z = np.zeros((2, self._group.order + 1), np.int64), np.zeros(self._width, np.int64)
        for batch in batches:
            state = np.array([-1, -1])
            while state[1] >= 0 or state[0] + 1 < batch.size:
                out = np.empty((max(1, (1 << 19) // self._width), self._width), np.int16)
                if count := _preimages(batch, self._moves, state, work, z, out):
                    yield out[:count]

    @cached_property
    def _fitting(self) -> NDArray[np.int64] | None:
        maps, supply = symmetry(self._group).listed, self._moves[-1]
        if maps is None or maps.size > _MAX_LISTED:
            return None
        bits = np.zeros((self._group.order, _RUNS, -(-len(maps) // 64) * 64), bool)
        bits[:, :, : len(maps)] = supply[maps.T][:, None] > np.arange(_RUNS)[:, None]
        return np.packbits(bits, axis=2).view(np.int64)

    def _useful_orbits(self, group: Group, batch: Sequences) -> Iterator[Lists]:
        keep = np.full(batch.size, self._fitting is None)
        if self._fitting is not None:
            _may_fit(batch, self._fitting, keep)
        keep &= batch.norms() <= self._longest
        return orbits(group, batch.where(keep)) if keep.any() else iter(())

    def vectors(self, section: Section) -> Iterator[NDArray[np.int16]]:
        order = section.header.solution_group(HOMOGENEOUS).order
        # The zero element alone is irreducible too (the remark after Table 1).
        yield from self._of([Sequences.of_norms(np.ones(1, int), np.zeros(1, int))])
        for lists in expand(section, self._useful_orbits).batches:
            if lists.size and lists.norms.min() <= self._longest:
                yield from self._of(unpack(lists, order))
