"""Checks cuts that come from a sum of rows and of earlier cuts, in integers of any size.

With a modulus d, the sum is an equation in distances t >= 0 from bounds, sum(a t) = b, and Gomory's
mixed-integer function g gives sum(g(a) t) >= g(b). Without one, the sum itself is the inequality.
The stated cut must follow from a positive multiple of that inequality, and the variables' bounds.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from ..models.model import Model
from .implied import Bound, complete_bounds, with_integers_marked
from .verdict import Wrong

Terms = dict[int, int]
_MAX_BITS = 192  # a row with larger numbers implies no bound


class _Range(NamedTuple):
    """What a variable, or the left side of a row, can be."""

    low: Bound
    high: Bound
    whole: bool


class _Line(NamedTuple):
    terms: Terms
    range: _Range


def _inward(low: Bound, high: Bound, whole: bool) -> _Range:
    """A whole number is returned as an int, which is faster."""
    if low is not None and (whole or low.denominator == 1):
        low = math.ceil(low)
    if high is not None and (whole or high.denominator == 1):
        high = math.floor(high)
    return _Range(low, high, whole)


def _add(total: Terms, lines: list[_Line], multipliers: list[int]) -> Terms:
    for line, multiplier in zip(lines, multipliers, strict=True):
        if multiplier:
            for j, a in line.terms.items():
                total[j] = total.get(j, 0) + multiplier * a
    return total


def _maximum(gains: Iterable[int], ranges: Iterable[_Range]) -> Fraction | int:
    total: Fraction | int = 0
    for gain, (low, high, _) in zip(gains, ranges, strict=True):
        best = high if gain > 0 else low
        if gain and best is None:
            raise Wrong("is not valid: its proof leaves the left side without a bound")
        total += gain * (best or 0)
    return total


def _gomory(
    c: list[int], ranges: list[_Range], from_above: list[bool], d: int
) -> tuple[list[int], Fraction | int]:
    """Gains and a bound on gains . v, from the equation c . v = 0 modulo d."""
    signs = [-1 if up or r.low is None else 1 for r, up in zip(ranges, from_above, strict=True)]
    origins = [r.low if sign > 0 else r.high for r, sign in zip(ranges, signs, strict=True)]
    # With distances t = sign * (v - origin), the equation is sum(c * sign * t) = b.
    b = -sum(a * origin for a, origin in zip(c, origins, strict=True) if origin)
    assert b.denominator == 1  # c holds the bounds' common denominator
    f = int(b) % d
    gains: list[int] = []
    most: Fraction | int = -f * (d - f)
    for factor, (low, high, whole), sign, origin in zip(c, ranges, signs, origins, strict=True):
        a = factor * sign
        g = min(a % d * (d - f), (d - a % d) * f) if whole else max(a * (d - f), -a * f)
        if g and origin is None:
            raise Wrong("counts a variable from a bound that it does not have")
        if low == high:  # its distance is 0
            g = 0
        gains.append(-sign * g)
        most -= sign * g * (origin or 0)
    return gains, most


class Sums:
    def __init__(self, model: Model) -> None:
        model = with_integers_marked(model)
        self._column = {name: j for j, name in enumerate(model.names)}
        whole = [v.integer for v in model.variables]
        bounds = [list(_inward(v.lower, v.upper, v.integer)[:2]) for v in model.variables]
        open_ended = {j for j, pair in enumerate(bounds) if None in pair}
        self._lines: dict[str, _Line] = {}
        inequalities: list[tuple[Terms, Fraction | int]] = []
        for row in model.rows:
            scale = math.lcm(*(a.denominator for a in row.terms.values()))
            low, high = (b if b is None else b * scale for b in (row.lower, row.upper))
            if high is None:
                scale, low, high = -scale, None, low and -low
            terms = {j: a.numerator * scale // a.denominator for j, a in row.terms.items()}
            sides = _inward(low, high, all(whole[j] for j in terms))
            self._lines[row.name] = _Line(terms, sides)
            if open_ended.isdisjoint(terms) or max(map(abs, [scale, *terms.values()])) >> _MAX_BITS:
                continue
            if sides.high is not None:
                inequalities.append((terms, sides.high))
            if sides.low is not None:
                inequalities.append(({j: -a for j, a in terms.items()}, -sides.low))
        complete_bounds(inequalities, bounds, whole)
        self._variables = [_Range(low, high, whole[j]) for j, (low, high) in enumerate(bounds)]
        every = [*self._variables, *(line.range for line in self._lines.values())]
        self._unit = math.lcm(*{b.denominator for r in every for b in r[:2] if b is not None})

    def _stated(self, cut: dict[str, Any]) -> _Line:
        try:
            terms = {self._column[name]: int(str(a)) for name, a in cut["coefficients"].items()}
        except KeyError as stranger:
            raise Wrong(f"names {stranger.args[0]}, which is no variable of the model") from None
        whole = all(self._variables[j].whole for j in terms)
        return _Line(terms, _Range(None, int(str(cut["rhs"])), whole))

    def admit(self, cut: dict[str, Any]) -> None:
        """Let later proofs use this checked cut. One with a row's name does not replace that."""
        self._lines.setdefault(cut["name"], self._stated(cut))

    def _line(self, name: str) -> _Line:
        if name not in self._lines:
            raise Wrong(f"uses {name}, which is neither a row of the model nor an earlier cut")
        return self._lines[name]

    def _derived(self, proof: dict[str, Any]) -> tuple[Terms, Fraction | int]:
        """The inequality terms . x <= most that the proof gives, before it is scaled."""
        lines = list(map(self._line, proof["rows"]))
        multipliers = [int(str(m)) for m in proof["rows"].values()]
        total, sides = _add({}, lines, multipliers), [line.range for line in lines]
        if "modulus" not in proof:
            return total, _maximum(multipliers, sides)
        # Each row's left side is a quantity too: total . x - multipliers . (left sides) = 0.
        upper, upper_rows = {self._column[n] for n in proof["upper"]}, set(proof["upper_rows"])
        gains, most = _gomory(
            [a * self._unit for a in [*total.values(), *(-m for m in multipliers)]],
            [self._variables[j] for j in total] + sides,
            [j in upper for j in total] + [name in upper_rows for name in proof["rows"]],
            int(proof["modulus"]) * self._unit,
        )
        return _add(dict(zip(total, gains, strict=False)), lines, gains[len(total) :]), most

    def check(self, cut: dict[str, Any]) -> None:
        proof, stated = cut["sum"], self._stated(cut)
        scale = Fraction(str(proof["scale"]))
        if scale <= 0 or int(proof.get("modulus", 1)) <= 0:
            raise ValueError("not positive")
        derived, most = self._derived(proof)
        # The bounds pay for the difference between the stated coefficients and the derived ones.
        times, over = scale.as_integer_ratio()
        errors = _add({j: -times * a for j, a in derived.items()}, [stated], [over])
        paid = _maximum(errors.values(), (self._variables[j] for j in errors))
        reached, (_, rhs, whole) = Fraction(most * times + paid, over), stated.range
        assert rhs is not None
        if (math.floor(reached) if whole else reached) > rhs:
            raise Wrong(f"is not valid: its proof allows {float(reached):.12g}, above {rhs}")
