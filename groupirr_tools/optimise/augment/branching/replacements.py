"""Replaces a column by the irreducible solutions of a relaxation that it violates.

A *move* is a step of one quantity, up or down. Every solution of a relaxation makes all the moves
of one of its irreducible solutions, so the boxes that start from those cover the column's box.
"""

import contextlib
import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....array_types import Floats, Integers
from ....errors import TooLarge
from ....inputs.system import System, Unknown
from ....lp.tableau import row_combination
from ....models.propagation import INFINITE
from ....polyhedra.constraints import Constraint
from ....runs.turns import MILLISECOND
from ....systems.solver import Solver
from ..boxes import Box, BoxedModel

_MAX_SOLUTIONS = 64
_FEW_MOVES = 4  # up to which a row is solved exactly
_BUDGET = 50 * MILLISECOND
_MAX_CORNER_MOVES = 12
_SMALL_MODULUS = 7


class Stated(NamedTuple):
    """The arguments of `Constraint.of`, which unlike a constraint can be the key of a cache."""

    coefficients: tuple[int, ...]
    sense: str
    rhs: int
    modulus: int = 0


class Moves(NamedTuple):
    quantities: Integers
    signs: Integers
    origins: Integers

    def rooms(self, box: Box) -> list[int | None]:
        ends = np.where(self.signs > 0, box.upper[self.quantities], box.lower[self.quantities])
        pairs = zip(ends.tolist(), self.origins.tolist(), strict=True)
        return [None if abs(end) == INFINITE else abs(end - origin) for end, origin in pairs]

    def where(self, chosen: NDArray[Any]) -> "Moves":
        return Moves(*(array[chosen] for array in self))

    def made_at(self, values: Floats) -> Floats:
        return np.maximum(self.signs * (values[self.quantities] - self.origins), 0)


class Replacement(NamedTuple):
    moves: Moves
    solutions: Integers  # one a row

    @property
    def size(self) -> int:
        return len(self.solutions)

    def boxes(self, box: Box, guide: Floats | None) -> Iterator[Box]:
        """One box for each solution, those nearest to the guide first.

        A point belongs to the first box that holds it.
        """
        solutions, (quantities, signs, origins) = self.solutions, self.moves
        if guide is not None:
            made = self.moves.made_at(guide)
            distances = np.maximum(solutions - made, 0).sum(axis=1)
            solutions = solutions[np.argsort(distances, kind="stable")]
        for i, solution in enumerate(solutions):
            child = box.copy()
            for k in np.flatnonzero(solution).tolist():
                _limit(child, quantities[k], origins[k] + signs[k] * solution[k], -signs[k])
            beyond = solutions[:i] > solution
            # An earlier solution that exceeds this one in a single move caps that move.
            for earlier, k in np.argwhere(beyond & (beyond.sum(axis=1) == 1)[:, None]).tolist():
                cap = origins[k] + signs[k] * (solutions[earlier, k] - 1)
                _limit(child, quantities[k], cap, signs[k])
            yield child


class SingleMoves(NamedTuple):
    """Each solution is one move, made `amount` times. As a matrix that would be quadratic."""

    moves: Moves
    amount: int

    @property
    def size(self) -> int:
        return len(self.moves.quantities)

    def boxes(self, box: Box, guide: Floats | None) -> Iterator[Box]:
        """As `Replacement.boxes`."""
        quantities, signs, origins = self.moves
        made = np.zeros(self.size) if guide is None else self.moves.made_at(guide)
        rest = box.copy()
        for k in np.argsort(np.maximum(self.amount - made, 0), kind="stable"):
            child, end = rest.copy(), origins[k] + signs[k] * self.amount
            _limit(child, quantities[k], end, -signs[k])
            yield child
            _limit(rest, quantities[k], end - signs[k], signs[k])


def _limit(box: Box, k: int, value: int, side: int) -> None:
    if abs(value) >= INFINITE:
        raise TooLarge("the search meets integers above 2^61, which is the limit")
    if side > 0:
        box.upper[k] = min(box.upper[k], value)
    else:
        box.lower[k] = max(box.lower[k], value)


@functools.lru_cache(maxsize=50_000)
def _irreducible(
    row: Stated, reaches: tuple[tuple[int | None, int | None], ...]
) -> Integers | None:
    """The row's irreducible solutions, or None if they are too many or too hard to find."""
    unknowns = [Unknown("", low, high, signed=low != 0) for low, high in reaches]
    found = np.zeros((0, len(unknowns)), np.int64)
    with contextlib.suppress(TooLarge):
        system = System(unknowns, [Constraint.of(*row)])
        for rows in Solver(system, small=0, budget=_BUDGET).rows("inhom"):
            if len(found) + len(rows) > _MAX_SOLUTIONS:
                return None
            found = np.vstack([found, rows])
        return found
    return None


def _solved(moves: Moves, box: Box, constraint: Stated) -> Replacement | None:
    """The constraint's coefficients are those of the moves, no two of which share a quantity."""
    reaches = tuple((0, room) for room in moves.rooms(box))
    solutions = _irreducible(constraint, reaches)
    return None if solutions is None else Replacement(moves, solutions)


class Violation(NamedTuple):
    """A row that a column breaks: steps . values must be at least `need`, or equal it."""

    variables: Integers
    values: Integers
    need: int
    is_equation: bool

    def helpful(self, box: Box, start: Integers) -> tuple[Moves, Integers]:
        moves = Moves(self.variables, np.sign(self.values), start[self.variables])
        ends = np.where(moves.signs > 0, box.upper[self.variables], box.lower[self.variables])
        return moves.where(ends != moves.origins), np.abs(self.values)[ends != moves.origins]


def _both_ways(violation: Violation, box: Box, start: Integers, modulus: int) -> Replacement | None:
    """An equation, or that modulo a number, in steps of either sign."""
    used = box.lower[violation.variables] < box.upper[violation.variables]
    used &= violation.values % modulus != 0 if modulus else True
    variables = violation.variables[used]
    if not 0 < len(variables) <= _FEW_MOVES + 4 * (0 < modulus <= _SMALL_MODULUS):
        return None
    up, down = (Moves(variables, np.full(len(variables), s), start[variables]) for s in (1, -1))
    reaches = tuple(zip([room and -room for room in down.rooms(box)], up.rooms(box), strict=True))
    constraint = Stated(tuple(violation.values[used].tolist()), "=", violation.need, modulus)
    if (steps := _irreducible(constraint, reaches)) is None:
        return None
    return Replacement(Moves(*map(np.append, up, down)), np.maximum(np.hstack([steps, -steps]), 0))


def by_row(violation: Violation, box: Box, start: Integers) -> Replacement | SingleMoves:
    """Solve the row itself if it has few moves. Otherwise ask only for some helpful move."""
    if violation.is_equation and (exact := _both_ways(violation, box, start, 0)):
        return exact
    moves, sizes = violation.helpful(box, start)
    if 1 < len(sizes) <= _FEW_MOVES and sizes.min() < violation.need <= 30 * int(sizes.min()):
        common = math.gcd(*sizes.tolist())
        cover = Stated(tuple((sizes // common).tolist()), ">=", -(-violation.need // common))
        if exact := _solved(moves, box, cover):
            return exact
    amount = min(-(-violation.need // (sum(sizes.tolist()) or 1)), INFINITE)
    return SingleMoves(moves, amount)


def by_modulus(violation: Violation, box: Box, start: Integers) -> Replacement | None:
    """An equation modulo the common divisor of all its movable coefficients but the few least."""
    if not violation.is_equation:
        return None
    movable = box.lower[violation.variables] < box.upper[violation.variables]
    sizes = np.sort(np.abs(violation.values[movable]))[::-1]
    for modulus in dict.fromkeys(np.gcd.accumulate(sizes)[::-1].tolist()):
        if violation.need % modulus:
            if not (sizes % modulus).any():
                return Replacement(Moves(*np.zeros((3, 0), np.int64)), np.zeros((0, 0), np.int64))
            return _both_ways(violation, box, start, modulus)
    return None


def by_corner(boxed: BoxedModel, box: Box, vertex: Floats) -> Replacement | None:
    """A row of the optimal tableau, modulo a small divisor of its denominator."""
    basic, x = boxed.lp.basic_columns(), vertex[: boxed.size]
    distances = np.where(basic >= 0, np.abs(x - np.rint(x))[np.maximum(basic, 0)], 0)
    if distances.max() < 1e-6:
        return None
    combination = row_combination(boxed.lp.inverse_row(int(distances.argmax())), 1 << 16)
    if combination is None or np.abs(boxed.values).max() >> 30:
        return None
    sums = boxed.combination(combination.multipliers)
    from_lower = vertex - box.lower <= box.upper - vertex
    origins, signs = np.where(from_lower, box.lower, box.upper), np.where(from_lower, 1, -1)
    for modulus in (d for d in range(2, _SMALL_MODULUS + 1) if combination.modulus % d == 0):
        residues = sums % modulus
        rhs, used = int(-residues @ (origins % modulus) % modulus), np.flatnonzero(residues)
        moving = used[box.lower[used] < box.upper[used]]
        if rhs and 0 < len(moving) <= _MAX_CORNER_MOVES and np.abs(origins[used]).max() < INFINITE:
            moves = Moves(moving, signs[moving], origins[moving])
            elements = tuple((moves.signs * residues[moving] % modulus).tolist())
            return _solved(moves, box, Stated(elements, "=", rhs, modulus))
    return None


def _violation(
    boxed: BoxedModel, box: Box, values: NDArray[Any], guide: Floats | None
) -> Violation | None:
    """The broken row with the fewest helpful moves. One with a fractional move is preferred."""
    size, columns, levels = boxed.size, boxed.columns, values[boxed.size :]
    signs = (levels < box.lower[size:]).astype(int) - (levels > box.upper[size:])
    signs *= np.abs(np.where(signs > 0, box.lower[size:], box.upper[size:])) < INFINITE
    if not signs.any():
        return None
    rising = np.sign(boxed.values) * signs[boxed.row_of] > 0
    ends = np.where(rising, box.upper[columns], box.lower[columns])
    helpful = (ends != values[columns]) & (columns < size)
    counts = np.add.reduceat(helpful.astype(float), boxed.starts[:-1])
    if guide is not None:
        fractional = helpful & (np.abs(guide - np.rint(guide)) > 1e-6)[columns]
        counts *= np.where(np.logical_or.reduceat(fractional, boxed.starts[:-1]), 1, 4)
    i = int(np.where(signs != 0, counts, np.inf).argmin())
    k, span = size + i, slice(boxed.starts[i], boxed.starts[i + 1] - 1)
    low, high, level = int(box.lower[k]), int(box.upper[k]), int(levels[i])
    need = low - level if signs[i] > 0 else level - high
    return Violation(columns[span], signs[i] * boxed.values[span], need, low == high)


def replacement(
    boxed: BoxedModel,
    box: Box,
    values: NDArray[Any],
    guide: Floats | None,
    relaxations: Sequence[str],
) -> Replacement | SingleMoves | None:
    """The replacement with the fewest solutions, or None if these quantities break no row."""
    if (violation := _violation(boxed, box, values, guide)) is None:
        return None
    start = values[: boxed.size].astype(np.int64)
    found: list[Replacement | SingleMoves | None] = [by_row(violation, box, start)]
    if "modulo" in relaxations:
        found.append(by_modulus(violation, box, start))
    if "corner" in relaxations and guide is not None:
        found.insert(0, by_corner(boxed, box, guide))
    return min((r for r in found if r is not None), key=lambda r: r.size)
