"""One part of a system as a set of integer points: ranges of unknowns and of rows."""

import math
from typing import NamedTuple

import numpy as np

from ..inputs.system import System, nonzeros
from ..models.propagation import INFINITE, Bounds, fill_bounds, tighten

_PASSES = 100


class Range(NamedTuple):
    """low <= terms . x <= high, where None is no limit. With a modulus, it is a congruence."""

    terms: dict[int, int]
    low: int | None
    high: int | None
    modulus: int = 0


def _greater(a: int | None, b: int | None) -> int | None:
    return b if a is None else a if b is None else max(a, b)


def _lesser(a: int | None, b: int | None) -> int | None:
    return b if a is None else a if b is None else min(a, b)


def _in_lowest_terms(row: Range) -> Range:
    """With a positive first coefficient, so that parallel rows have equal terms."""
    terms, low, high, _ = row
    if terms[min(terms)] < 0:
        terms, low, high = {j: -a for j, a in terms.items()}, high and -high, low and -low
    common = math.gcd(*terms.values())
    terms = {j: a // common for j, a in sorted(terms.items())}
    return Range(terms, low and -(-low // common), high and high // common)


class Polytope:
    """For `inhom` its points are the solutions, and otherwise the steps within the bounds."""

    def __init__(self, system: System, part: str) -> None:
        self.system, self.is_inhomogeneous, self.is_empty = system, part == "inhom", False
        limits = [u[1:3] if self.is_inhomogeneous else u.reach for u in system.unknowns]
        self.lower: Bounds = [low for low, _ in limits]
        self.upper: Bounds = [high for _, high in limits]
        self.rows = self._merged_rows()
        # The rows and the stated bounds imply these, which are often finite where those are not.
        self.least, self.most = list(self.lower), list(self.upper)
        self._propagate()
        pairs = [*zip(self.least, self.most, strict=True), *(row[1:3] for row in self.rows)]
        self.is_empty |= any(a is not None and b is not None and a > b for a, b in pairs)

    def _merged_rows(self) -> list[Range]:
        """Parallel rows become one, and a row in one unknown becomes its bounds."""
        ranges: dict[tuple[tuple[int, int], ...], Range] = {}
        congruences = []
        for coefficients, sense, rhs, modulus in self.system.constraints:
            terms, side = nonzeros(coefficients), rhs * self.is_inhomogeneous
            row = Range(terms, None if sense == "<=" else side, None if sense == ">=" else side)
            if modulus:
                residues = {j: a % modulus for j, a in terms.items() if a % modulus}
                congruences.append(Range(residues, side % modulus, side % modulus, modulus))
            elif not terms:
                self.is_empty |= (row.low or 0) > 0 or (row.high or 0) < 0
            elif len((row := _in_lowest_terms(row)).terms) == 1:
                [j] = terms
                self.lower[j] = _greater(self.lower[j], row.low)
                self.upper[j] = _lesser(self.upper[j], row.high)
            else:
                twin = ranges.get(key := tuple(row.terms.items()), row)
                ranges[key] = Range(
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

    def reach(self, row: Range) -> tuple[int | None, int | None]:
        """The row's own limits, or those that the bounds imply where they are closer."""
        least, most = self.activity(row.terms)
        return _greater(row.low, least), _lesser(row.high, most)
