"""A set of integer points, given by the ranges of its unknowns and of its rows."""

import math
from collections.abc import Sequence

import numpy as np

from ..models.propagation import INFINITE, Bounds, fill_bounds, tighten
from .constraints import Constraint

_PASSES = 100


def _greater(a: int | None, b: int | None) -> int | None:
    return b if a is None else a if b is None else max(a, b)


def _lesser(a: int | None, b: int | None) -> int | None:
    return b if a is None else a if b is None else min(a, b)


def _in_lowest_terms(row: Constraint) -> Constraint:
    """With a positive first coefficient, so that parallel rows have equal terms."""
    terms, low, high, _ = row
    if terms[min(terms)] < 0:
        terms, low, high = {j: -a for j, a in terms.items()}, high and -high, low and -low
    common = math.gcd(*terms.values())
    terms = {j: a // common for j, a in sorted(terms.items())}
    return Constraint(terms, low and -(-low // common), high and high // common)


class Polytope:
    def __init__(
        self,
        ranges: Sequence[tuple[int | None, int | None]],
        constraints: Sequence[Constraint],
        lattice: Sequence[Sequence[int]] | None = None,
    ) -> None:
        """The points must also lie in the `lattice`, if that is given."""
        self.width, self.lattice, self.is_empty = len(ranges), lattice, False
        self.lower: Bounds = [low for low, _ in ranges]
        self.upper: Bounds = [high for _, high in ranges]
        self.rows = self._merged(constraints)
        # The rows and the stated bounds imply these, which are often finite where those are not.
        self.least, self.most = list(self.lower), list(self.upper)
        self._propagate()
        pairs = [*zip(self.least, self.most, strict=True), *(row[1:3] for row in self.rows)]
        self.is_empty |= any(a is not None and b is not None and a > b for a, b in pairs)

    def _merged(self, constraints: Sequence[Constraint]) -> list[Constraint]:
        """Parallel rows become one, and a row in one unknown becomes its bounds."""
        ranges: dict[tuple[tuple[int, int], ...], Constraint] = {}
        congruences = []
        for row in constraints:
            terms, side, _, modulus = row
            if modulus:
                residues = {j: a % modulus for j, a in terms.items() if a % modulus}
                congruences.append(Constraint(residues, side % modulus, side % modulus, modulus))
            elif not terms:
                self.is_empty |= not row.allows(0)
            elif len((row := _in_lowest_terms(row)).terms) == 1:
                [j] = terms
                self.lower[j] = _greater(self.lower[j], row.low)
                self.upper[j] = _lesser(self.upper[j], row.high)
            else:
                twin = ranges.get(key := tuple(row.terms.items()), row)
                ranges[key] = Constraint(
                    row.terms, _greater(row.low, twin.low), _lesser(row.high, twin.high)
                )
        return [*ranges.values(), *congruences]

    def _propagate(self) -> None:
        rows, sides = [row for row in self.rows if not row.modulus], []
        for terms, low, high, _ in rows:
            for sign, side in ((1, high), (-1, low)):
                if side is not None:
                    sides.append((list(terms), [sign * a for a in terms.values()], sign * side))
        fill_bounds(sides, self.least, self.most, [True] * len(self.least), passes=_PASSES)
        lows, highs = self.least + [r.low for r in rows], self.most + [r.high for r in rows]
        values = [a for row in rows for a in [*row.terms.values(), -1]]
        if not rows or max(abs(number or 0) for number in [*lows, *highs, *values]) >= INFINITE:
            return
        size = len(self.least)
        columns = [j for k, row in enumerate(rows, size) for j in [*row.terms, k]]
        starts = np.cumsum([0, *(len(row.terms) + 1 for row in rows)])
        lower = np.array([-INFINITE if b is None else b for b in lows])
        upper = np.array([INFINITE if b is None else b for b in highs])
        self.is_empty |= not tighten(starts, np.array(columns), np.array(values), lower, upper)
        self.least = [None if b == -INFINITE else b for b in lower[:size].tolist()]
        self.most = [None if b == INFINITE else b for b in upper[:size].tolist()]

    def activity(self, terms: dict[int, int]) -> tuple[int | None, int | None]:
        """The least and the most that these terms can add up to, within the implied bounds."""

        def extreme(if_positive: Bounds, if_negative: Bounds) -> int | None:
            ends = [(a, (if_positive if a > 0 else if_negative)[j]) for j, a in terms.items()]
            known = [a * end for a, end in ends if end is not None]
            return sum(known) if len(known) == len(ends) else None

        return extreme(self.least, self.most), extreme(self.most, self.least)

    def reach(self, row: Constraint) -> tuple[int | None, int | None]:
        """The row's own limits, or those that the bounds imply where they are closer."""
        least, most = self.activity(row.terms)
        return _greater(row.low, least), _lesser(row.high, most)
