"""A model as arrays of integers and of doubles.

Each row is scaled to integers as in `models.integer_form`. Its left side is a *quantity* whose
bounds are the row's sides. The quantities are numbered: first the variables, then the rows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..array_types import Floats, Integers, Mask
from ..rationals import scaled
from .model import Model
from .propagation import FILLING_PASSES, Bounds, fill_bounds
from .sparse import SparseRows

LIMB = 48  # bits of an entry that one machine word holds
_MAX_BITS = 4 * LIMB


def limbs(values: NDArray[Any], bits: int) -> Integers:
    """Rows of machine words: the values are the sum of row k times 2^(k * bits)."""
    parts = []
    while np.abs(values).max(initial=0) >> bits:
        parts.append(values & (1 << bits) - 1)
        values = values >> bits
    return np.array([*parts, values], np.int64)


def _rounded(bound: Fraction | None, scale: int, whole: bool, side: int) -> Fraction | int | None:
    if bound is None:
        return None
    if bound.denominator == 1:
        return bound.numerator * scale
    return side * math.floor(side * bound * scale) if whole else bound * scale


def _floats(bounds: Bounds, unit: int, side: int) -> Floats:
    return np.array(
        [side * np.inf if b is None or abs(b) >> 900 else b / unit for b in bounds], float
    )


@dataclass(frozen=True)
class ModelArrays:
    size: int  # the number of variables
    rows: SparseRows
    entries: Integers  # the rows' values exactly, as `limbs`
    sources: list[Any]  # the name of each of the model's rows, and then what `with_rows` was given
    scales: Floats  # by which each row of the LP was multiplied; 0 if it is left out
    # For each quantity:
    integer: Mask
    lower: Floats
    upper: Floats
    exact_lower: NDArray[Any]  # in 1 / `unit`, and 0 if infinite
    exact_upper: NDArray[Any]
    unit: int
    declared: Mask  # whether both of a variable's bounds are the model's own

    @classmethod
    def of(cls, model: Model, passes: int = FILLING_PASSES) -> "ModelArrays":
        """Infinite bounds are filled from the rows, in so many passes."""
        integer = [variable.integer for variable in model.variables]
        low = [_rounded(v.lower, 1, v.integer, -1) for v in model.variables]
        high = [_rounded(v.upper, 1, v.integer, 1) for v in model.variables]
        declared = np.array([None not in pair for pair in zip(low, high, strict=True)])
        columns, values, scales = [], [], []
        for row in model.rows:
            numbers, scale = scaled(row.terms.values())
            lower, upper = row.lower, row.upper
            if upper is None:
                numbers, scale, lower, upper = [-a for a in numbers], -scale, None, lower
            if upper is None or max(map(abs, [scale, *numbers])) >> _MAX_BITS:
                numbers, scale, lower, upper = [], 0, None, None
            columns.append(list(row.terms)[: len(numbers)])
            values.append(numbers)
            scales.append(scale)
            integer.append(whole := all(map(integer.__getitem__, columns[-1])))
            low.append(_rounded(lower, scale, whole, -1))
            high.append(_rounded(upper, scale, whole, 1))
        unit = math.lcm(*{b.denominator for b in [*low, *high] if b is not None})
        least, most = ([None if b is None else int(b * unit) for b in side] for side in (low, high))
        size, has_bounds, sides = len(declared), declared.tolist(), []
        for k, (used, numbers) in enumerate(zip(columns, values, strict=True), size):
            if not all(map(has_bounds.__getitem__, used)):
                if (top := most[k]) is not None:
                    sides.append((used, numbers, top))
                if (bottom := least[k]) is not None:
                    sides.append((used, [-a for a in numbers], -bottom))
        fill_bounds(sides, least, most, integer, unit, passes)
        flat = np.array([a for numbers in values for a in numbers], object)
        floors, ceilings = _floats(least, unit, -1), _floats(most, unit, 1)
        rows = SparseRows(
            np.cumsum([0, *map(len, columns)]),
            np.array([j for used in columns for j in used], np.int64),
            flat.astype(float),
            floors[size:],
            ceilings[size:],
        )
        return cls(
            size=size,
            rows=rows,
            entries=limbs(flat, LIMB),
            sources=[row.name for row in model.rows],
            scales=np.array(scales, float),
            integer=np.array(integer),
            lower=floors,
            upper=ceilings,
            exact_lower=np.array([b or 0 for b in least], object),
            exact_upper=np.array([b or 0 for b in most], object),
            unit=unit,
            declared=declared,
        )

    def with_rows(self, new: SparseRows, sources: Sequence[Any]) -> "ModelArrays":
        """The new rows have only upper sides, and all their numbers are whole and below 2^53."""
        old = self.rows
        rows = SparseRows(
            np.append(old.starts, old.starts[-1] + new.starts[1:]),
            np.append(old.columns, new.columns),
            *(np.append(mine, theirs) for mine, theirs in zip(old[2:], new[2:], strict=True)),
        )
        entries = np.zeros((len(self.entries), len(new.values)), np.int64)
        entries[0] = new.values
        sides = np.array([int(side) * self.unit for side in new.upper], object)
        return replace(
            self,
            rows=rows,
            entries=np.hstack([self.entries, entries]),
            sources=[*self.sources, *sources],
            scales=np.append(self.scales, np.ones(len(sources))),
            integer=np.append(self.integer, new.sums(~self.integer[new.columns]) == 0),
            lower=np.append(self.lower, new.lower),
            upper=np.append(self.upper, new.upper),
            exact_lower=np.append(self.exact_lower, sides * 0),
            exact_upper=np.append(self.exact_upper, sides),
        )

    @cached_property
    def lengths(self) -> Floats:
        return self.rows.lengths()

    @cached_property
    def row_of(self) -> Integers:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.sources)), np.diff(self.rows.starts))

    def by_column(self, chosen: Mask) -> tuple[Integers, Integers]:
        """The entries of the chosen rows sorted by column, and where each column's start."""
        entries = np.flatnonzero(chosen[self.row_of])
        entries = entries[np.argsort(self.rows.columns[entries], kind="stable")]
        return entries, np.searchsorted(self.rows.columns[entries], np.arange(self.size + 1))

    def quantities(self, x: Floats) -> Floats:
        return np.append(x, self.rows.levels(x))

    def multipliers(self, of_lp_rows: Floats) -> Floats:
        """Those that give the same sum from these rows."""
        return np.divide(
            of_lp_rows, self.scales, np.zeros(len(self.scales)), where=self.scales != 0
        )

    def broken_by_rounding(self, x: Floats) -> Mask:
        """The rows that x leaves when its integer variables are rounded: exactly, if all are."""
        whole = np.where(self.integer[: self.size], np.rint(x), x)
        rows, levels = self.rows, self.rows.levels(whole)
        excess = np.maximum(levels - rows.upper, rows.lower - levels)
        exact = self.integer[self.size :]
        sizes = rows.sums(np.abs(rows.values * whole[rows.columns]))
        moved = np.abs(levels - rows.levels(x))
        broken = np.where(exact, excess > 0, np.minimum(excess, moved) > 1e-6 * np.abs(self.scales))
        for i in np.flatnonzero(exact & (sizes >= 2.0**52)).tolist():  # doubles may have rounded
            span, k = slice(rows.starts[i], rows.starts[i + 1]), self.size + i
            point = np.array([int(value) for value in whole[rows.columns[span]]], object)
            parts = self.entries[:, span].astype(object) @ point
            level = sum(part << LIMB * place for place, part in enumerate(parts)) * self.unit
            too_low = np.isfinite(self.lower[k]) and level < self.exact_lower[k]
            broken[i] = too_low or level > self.exact_upper[k]
        return broken
