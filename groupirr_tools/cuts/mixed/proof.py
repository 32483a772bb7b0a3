"""Proves a cut from a sum of rows in exact arithmetic. Floating point only suggests the sum.

Integer multipliers of the rows give an equation sum(c_k v_k) = 0 in the quantities v of the model.
Let t_k >= 0 be the distance of v_k from one of its bounds, so that sum(a_k t_k) = b. Modulo d,
`gomory_function` turns that into an inequality.

The rows' quantities are then substituted out, and the result is scaled and rounded to small
integers. The variables' bounds pay for the rounding. Without a modulus, the sum is used as it is.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ... import durations
from ...array_types import Exact, Floats, Integers
from ...jit import kernel
from ...jit.bitsets import add_product
from ...lp.tableau import common_denominator
from ...models.arrays import LIMB, ModelArrays, limbs
from ..cut import MAX_CUT_COEFFICIENT, MAX_RHS, Cut, Derivation
from ..gomory_function import gomory_function_exactly
from ..problem import CutProblem

_MULTIPLIER_LIMB = 56  # times an entry's, this leaves 23 of 127 bits for the sum
_PRECISION = 44  # bits to which the multipliers are kept
_SMALL_MODULUS = 1 << 16
_USUAL_COEFFICIENT = 1 << 20


@kernel
def _add_rows(rows: Any, entries: Any, chosen: Any, multipliers: Any, work: Any) -> int:
    """Sum the chosen rows in 128 bits. Lists the columns met and their sums, and clears up."""
    totals, seen, met, sums = work
    count = 0
    for k in range(len(chosen)):
        for e in range(rows.starts[chosen[k]], rows.starts[chosen[k] + 1]):
            j = uintp(rows.columns[uintp(e)])
            add_product(totals, 2 * j, multipliers[k], entries[uintp(e)])
            met[uintp(count)] = j
            count, seen[j] = count + (not seen[j]), True
    for k in range(count):
        j = met[k]
        sums[0, k], sums[1, k] = totals[2 * j], totals[2 * j + 1]
        totals[2 * j], totals[2 * j + 1], seen[j] = 0, 0, False
    return count


class _Inequality(NamedTuple):
    """values . x[columns] <= most / the arrays' unit"""

    columns: Integers
    values: Exact
    most: int


class MixedProver:
    def __init__(self, problem: CutProblem) -> None:
        self._problem, size = problem, problem.arrays.size
        seen, met = np.zeros(size, bool), np.zeros(size + 1, np.int64)
        self._work = np.zeros(2 * size, np.int64), seen, met, np.zeros((2, size), np.int64)

    def _sum(
        self, arrays: ModelArrays, rows: Integers, multipliers: Exact
    ) -> tuple[Integers, Exact]:
        """The columns of these rows and their sums. The order depends on the rows alone."""
        _, _, met, sums = self._work
        total: Any = 0
        for place, part in enumerate(limbs(multipliers, _MULTIPLIER_LIMB)):
            for entry_place, entries in enumerate(arrays.entries):
                count = _add_rows(arrays.rows, entries, rows, part, self._work)
                low, high = sums[:, :count]
                value, carried = low.astype(object), high + (low < 0)
                if carried.any():
                    value += carried.astype(object) << 64
                shift = place * _MULTIPLIER_LIMB + entry_place * LIMB
                total = total + (value << shift) if shift else value
        return met[:count].copy(), total

    def _gomory(
        self, arrays: ModelArrays, rows: Integers, multipliers: Exact, modulus: int, upper: Integers
    ) -> tuple[_Inequality, Integers] | None:
        """The cut, and the quantities that count from above although they have a lower bound."""
        columns, sums = self._sum(arrays, rows, multipliers)
        self._problem.proof_duration += durations.MIXED_PROOF.of(len(columns) + len(rows))
        quantities, c = np.append(columns, arrays.size + rows), np.append(sums, -multipliers)
        integer, lower = arrays.integer[quantities], arrays.lower[quantities]
        least, greatest = arrays.exact_lower[quantities], arrays.exact_upper[quantities]
        has_lower, has_upper = np.isfinite(lower), np.isfinite(arrays.upper[quantities])
        from_upper = (np.isin(quantities, upper) & has_upper) | ~has_lower
        origin = np.where(from_upper, greatest, least)
        moved = np.flatnonzero(origin)
        # Bounds count in 1 / unit, so the equation is multiplied by that.
        d, a = modulus * arrays.unit, c * arrays.unit if arrays.unit > 1 else c.copy()
        if not (f := -np.dot(c[moved], origin[moved]) % d):
            return None
        a[from_upper] = -a[from_upper]
        g = gomory_function_exactly(a, f, d, integer)
        if g[~has_lower & ~has_upper].any():
            return None  # a free variable has no distance
        g[has_lower & has_upper & (least == greatest)] = 0  # a fixed quantity does not move
        gains = np.where(from_upper, g, -g)
        most = np.dot(gains[moved], origin[moved]) - f * (d - f) * arrays.unit
        values, on_rows = gains[: len(columns)], gains[len(columns) :]
        if on_rows.any():
            values = values + self._sum(arrays, rows, on_rows)[1]
        return _Inequality(columns, values, most), quantities[from_upper & has_lower]

    def gomory_cut(
        self, arrays: ModelArrays, rows: Integers, weights: Floats, upper: Integers, x: Floats
    ) -> Cut | None:
        """`weights` are the multipliers for the modulus 1. `upper` holds quantities' numbers."""
        sizes = np.abs(weights)
        modulus = common_denominator(weights, _SMALL_MODULUS, 1e-10 / arrays.lengths[rows])
        if modulus is None or sizes.min() * modulus < 0.5:
            modulus = 1 << _PRECISION + math.frexp(arrays.lengths[rows].max())[1]
        multipliers = np.array([round(w * modulus) for w in weights.tolist()], object)
        if (found := self._gomory(arrays, rows, multipliers, modulus, upper)) is None:
            return None
        inequality, upper = found
        if (rounded := _rounded(arrays, inequality, x)) is None:
            return None
        sources = [arrays.sources[i] for i in rows.tolist()]
        upper_rows = [arrays.sources[k - arrays.size] for k in upper[upper >= arrays.size].tolist()]
        variables = upper[upper < arrays.size]
        columns, values, rhs, scale = rounded
        proof = Derivation(sources, multipliers.tolist(), modulus, variables, upper_rows, scale)
        return Cut(columns, values, rhs, proof)

    def rounded_sum(
        self,
        arrays: ModelArrays,
        rows: Integers,
        weights: Floats,
        columns: Integers,
        values: Integers,
    ) -> Cut | None:
        """The least right-hand side for these coefficients that the weighted rows show."""
        sides = np.where(weights > 0, arrays.rows.upper[rows], arrays.rows.lower[rows])
        rows, weights = rows[np.isfinite(sides)], weights[np.isfinite(sides)]
        scale = Fraction(1, 1 << _PRECISION + math.frexp(arrays.lengths[rows].max(initial=1))[1])
        multipliers = np.array([round(w * scale.denominator) for w in weights.tolist()], object)
        k = arrays.size + rows
        exact_sides = np.where(weights > 0, arrays.exact_upper[k], arrays.exact_lower[k])
        most = np.dot(multipliers, exact_sides)
        met, sums = self._sum(arrays, rows, multipliers)
        every = np.union1d(columns, met)
        errors = np.zeros(len(every), object)
        errors[np.searchsorted(every, columns)] = values.astype(object) * scale.denominator
        errors[np.searchsorted(every, met)] -= sums
        if (rhs := _right_side(arrays, every, errors, most, scale, columns)) is None:
            return None
        sources = [arrays.sources[i] for i in rows.tolist()]
        proof = Derivation(sources, multipliers.tolist(), None, rows[:0], [], scale)
        return Cut(columns.astype(np.int32), values.astype(np.int32), rhs, proof)


def _right_side(
    arrays: ModelArrays,
    columns: Integers,
    errors: Exact,
    most: int,
    scale: Fraction,
    kept: Integers,
) -> int | None:
    """`errors` is what rounding added to the coefficients. `kept` are the cut's columns."""
    above, below = errors > 0, errors < 0
    if np.isinf(arrays.upper[columns[above]]).any() or np.isinf(arrays.lower[columns[below]]).any():
        return None
    bounds = np.where(above, arrays.exact_upper[columns], arrays.exact_lower[columns])
    paid = np.flatnonzero(bounds)
    limit = (most + np.dot(errors[paid], bounds[paid])) * scale / arrays.unit
    rhs = math.floor(limit) if arrays.integer[kept].all() else math.ceil(limit)
    return rhs if abs(rhs) <= MAX_RHS else None


def _divisor(values: Exact, distances: Floats, violation: float) -> int:
    """The common divisor if that leaves small numbers, or one at which rounding costs little."""
    largest, common = np.abs(values).max(), math.gcd(*values.tolist())
    if largest <= _USUAL_COEFFICIENT * common:
        return common
    harmless = int(violation / (1000 * distances.sum() + 1000))
    return max(min(harmless, largest // _USUAL_COEFFICIENT), largest // MAX_CUT_COEFFICIENT + 1)


def _rounded(
    arrays: ModelArrays, inequality: _Inequality, x: Floats
) -> tuple[NDArray[np.int32], NDArray[np.int32], int, Fraction] | None:
    order = np.flatnonzero(inequality.values)
    order = order[np.argsort(inequality.columns[order])]
    columns, values, most = inequality.columns[order], inequality.values[order], inequality.most
    if not len(columns):
        nothing = columns.astype(np.int32)
        return (nothing, nothing, -1, Fraction(arrays.unit, -most)) if most < 0 else None
    violation = float(values.astype(float) @ x[columns]) - most / arrays.unit
    if not 0 < violation < 1e300:
        return None
    down = np.abs(x[columns] - arrays.lower[columns])
    up = np.abs(arrays.upper[columns] - x[columns])
    divisor = _divisor(values, np.minimum(np.minimum(down, up), 1e9), violation)
    if divisor == math.gcd(divisor, *values.tolist()) and not arrays.integer[columns].all():
        # The right-hand side cannot be rounded down, so it should come out whole, or nearly.
        spread = MAX_CUT_COEFFICIENT * divisor // np.abs(values).max()
        needed = Fraction(most, divisor * arrays.unit).denominator
        factor = needed if needed <= spread else spread
        values, most, scale = values * factor, most * factor, Fraction(factor, divisor)
    else:
        scale = Fraction(1, divisor)
    whole = values // divisor
    rests = values - whole * divisor
    share = rests.astype(float) / divisor
    # Rounding down costs at the lower bound, and up at the upper one. The nearer integer is
    # preferred unless that costs much, since it turns mere noise into 0.
    tolerated = 1e-3 * violation * float(scale) / len(columns) * np.sign(share - 0.5)
    rises = np.minimum(up, 1e30) * (1 - share) < np.minimum(down, 1e30) * share + tolerated
    rises = (rises | np.isinf(down)) & np.isfinite(up) & (rests != 0)
    errors = np.where(rises, divisor - rests, -rests)
    rounded = whole.astype(np.int64) + rises
    kept = rounded != 0
    rhs = _right_side(arrays, columns, errors, most, Fraction(1, divisor), columns[kept])
    if rhs is None:
        return None
    return columns[kept].astype(np.int32), rounded[kept].astype(np.int32), rhs, scale
