"""The points of a polytope as paths through layers of states, one layer for each unknown.

A *state* is the partial sums of the open rows. From a state, the values that the next unknown may
take form an interval, and lead to neighbouring places on one line. So each state points to a
stretch of the next layer's list of places, and sums over such stretches count its completions. The
work goes with the number of states, and not with the number of values.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...array_types import Exact, Integers
from ...errors import TooLarge
from ...lattices.integers import SAFE, integers
from ...parallel import require_memory
from ...polyhedra.constraints import Constraint
from ...polyhedra.polytope import Polytope
from ...runs.limits import LARGEST
from ...runs.turns import Turn
from . import MAX_WIDTH_FOR_LP
from .order import narrow_order

MAX_STATES = 1 << 25  # in all layers together
_TURN, _LAYER, _STATE, _ENTRY = 10_000_000, 200_000, 100, 30  # effort


class _Layer(NamedTuple):
    unknown: int
    # For each state:
    least: Integers  # the unknown's least value
    values: Integers  # how many it may take
    first: Integers  # the place to which the least one leads
    is_moving: bool  # else all values lead to that one place
    successors: Integers  # for each place, its state in the next layer


def _numbered(rows: Integers) -> tuple[Integers, Integers]:
    """Each row's number among the distinct rows, and one row of each number."""
    keys, size = np.zeros(len(rows), np.int64), 1
    for column in rows.T if len(rows) else ():
        digits = column - column.min()
        if size * (int(digits.max()) + 1) >= SAFE:
            keys, digits = (np.unique(part, return_inverse=True)[1] for part in (keys, digits))
            size = len(rows)
        keys, size = keys * (digits.max() + 1) + digits, size * (int(digits.max()) + 1)
    numbers = np.unique(keys, return_inverse=True)[1]
    examples = np.empty(numbers.max(initial=-1) + 1, np.int64)
    examples[numbers] = np.arange(len(rows))
    return numbers, examples


def _stretches(lines: Integers, starts: Integers, lengths: Integers) -> tuple[Integers, ...]:
    """Joins the overlapping intervals on each line.

    Returns each interval's first place, and for each joined one an interval that starts it, and its
    length.
    """
    ends, count = starts + lengths, len(lines)
    ranks = np.unique(np.concatenate([starts, ends]), return_inverse=True)[1] + np.tile(
        lines * 2 * count, 2
    )
    order = np.argsort(ranks[:count])
    reached = np.maximum.accumulate(ranks[count:][order])
    begins = np.flatnonzero(np.append(True, ranks[order][1:] > reached[:-1]))
    sizes = np.maximum.reduceat(ends[order], begins) - starts[order[begins]]
    first, repeats = np.empty(count, np.int64), np.diff(np.append(begins, count))
    first[order] = starts[order] + np.repeat(
        np.cumsum(sizes) - sizes - starts[order[begins]], repeats
    )
    return first, order[begins], sizes


class Layers:
    def __init__(self, polytope: Polytope) -> None:
        self._polytope, self._layers = polytope, list[_Layer]()
        self._completions: list[Exact] = []  # for each layer, of each place
        self._states, self._open, self._held = np.zeros((1, 0), np.int64), list[int](), 0

    def _find_bounds(self) -> Generator[Turn, None, None]:
        polytope = self._polytope
        if polytope.lattice is not None:
            raise TooLarge("--method counting takes no lattice that is given by its vectors")
        if None in polytope.least + polytope.most:
            if polytope.width > MAX_WIDTH_FOR_LP:
                raise TooLarge("--method counting needs bounds that follow from single rows")
            yield Turn(_LAYER * polytope.width**2)
            from .bounds import boxed

            self._polytope = boxed(polytope)

    def _prepare(self) -> None:
        """Each unknown counts from its least value."""
        polytope = self._polytope
        self._origin = [low or 0 for low in polytope.least]
        self._spans = [
            (high or 0) - low for low, high in zip(self._origin, polytope.most, strict=True)
        ]
        self._rows: list[Constraint] = []
        self._holders: list[list[int]] = [[] for _ in self._spans]
        # The least and the most that a row's remaining unknowns can add, and how many they are.
        self._rests: list[list[int]] = []
        for row in polytope.rows:
            terms, shift = (
                {j: a for j, a in row.terms.items() if self._spans[j]},
                row.level(self._origin),
            )
            moves = [a * self._spans[j] for j, a in terms.items()]
            least, most = sum(min(a, 0) for a in moves), sum(max(a, 0) for a in moves)
            if row.modulus:
                low = high = (row.low - shift) % row.modulus
            else:
                low = least if row.low is None else max(least, row.low - shift)
                high = most if row.high is None else min(most, row.high - shift)
            if max(most - least, abs(low), abs(high), row.modulus) >= LARGEST:
                raise TooLarge("--method counting takes sums up to 2^60")
            for j in terms:
                self._holders[j].append(len(self._rows))
            self._rows.append(Constraint(terms, low, high, row.modulus))
            self._rests.append([least, most, len(terms)])
        if max(self._spans) >= LARGEST:
            raise TooLarge("--method counting takes sums up to 2^60")

    def _intervals(self, j: int) -> tuple[Integers, Integers]:
        """For each state, the least value that leaves every row a chance, and how many do."""
        least, most = (
            np.zeros(len(self._states), np.int64),
            np.full(len(self._states), self._spans[j]),
        )
        for i in self._holders[j]:
            (terms, low, high, modulus), rest = self._rows[i], self._rests[i]
            a, sums = terms[j], self._states[:, self._open.index(i)]
            rest[a > 0] -= a * self._spans[j]
            rest[2] -= 1
            if not modulus:
                lack, room = low - rest[1] - sums, high - rest[0] - sums
                lack, room = (lack, room) if a > 0 else (room, lack)
                least, most = np.maximum(least, -(-lack // a)), np.minimum(most, room // a)
        return least, np.maximum(most - least + 1, 0)

    def _merged(self, places: Integers, j: int, kept: list[int]) -> Integers:
        """Makes the places the next states. Sums with the same future become one, or -1 if none."""
        is_alive = np.ones(len(places), bool)
        for k, i in enumerate(kept):
            if j in self._rows[i].terms:
                (_, low, high, modulus), (least, most, left) = self._rows[i], self._rests[i]
                if modulus:
                    places[:, k] %= modulus
                    is_alive &= (places[:, k] == low) | (left > 0)
                else:
                    is_safe = (places[:, k] + least >= low) & (places[:, k] + most <= high)
                    places[is_safe, k] = low - least
        still_open = [k for k, i in enumerate(kept) if self._rests[i][2]]
        places, successors = places[is_alive][:, still_open], np.full(len(places), -1)
        successors[is_alive], examples = _numbered(places)
        self._states, self._open = places[examples], [kept[k] for k in still_open]
        return successors

    def _charge(self, places: float) -> list[Turn]:
        """In small turns, since the race may change its shares meanwhile."""
        self._held += int(places)
        if self._held > MAX_STATES:
            raise TooLarge(f"--method counting takes up to {MAX_STATES:,} states")
        require_memory(48 * self._held + 32 * int(places) * len(self._open), self._held)
        effort = _LAYER + int(places) * (_STATE + _ENTRY * len(self._open))
        status, turns = (
            f"unknown {len(self._layers) + 1}, {self._held:,} states",
            effort // _TURN + 1,
        )
        return [Turn(effort // turns, None, status)] * turns

    def _take(self, j: int) -> Generator[Turn, None, None]:
        new = [i for i in self._holders[j] if i not in self._open]
        self._states, self._open = np.pad(self._states, ((0, 0), (0, len(new)))), self._open + new
        least, values = self._intervals(j)
        kept = [k for k, i in enumerate(self._open) if self._rests[i][2] or self._rows[i].modulus]
        direction = np.array([self._rows[self._open[k]].terms.get(j, 0) for k in kept], np.int64)
        alive, first = np.flatnonzero(values), np.zeros(len(values), np.int64)
        places = self._states[alive][:, kept] + np.outer(least[alive], direction)
        if is_moving := bool(direction.any() and len(alive)):
            steepest = np.abs(direction).argmax()
            starts = places[:, steepest] // direction[steepest]
            lines = _numbered(places - np.outer(starts, direction))[0]
            first[alive], leaders, sizes = _stretches(lines, starts, values[alive])
            yield from self._charge(sizes.sum(dtype=float))
            steps = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
            places = np.repeat(places[leaders], sizes, axis=0) + np.outer(steps, direction)
        else:
            yield from self._charge(len(alive))
            first[alive] = np.arange(len(alive))
        successors = self._merged(places, j, [self._open[k] for k in kept])
        self._layers.append(_Layer(j, least, values, first, is_moving, successors))

    def count(self) -> Generator[Turn, None, int]:
        if not self._polytope.is_empty:
            yield from self._find_bounds()
        if self._polytope.is_empty:
            return 0
        yield Turn(_LAYER * self._polytope.width // 10)
        self._prepare()
        if not all(row.allows(0) for row in self._rows if not row.terms):
            return 0
        for j in narrow_order(self._rows, [j for j, span in enumerate(self._spans) if span]):
            yield from self._take(j)
            if not len(self._states):
                return 0
        counts: Exact = np.ones(1, np.int64)
        for layer in reversed(self._layers):
            counts = np.append(counts, 0)[layer.successors]
            if (
                counts.dtype != object
                and counts.sum(dtype=float) * float(layer.values.max()) >= SAFE
            ):
                counts = counts.astype(object)
            self._completions.insert(0, before := np.append(0, np.cumsum(counts)))
            if layer.is_moving:
                counts = before[layer.first + layer.values] - before[layer.first]
            else:
                counts = counts[layer.first] * layer.values.astype(counts.dtype)
            yield Turn(_STATE * len(counts))
        return int(counts[0])

    def points(self, ranks: list[int]) -> Exact:
        """Those with these numbers, from 0 to the count. Each point has exactly one."""
        points, left = np.zeros((len(ranks), len(self._origin)), np.int64), np.array(ranks, object)
        states = np.zeros(len(ranks), np.int64)
        for layer, before in zip(self._layers, self._completions, strict=True):
            places, left = layer.first[states], left.astype(before.dtype)
            if layer.is_moving:
                left = left + before[places]
                reached = np.searchsorted(before, left, "right") - 1
                steps, places, left = reached - places, reached, left - before[reached]
            else:
                each = before[places + 1] - before[places]
                steps, left = left // each, left % each
            points[:, layer.unknown], states = layer.least[states] + steps, layer.successors[places]
        return points + integers(self._origin)
