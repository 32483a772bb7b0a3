"""A polytope's points as start + t . basis, for integer vectors t (Aardal, Hurkens and Lenstra).

Equations and congruences hold for every t. What is left are the *limits*: ranges of linear forms.
Each vector here holds the values of those forms first, and then the unknowns.
"""

import copy
from typing import Self

import numpy as np

from ...array_types import Exact, Integers
from ...errors import TooLarge
from ...lattices.hermite import echelon, solution_lattice, split
from ...lattices.integers import dot, integers, magnitude
from ...lattices.reduction import nearest, shortened
from ...polyhedra.constraints import Constraint
from ...polyhedra.polytope import Polytope

MAX_RANK = 150
_LARGE = 1 << 16


def _solutions(polytope: Polytope, fixed: list[Constraint]) -> tuple[Exact | None, Exact]:
    """One integer solution of the equations and congruences, and a basis of the differences."""
    width, within = polytope.width, None
    if polytope.lattice is not None:
        within = [*([*vector, 0] for vector in polytope.lattice), [*[0] * width, 1]]
    rows, moduli = [[*c.coefficients(width), -c.rhs] for c in fixed], [c.modulus for c in fixed]
    start, basis = split(solution_lattice(rows, moduli, width + 1, within), -1)
    if within is not None:  # whose vectors may be dependent
        basis = echelon(basis)
    if not any(c.rhs for c in fixed):
        return np.zeros(width, object), basis[:, :-1]
    return None if start is None or start[-1] != 1 else start[:-1], basis[:, :-1]


def _follows_from_the_bounds(row: Constraint, polytope: Polytope) -> bool:
    reach = polytope.reach(row)
    return len(row.terms) > 1 and None not in reach and reach == polytope.activity(row.terms)


class Frame:
    def __init__(self, polytope: Polytope) -> None:
        bounds = enumerate(zip(polytope.least, polytope.most, strict=True))
        ranges = [*(Constraint({j: 1}, low, high) for j, (low, high) in bounds), *polytope.rows]
        fixed = [r for r in ranges if r.low == r.high and r.low is not None]
        start, basis = _solutions(polytope, fixed)
        if len(basis) > MAX_RANK:
            raise TooLarge(f"--method lattice takes up to {MAX_RANK} dimensions")
        self.is_empty = start is None
        vectors = np.vstack([np.zeros(basis.shape[1], object) if start is None else start, basis])
        self.limits, columns = list[Constraint](), []
        for r in ranges:
            if r.low == r.high or _follows_from_the_bounds(r, polytope):
                continue
            column = vectors[:, list(r.terms)] @ np.array(list(r.terms.values()), object)
            if column[1:].any():
                self.limits.append(Constraint(r.terms, *polytope.reach(r)))
                columns.append(column)
            elif not r.allows(column[0]):
                self.is_empty = True
        vectors = np.column_stack([*columns, vectors])
        self.start, self.basis, self.size = vectors[0], vectors[1:], len(columns)

    @property
    def has_large_numbers(self) -> bool:
        """Whether floating point may fail to see that the polytope is bounded."""
        ends = [end or 0 for limit in self.limits for end in (limit.low, limit.high)]
        return max(magnitude(self.basis), magnitude(self.start), *map(abs, ends)) >= _LARGE

    def inequalities(self, start: Exact, basis: Exact) -> tuple[Exact, list[int]]:
        """The limits on start + t . basis as rows a . t + b <= 0, and the limit of each row."""
        sides = [
            (j, sign, side)
            for j, limit in enumerate(self.limits)
            for sign, side in ((1, limit.high), (-1, limit.low))
            if side is not None
        ]
        places = [j for j, _, _ in sides]
        _, signs, values = np.array(sides, object).reshape(-1, 3).T
        return (np.vstack([basis[:, places], start[places] - values]) * signs).T, places

    def reshaped(self, widths: Exact, centre: Exact, block: int = 2) -> Self:
        """A copy whose basis is short beside the forms' widths, and whose start is central."""
        frame = copy.copy(self)
        frame.basis = shortened(self.basis, widths, block)
        frame.start = nearest(self.start, frame.basis, widths, centre)
        return frame


class Leaves:
    """Turns leaves into points. A leaf gives t from its last entry to its first."""

    def __init__(self, frame: Frame) -> None:
        self._basis, self._size = integers(frame.basis[::-1]), frame.size
        self._start = integers(frame.start)
        self._sides = []
        for k, holds in ((1, np.greater_equal), (2, np.less_equal)):
            places = [j for j, limit in enumerate(frame.limits) if limit[k] is not None]
            self._sides.append((places, holds, integers([frame.limits[j][k] for j in places])))
        self.meaning = frame.basis, frame.start, frame.limits
        rank, width = frame.basis.shape
        entry_effort = 60 * (rank + 2) if self._basis.dtype == object else 8 + rank // 8
        self.effort = width * entry_effort

    def points(self, leaves: Integers) -> Exact:
        values = dot(leaves, self._basis) + self._start
        for places, holds, sides in self._sides:
            values = values[holds(values[:, places], sides).all(axis=1)]
        return values[:, self._size :]
