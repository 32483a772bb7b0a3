"""Checks cuts that come from a sum of rows and of earlier cuts, in integers of any size.

With a modulus d, the sum is an equation in distances t >= 0 from bounds, sum(a t) = b, and Gomory's
mixed-integer function g gives sum(g(a) t) >= g(b). Without one, the sum itself is the inequality.
The stated cut must follow from a positive multiple of that inequality, and the variables' bounds.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel
from ..models.model import Model
from .implied import Bound, complete_bounds, with_integers_marked
from .verdict import Wrong

Array = NDArray[Any]
_DIGIT, _SMALL, _TOGETHER = 24, 1 << 27, 2000  # so that a sum of products stays below 2^63
_MAX_BITS = 192  # a row with larger numbers implies no bound


class _Line(NamedTuple):
    """low <= values . x[columns] <= high"""

    columns: Array
    values: Array
    low: Bound
    high: Bound
    whole: bool


@kernel
def _add(totals: Any, places: Any, values: Any, ends: Any, digits: Any) -> None:
    row = 0
    for e in range(len(values)):
        while e == ends[row]:
            row += 1
        for k in range(digits.shape[1]):
            totals[places[e], k] += digits[row, k] * values[e]


def _array(numbers: list[int]) -> Array:
    return np.array(numbers, np.int64 if max(map(abs, numbers), default=0) < _SMALL else object)


def _inward(low: Bound, high: Bound, whole: bool) -> list[Bound]:
    """A whole number is returned as an int, which is faster."""
    low = math.ceil(low) if low is not None and (whole or low.denominator == 1) else low
    return [
        low,
        math.floor(high) if high is not None and (whole or high.denominator == 1) else high,
    ]


class _Quantities(NamedTuple):
    """Their bounds are multiplied by the common `unit`, and are 0 where there is none."""

    low: Array
    high: Array
    has_low: Array
    has_high: Array
    whole: Array

    @classmethod
    def of(cls, items: list[tuple[Bound, Bound, bool]], unit: int) -> "_Quantities":
        low, high = (
            np.array([int((item[k] or 0) * unit) for item in items], object) for k in (0, 1)
        )
        has_low, has_high = (
            np.array([item[k] is not None for item in items], bool) for k in (0, 1)
        )
        return cls(low, high, has_low, has_high, np.array([item[2] for item in items], bool))


class Sums:
    def __init__(self, model: Model) -> None:
        model = with_integers_marked(model)
        self._column = {name: j for j, name in enumerate(model.names)}
        whole = [v.integer for v in model.variables]
        bounds = [_inward(v.lower, v.upper, v.integer) for v in model.variables]
        open_ended = {j for j, pair in enumerate(bounds) if None in pair}
        self._lines: dict[str, _Line] = {}
        inequalities: list[tuple[dict[int, int], Fraction | int]] = []
        for row in model.rows:
            scale = math.lcm(*(a.denominator for a in row.terms.values())) * (
                -1 if row.upper is None else 1
            )
            numbers = [a.numerator * scale // a.denominator for a in row.terms.values()]
            sides = [b if b is None else b * scale for b in (row.lower, row.upper)]
            is_whole = all(whole[j] for j in row.terms)
            low, high = _inward(sides[scale < 0], sides[scale > 0], is_whole)
            self._lines[row.name] = _Line(
                np.array(list(row.terms), np.int64), _array(numbers), low, high, is_whole
            )
            if (
                not open_ended.isdisjoint(row.terms)
                and not max(map(abs, [scale, *numbers])) >> _MAX_BITS
            ):
                for sign, side in ((1, high), (-1, low)):
                    if side is not None:
                        terms = {j: sign * a for j, a in zip(row.terms, numbers, strict=True)}
                        inequalities.append((terms, sign * side))
        complete_bounds(inequalities, bounds, whole)
        every = [*bounds, *([line.low, line.high] for line in self._lines.values())]
        self._unit = math.lcm(*{b.denominator for pair in every for b in pair if b is not None})
        items = [(low, high, mark) for (low, high), mark in zip(bounds, whole, strict=True)]
        self._variables, self._place = (
            _Quantities.of(items, self._unit),
            np.zeros(len(items), np.int64),
        )

    def _stated(self, cut: dict[str, Any]) -> _Line:
        try:
            columns = np.array(list(map(self._column.__getitem__, cut["coefficients"])), np.int64)
        except KeyError as stranger:
            raise Wrong(f"names {stranger.args[0]}, which is no variable of the model") from None
        values = _array([int(str(a)) for a in cut["coefficients"].values()])
        return _Line(
            columns, values, None, int(str(cut["rhs"])), bool(self._variables.whole[columns].all())
        )

    def admit(self, cut: dict[str, Any]) -> None:
        """Let later proofs use this checked cut. One with a row's name does not replace that."""
        self._lines.setdefault(cut["name"], self._stated(cut))

    def _line(self, name: str) -> _Line:
        if name not in self._lines:
            raise Wrong(f"uses {name}, which is neither a row of the model nor an earlier cut")
        return self._lines[name]

    def _sum(self, lines: list[_Line], multipliers: Array, size: int) -> Array:
        """By `_place`. Rows of small numbers are added in machine words, a digit at a time."""
        total, small = np.zeros(size, object), []
        for k in np.flatnonzero(multipliers).tolist():
            if lines[k].values.dtype == object or len(lines) < 3:
                total[self._place[lines[k].columns]] += (
                    lines[k].values.astype(object) * multipliers[k]
                )
            else:
                small.append(k)
        for first in range(0, len(small), _TOGETHER):
            chosen = small[first : first + _TOGETHER]
            sizes, signs = (
                np.abs(multipliers[chosen]),
                np.sign(multipliers[chosen]).astype(np.int64),
            )
            shifts = np.arange(0, sizes.max().bit_length(), _DIGIT).astype(object)
            digits = (sizes[:, None] >> shifts & (1 << _DIGIT) - 1).astype(np.int64) * signs[
                :, None
            ]
            totals, ends = (
                np.zeros((size, len(shifts)), np.int64),
                np.cumsum([len(lines[k].values) for k in chosen]),
            )
            places = self._place[np.concatenate([lines[k].columns for k in chosen])]
            _add(totals, places, np.concatenate([lines[k].values for k in chosen]), ends, digits)
            total += totals.astype(object) @ (1 << shifts)
        return total

    def _gomory(
        self, c: Array, v: _Quantities, from_above: Array, modulus: int
    ) -> tuple[Array, int]:
        """Gains and a bound on gains . v, times the unit, from the equation c . v = 0."""
        from_above = from_above | ~v.has_low
        origin, sign = (
            np.where(from_above, v.high, v.low),
            np.where(from_above, -1, 1).astype(object),
        )
        d, a = modulus * self._unit, c * sign * self._unit
        f = -c.dot(origin) % d
        r = a % d
        rise, fall = np.where(v.whole, r, a) * (d - f), np.where(v.whole, d - r, -a) * f
        g = np.where(v.whole == (rise < fall), rise, fall)  # the less if whole, else the greater
        if (g != 0)[from_above & ~v.has_high].any():
            raise Wrong("counts a variable from a bound that it does not have")
        g[v.has_low & v.has_high & (v.low == v.high)] = 0
        return -sign * g, -(sign * g).dot(origin) - f * (d - f) * self._unit

    def check(self, cut: dict[str, Any]) -> None:
        proof, stated = cut["sum"], self._stated(cut)
        lines = list(map(self._line, proof["rows"]))
        multipliers = np.array([int(str(m)) for m in proof["rows"].values()], object)
        every = np.concatenate([stated.columns, *(line.columns for line in lines)])
        self._place[every] = np.arange(len(every))
        columns = every[self._place[every] == np.arange(len(every))]  # each once
        self._place[columns], size = np.arange(len(columns)), len(columns)
        x = _Quantities(*(array[columns] for array in self._variables))
        rows = _Quantities.of([line[2:] for line in lines], self._unit)
        derived, scale = self._sum(lines, multipliers, size), Fraction(str(proof["scale"]))
        if scale <= 0 or int(proof.get("modulus", 1)) <= 0:
            raise ValueError("not positive")
        if "modulus" in proof:
            upper_rows = set(proof["upper_rows"])
            from_above = np.append(
                np.isin(columns, [self._column[name] for name in proof["upper"]]),
                np.array([name in upper_rows for name in proof["rows"]], bool),
            )
            both = _Quantities(*map(np.append, x, rows))
            gains, most = self._gomory(
                np.append(derived, -multipliers), both, from_above, int(proof["modulus"])
            )
            derived = gains[:size] + self._sum(lines, gains[size:], size)
        else:
            most = _maximum(multipliers, rows)
        errors = -derived * scale.numerator
        errors[self._place[stated.columns]] += stated.values.astype(object) * scale.denominator
        reached = Fraction(
            most * scale.numerator + _maximum(errors, x), scale.denominator * self._unit
        )
        assert stated.high is not None
        if (math.floor(reached) if stated.whole else reached) > stated.high:
            raise Wrong(
                f"is not valid: its proof allows {float(reached):.12g}, above {stated.high}"
            )


def _maximum(gains: Array, v: _Quantities) -> int:
    rising, falling = gains > 0, gains < 0
    if (rising & ~v.has_high).any() or (falling & ~v.has_low).any():
        raise Wrong("is not valid: its proof leaves the left side without a bound")
    return int(gains[rising].dot(v.high[rising]) + gains[falling].dot(v.low[falling]))
