"""Integer combinations of the original rows, read from optimal tableaux.

A tableau of the LP with cuts would draw on those cuts. Instead the cuts are priced into the
objective, which keeps the point optimal over the original rows, and a little noise picks bases
around it, as in relax-and-cut methods.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..models import relaxed
from .system import Floats, Integers, RowSystem

_MAX_MODULUS = 1 << 17
_BASES = 10


class Combination(NamedTuple):
    """A congruence, and gains on the system's columns that promise this efficacy."""

    efficacy: float
    multipliers: Integers
    modulus: int
    gains: Integers


class Tableaux:
    def __init__(self, system: RowSystem) -> None:
        model = system.form.model
        self._system, self._draw = system, np.random.default_rng(0)
        self._lp = relaxed.load(model, solver="simplex", presolve="off")
        position = {row.name: i for i, row in enumerate(model.rows)}
        self._positions = np.array([position[e.name] for e in system.equations], np.int64)
        self._scales = np.array([e.scale for e in system.equations], float)

    def _combination(self, weights: Floats) -> tuple[Integers, int] | None:
        """A row of the basis inverse as integers over a common denominator, if that is small."""
        values = weights[self._positions] / self._scales
        if np.count_nonzero(np.abs(weights) > 1e-9) > np.count_nonzero(
            np.abs(weights[self._positions]) > 1e-9
        ):
            return None  # it draws on a row that is left out
        modulus = 1
        while (errors := np.abs(values * modulus - np.rint(values * modulus))).max() > 1e-7:
            factor = (
                Fraction(values[errors.argmax()] * modulus % 1)
                .limit_denominator(_MAX_MODULUS // modulus)
                .denominator
            )
            if factor == 1:
                return None
            modulus *= factor
        return np.rint(values * modulus % modulus).astype(np.int64) % modulus, modulus

    def _gomory(
        self, times: Integers, modulus: int, vertex: Floats, point: Floats
    ) -> tuple[float, Integers] | None:
        """Gomory's mixed-integer function, counted from the vertex's bounds, and its efficacy."""
        system = self._system
        residues, side = system.residues(times, modulus)
        used = np.flatnonzero(residues)
        sign = np.where(
            vertex[used] - system.lower[used] <= system.upper[used] - vertex[used], 1, -1
        )
        origin = np.where(sign > 0, system.lower[used], system.upper[used])
        if np.isinf(origin).any():
            return None
        side = (
            int(side - (residues[used] * (origin.astype(np.int64) % modulus) % modulus).sum())
            % modulus
        )
        steps, gains = sign * residues[used] % modulus, np.zeros(len(residues), np.int64)
        movable = system.lower[used] < system.upper[used]
        gains[used] = (
            -sign * movable * np.minimum(steps * (modulus - side), (modulus - steps) * side)
        )
        excess = side * (modulus - side) + gains[used] @ (point[used] - origin)
        length = np.linalg.norm(system.substitute(gains.astype(float)))
        return (float(excess / (length or 1.0)), gains) if side else None

    def _rows(self, objective: Floats) -> Iterator[tuple[Integers, int, Floats]]:
        """Bases of the original rows, under objectives for which the point is nearly optimal."""
        size, lp = self._system.size, self._lp
        for _ in range(_BASES):
            noise = self._draw.normal(size=size) * 10 ** self._draw.uniform(-5, -2)
            costs = objective + noise * (np.abs(objective).mean() or 1.0) * np.isfinite(
                self._system.upper[:size] - self._system.lower[:size]
            )
            lp.changeColsCost(size, np.arange(size, dtype=np.int32), costs)
            if relaxed.solve(lp) != relaxed.OPTIMAL:
                continue
            vertex = self._system.extend(np.array(lp.getSolution().col_value))
            basic = lp.getBasicVariables()[1]
            off = np.abs(vertex[basic] - np.rint(vertex[basic])) > 1e-3
            places = np.flatnonzero((basic >= 0) & off & self._system.integer[np.maximum(basic, 0)])
            for place in self._draw.permutation(places)[:100].tolist():
                if found := self._combination(np.array(lp.getBasisInverseRow(place)[1])):
                    yield *found, vertex

    def combinations(self, objective: Floats, point: Floats) -> list[Combination]:
        """The most promising first."""
        found = {}
        for multipliers, modulus, vertex in self._rows(objective):
            if scored := self._gomory(multipliers, modulus, vertex, point):
                found[scored[1].tobytes()] = Combination(scored[0], multipliers, modulus, scored[1])
        return sorted(found.values(), key=lambda combination: -combination.efficacy)
