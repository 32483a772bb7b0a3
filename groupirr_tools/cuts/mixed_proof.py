"""Proves a cut from a sum of rows in exact arithmetic. Floating point only suggests the sum.

Integer multipliers of the rows give an equation sum(c_k v_k) = 0 in the quantities v of a `Table`.
Let t_k >= 0 be the distance of v_k from one of its bounds, so that sum(a_k t_k) = b. Modulo d, with
f = b mod d and r_k = a_k mod d, Gomory's mixed-integer function turns that into

    sum(g_k t_k) >= f (d - f),  where  g_k = min(r_k (d - f), (d - r_k) f)   if t_k is an integer,
                                       g_k = max(a_k (d - f), -a_k f)        otherwise.

The rows' quantities are then substituted out, and the result is scaled and rounded to small
integers. The variables' bounds pay for the rounding. Without a modulus, the sum is used as it is.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ..jit import kernel
from ..jit.bitsets import add_product
from ..lp.tableau import common_denominator
from .cut import MAX_CUT_COEFFICIENT, MAX_RHS, Cut, Derivation, Floats, Integers
from .table import LIMB, Table, limbs

Exact = NDArray[Any]  # of Python integers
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
    """values . x[columns] <= most / the table's unit"""

    columns: Integers
    values: Exact
    most: int


class MixedProver:
    def __init__(self, size: int) -> None:
        seen, met = np.zeros(size, bool), np.zeros(size + 1, np.int64)
        self._work = np.zeros(2 * size, np.int64), seen, met, np.zeros((2, size), np.int64)
        self.effort = 0.0

    def _sum(self, table: Table, rows: Integers, multipliers: Exact) -> tuple[Integers, Exact]:
        """Every column that these rows hold, in an order that depends on the rows alone."""
        _, _, met, sums = self._work
        total: Any = 0
        for place, part in enumerate(limbs(multipliers, _MULTIPLIER_LIMB)):
            for entry_place, entries in enumerate(table.entries):
                count = _add_rows(table.rows, entries, rows, part, self._work)
                low, high = sums[:, :count]
                value, carried = low.astype(object), high + (low < 0)
                if carried.any():
                    value += carried.astype(object) << 64
                shift = place * _MULTIPLIER_LIMB + entry_place * LIMB
                total = total + (value << shift) if shift else value
        return met[:count].copy(), total

    def _gomory(
        self, table: Table, rows: Integers, multipliers: Exact, modulus: int, upper: Integers
    ) -> tuple[_Inequality, Integers] | None:
        """The cut, and the quantities that count from above although they have a lower bound."""
        columns, sums = self._sum(table, rows, multipliers)
        self.effort += 4e-4 + 2e-6 * (len(columns) + len(rows))
        quantities, c = np.append(columns, table.size + rows), np.append(sums, -multipliers)
        integer, lower = table.integer[quantities], table.lower[quantities]
        from_upper = (np.isin(quantities, upper) & np.isfinite(table.upper[quantities])) | np.isinf(
            lower
        )
        origin = np.where(from_upper, table.exact_upper[quantities], table.exact_lower[quantities])
        moved = np.flatnonzero(origin)
        # Bounds count in 1 / unit, so the equation is multiplied by that.
        d, a = modulus * table.unit, c * table.unit if table.unit > 1 else c.copy()
        if not (f := -np.dot(c[moved], origin[moved]) % d):
            return None
        a[from_upper] = -a[from_upper]
        a[integer] %= d
        rises = np.where(integer, a <= f, a > 0)
        a[integer & ~rises] -= d
        g = a * np.where(rises, np.array(d - f, object), np.array(-f, object))
        if g[np.isinf(lower) & np.isinf(table.upper[quantities])].any():
            return None  # a free variable has no distance
        fixed = table.exact_lower[quantities] == table.exact_upper[quantities]
        g[fixed & np.isfinite(lower - table.upper[quantities])] = 0
        gains = np.where(from_upper, g, -g)
        most = np.dot(gains[moved], origin[moved]) - f * (d - f) * table.unit
        values, on_rows = gains[: len(columns)], gains[len(columns) :]
        if on_rows.any():
            values = values + self._sum(table, rows, on_rows)[1]
        return _Inequality(columns, values, most), quantities[from_upper & np.isfinite(lower)]

    def gomory_cut(
        self, table: Table, rows: Integers, weights: Floats, upper: Integers, x: Floats
    ) -> Cut | None:
        """`weights` are the multipliers for the modulus 1. `upper` holds quantities' numbers."""
        sizes = np.abs(weights)
        modulus = common_denominator(weights, _SMALL_MODULUS, 1e-10 / table.lengths[rows])
        if modulus is None or sizes.min() * modulus < 0.5:
            modulus = 1 << _PRECISION + math.frexp(table.lengths[rows].max())[1]
        multipliers = np.array([round(w * modulus) for w in weights.tolist()], object)
        if (found := self._gomory(table, rows, multipliers, modulus, upper)) is None:
            return None
        inequality, upper = found
        if (rounded := _rounded(table, inequality, x)) is None:
            return None
        sources = [table.sources[i] for i in rows.tolist()]
        upper_rows = [table.sources[k - table.size] for k in upper[upper >= table.size].tolist()]
        variables = upper[upper < table.size]
        proof = Derivation(
            sources, multipliers.tolist(), modulus, variables, upper_rows, rounded[3]
        )
        return Cut(*rounded[:3], proof)

    def rounded_sum(
        self, table: Table, rows: Integers, weights: Floats, columns: Integers, values: Integers
    ) -> Cut | None:
        """The least right-hand side for these coefficients that the weighted rows show."""
        bounded = np.isfinite(np.where(weights > 0, table.rows.upper[rows], table.rows.lower[rows]))
        rows, weights = rows[bounded], weights[bounded]
        scale = Fraction(1, 1 << _PRECISION + math.frexp(table.lengths[rows].max(initial=1))[1])
        multipliers = np.array([round(w * scale.denominator) for w in weights.tolist()], object)
        exact = table.exact_upper, table.exact_lower
        most = np.dot(
            multipliers, np.where(weights > 0, *(side[table.size + rows] for side in exact))
        )
        met, sums = self._sum(table, rows, multipliers)
        every = np.union1d(columns, met)
        errors = np.zeros(len(every), object)
        errors[np.searchsorted(every, columns)] = values.astype(object) * scale.denominator
        errors[np.searchsorted(every, met)] -= sums
        if (rhs := _right_side(table, every, errors, most, scale, columns)) is None:
            return None
        sources = [table.sources[i] for i in rows.tolist()]
        proof = Derivation(sources, multipliers.tolist(), None, rows[:0], [], scale)
        return Cut(columns.astype(np.int32), values.astype(np.int32), rhs, proof)


def _right_side(
    table: Table, columns: Integers, errors: Exact, most: int, scale: Fraction, kept: Integers
) -> int | None:
    """`errors` is what rounding added to the coefficients. `kept` are the cut's columns."""
    above, below = errors > 0, errors < 0
    if np.isinf(table.upper[columns[above]]).any() or np.isinf(table.lower[columns[below]]).any():
        return None
    bounds = np.where(above, table.exact_upper[columns], table.exact_lower[columns])
    paid = np.flatnonzero(bounds)
    limit = (most + np.dot(errors[paid], bounds[paid])) * scale / table.unit
    rhs = math.floor(limit) if table.integer[kept].all() else math.ceil(limit)
    return rhs if abs(rhs) <= MAX_RHS else None


def _divisor(values: Exact, distances: Floats, violation: float) -> int:
    """The common one if that leaves small numbers. Else one at which rounding costs little."""
    largest, common = np.abs(values).max(), math.gcd(*values.tolist())
    if largest <= _USUAL_COEFFICIENT * common:
        return common
    harmless = int(violation / (1000 * distances.sum() + 1000))
    return max(min(harmless, largest // _USUAL_COEFFICIENT), largest // MAX_CUT_COEFFICIENT + 1)


def _rounded(
    table: Table, inequality: _Inequality, x: Floats
) -> tuple[NDArray[np.int32], NDArray[np.int32], int, Fraction] | None:
    order = np.flatnonzero(inequality.values)
    order = order[np.argsort(inequality.columns[order])]
    columns, values, most = inequality.columns[order], inequality.values[order], inequality.most
    if not len(columns):
        return (
            (
                columns.astype(np.int32),
                columns.astype(np.int32),
                -1,
                Fraction(1, -most) * table.unit,
            )
            if most < 0
            else None
        )
    violation = float(values.astype(float) @ x[columns]) - most / table.unit
    if not 0 < violation < 1e300:
        return None
    down, up = np.abs(x[columns] - table.lower[columns]), np.abs(table.upper[columns] - x[columns])
    divisor = _divisor(values, np.minimum(np.minimum(down, up), 1e9), violation)
    if divisor == math.gcd(divisor, *values.tolist()) and not table.integer[columns].all():
        # The right-hand side cannot be rounded down, so it should come out whole, or nearly.
        spread = MAX_CUT_COEFFICIENT * divisor // np.abs(values).max()
        needed = Fraction(most, divisor * table.unit).denominator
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
    rhs = _right_side(table, columns, errors, most, Fraction(1, divisor), columns[kept])
    if rhs is None:
        return None
    return columns[kept].astype(np.int32), rounded[kept].astype(np.int32), rhs, scale
