"""A model's integer rows and bounds, derived again without the producers' code."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ..models.model import Model
from .verdict import Wrong

Bound = int | float  # a float is infinite
Terms = dict[str, int]


class Line(NamedTuple):
    """low <= terms . x <= high; the row's slack is high - terms . x."""

    terms: Terms
    low: Bound
    high: int


def pieces(total: int) -> Iterator[int]:
    """1, 2, 4, ... and a rest. Their subsets add up to each number from 0 to `total`."""
    size = 1
    while total > 0:
        yield min(size, total)
        total, size = total - size, 2 * size


def _least(terms: Terms, bounds: dict[str, tuple[Bound, Bound]]) -> Bound:
    return sum(a * bounds[name][a < 0] for name, a in terms.items())


def _rounded(lower: Fraction | None, upper: Fraction | None, scale: int = 1) -> tuple[Bound, Bound]:
    return (
        -math.inf if lower is None else math.ceil(lower * scale),
        math.inf if upper is None else math.floor(upper * scale),
    )


class Rows:
    def __init__(self, model: Model) -> None:
        self.names = model.names
        self.declared = {v.name: _rounded(v.lower, v.upper) for v in model.variables if v.integer}
        self.lines: dict[str, Line] = {}
        for row in model.rows:
            scale = math.lcm(*(a.denominator for a in row.terms.values()))
            terms = {self.names[j]: int(a * scale) for j, a in row.terms.items() if a}
            low, high = _rounded(row.lower, row.upper, scale)
            if high == math.inf:
                terms, low, high = {name: -a for name, a in terms.items()}, -math.inf, -low
            if terms.keys() <= self.declared.keys() and isinstance(high, int):
                self.lines[row.name] = Line(terms, low, high)
        self.bounds, self._gubs = dict(self.declared), set[str]()
        for terms, low, high in self.lines.values():
            self._tighten(terms, high)
            self._tighten({name: -a for name, a in terms.items()}, -low)

    def _tighten(self, terms: Terms, most: Bound) -> None:
        """Replace infinite bounds by those that terms . x <= most implies."""
        for name, a in terms.items():
            if isinstance(self.declared[name][a > 0], float):
                spare = most - _least({n: b for n, b in terms.items() if n != name}, self.declared)
                if isinstance(spare, int):
                    low, high = self.bounds[name]
                    if a > 0:
                        self.bounds[name] = low, min(high, spare // a)
                    else:
                        self.bounds[name] = max(low, -(spare // -a)), high

    def line(self, name: str) -> Line:
        if name not in self.lines:
            raise Wrong(f"uses row {name}, which is no all-integer row of the model")
        return self.lines[name]

    def gubs(self, names: list[str]) -> list[tuple[list[str], bool]]:
        """Each one's variables, and whether one of them must be 1."""
        found, taken = [], set[str]()
        for name in names:
            terms, low, high = self.line(name)
            if name not in self._gubs and high > 0 and set(terms.values()) == {high}:
                if all(self.bounds[column] == (0, 1) for column in terms):
                    self._gubs.add(name)
            if name not in self._gubs or not taken.isdisjoint(terms):
                raise Wrong(f"uses row {name}, which is no disjoint generalised upper bound")
            taken.update(terms)
            found.append((list(terms), low > 0))
        return found

    def slack_limit(self, name: str, declared: bool = False) -> Bound:
        terms, low, high = self.line(name)
        return high - max(low, _least(terms, self.declared if declared else self.bounds))

    def exact_modulus(self, name: str) -> Bound:
        terms, _, high = self.line(name)
        most = -_least({n: -a for n, a in terms.items()}, self.bounds)
        return max(high - _least(terms, self.bounds), most + self.slack_limit(name) - high, 0) + 1
