"""The relaxations that are tried at a fractional point."""

import contextlib
import itertools
import math
import time
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..models import relaxed
from ..models.integer_form import exact_modulus
from .proof import Cut, prove
from .separation import INTEGRAL, separate
from .spaces import GroupSpace, KnapsackSpace, Space, TooHard
from .system import Floats, Integers, RowSystem

Attempt = Callable[[], Cut | None]
MAX_MODULUS = 1 << 17
_LIFTING_WORK = 300_000  # a group's work, up to which it is separated and lifted in full
BASES = 3
PER_ROUND = 30
PAIRS = 60
SEP = 0


class Separator:
    """Each family yields attempts, so that one that is too hard does not end the others."""

    def __init__(self, system: RowSystem) -> None:
        self.system, self._draw = system, np.random.default_rng(0)
        self._lp = relaxed.load(system.form.model, solver="simplex", presolve="off")
        position = {row.name: i for i, row in enumerate(system.form.model.rows)}
        self._positions = np.array([position[e.name] for e in system.equations], np.int64)
        self._scales = np.array([e.scale for e in system.equations], float)
        self._integer = np.array([v.integer for v in system.form.model.variables])

    def look_at(self, x: Floats, reduced_costs: Floats, costs: Floats) -> None:
        """`costs` is the objective with the cuts so far priced into it."""
        system = self.system
        self.point, self._costs = system.extend(x), costs
        self._prices = np.concatenate([np.abs(reduced_costs), np.zeros(len(system.rhs))])
        self.fractional = self._integer & (np.abs(x - np.rint(x)) > INTEGRAL)
        touched = np.bincount(system.row, self.fractional[system.column], len(system.rhs))
        self._rows = np.flatnonzero(touched).tolist()

    def _unit(self, i: int) -> Integers:
        return (np.arange(len(self.system.rhs)) == i).astype(np.int64)

    def _separated(self, space: Space) -> Cut | None:
        gains = separate(space, self._prices)
        return None if gains is None else prove(self.system, space, gains, self.point)

    def _knapsack(self, multipliers: dict[int, int]) -> Cut | None:
        return self._separated(KnapsackSpace(self.system, multipliers, self.point))

    def _group(self, congruences: list[tuple[Integers, int]]) -> Cut | None:
        space = GroupSpace(self.system, congruences, self.point)
        if space.work > _LIFTING_WORK:
            raise TooHard
        return self._separated(space)

    def _exact(self, rows: list[int]) -> Cut | None:
        moduli = [exact_modulus(self.system.form, self.system.equations[i]) for i in rows]
        if None in moduli:
            raise TooHard
        return self._group([(self._unit(i), d or 1) for i, d in zip(rows, moduli, strict=True)])

    def _row(self, i: int) -> Cut | None:
        """Exactly where that is cheap, else modulo the coefficient of a fractional variable."""
        e = self.system.equations[i]
        with contextlib.suppress(TooHard):
            return self._exact([i]) if e.room == 0 else self._knapsack({i: 1})
        sizes = [abs(a) for j, a in e.terms.items() if self.fractional[j] and abs(a) > 1]
        return self._group([(self._unit(i), min(sizes))]) if sizes else None

    def rows(self) -> Iterator[Attempt]:
        for i in self._rows:
            if not self.system.is_gub[i]:
                yield lambda i=i: self._row(i)
                if self.system.equations[i].room is not None:
                    yield lambda i=i: self._knapsack({i: -1})
                if self.system.equations[i].room == 0:
                    yield lambda i=i: self._knapsack({i: 1})

    def _bound(self, i: int, modulus: int, sign: int) -> Cut:
        """The least that the other columns can add up to bounds those that vanish."""
        system, terms = self.system, self.system.equations[i].terms
        space = GroupSpace(system, [(self._unit(i), modulus)], self.point)
        gains = [sign * terms.get(j, 1) for j in space.columns.tolist()]
        return prove(system, space, np.array(gains, np.int64), self.point)

    def coefficients(self) -> Iterator[Attempt]:
        """An equality modulo its own coefficients: the least ones, and the fractional columns'."""
        for i in self._rows:
            e = self.system.equations[i]
            sizes = sorted({abs(a) for a in e.terms.values()} - {1}) if e.room == 0 else []
            basic = {abs(a) for j, a in e.terms.items() if self.fractional[j]}
            for modulus in [m for k, m in enumerate(sizes) if k < 8 or m in basic][:16]:
                for sign in (-1, 1):
                    yield lambda i=i, m=modulus, s=sign: self._bound(i, m, s)

    def _tight_neighbours(self) -> list[tuple[int, int, int]]:
        """Pairs of rows without slack that share a fractional variable."""
        system = self.system
        tight = self.point[system.size :] < INTEGRAL
        triples = []
        for j in self._draw.permutation(np.flatnonzero(self.fractional))[: 4 * PAIRS].tolist():
            rows = self._draw.permutation([i for i in system.rows_of[j] if tight[i]])[:4].tolist()
            triples += [(j, a, b) for a, b in itertools.combinations(rows, 2)]
        return [triples[k] for k in self._draw.permutation(len(triples))[:PAIRS]]

    def pairs(self) -> Iterator[Attempt]:
        for _, a, b in self._tight_neighbours():
            yield lambda a=a, b=b: self._exact([a, b])

    def sums(self) -> Iterator[Attempt]:
        equations = self.system.equations
        for j, a, b in self._tight_neighbours():
            u, v = equations[a].terms[j], equations[b].terms[j]
            g = math.gcd(u, v)
            yield lambda m={a: abs(v) // g, b: abs(u) // g}: self._knapsack(m)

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
                .limit_denominator(MAX_MODULUS // modulus)
                .denominator
            )
            if factor == 1:
                return None
            modulus *= factor
        return np.rint(values * modulus % modulus).astype(np.int64) % modulus, modulus

    def _gomory(
        self, times: Integers, modulus: int, vertex: Floats
    ) -> tuple[float, Integers] | None:
        """Gomory's mixed-integer function, counted from the vertex's bounds, and its efficacy."""
        system = self.system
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
        excess = side * (modulus - side) + gains[used] @ (self.point[used] - origin)
        length = np.linalg.norm(system.substitute(gains.astype(float)))
        return (float(excess / (length or 1.0)), gains) if side else None

    def _tableau_rows(self) -> Iterator[tuple[Integers, int, Floats]]:
        """Bases of the original rows, under objectives for which the point is nearly optimal."""
        size, lp = self.system.size, self._lp
        for _ in range(BASES):
            noise = self._draw.normal(size=size) * 10 ** self._draw.uniform(-5, -2)
            costs = self._costs + noise * (np.abs(self._costs).mean() or 1.0) * np.isfinite(
                self.system.upper[:size] - self.system.lower[:size]
            )
            lp.changeColsCost(size, np.arange(size, dtype=np.int32), costs)
            if relaxed.solve(lp) != relaxed.OPTIMAL:
                continue
            vertex = self.system.extend(np.array(lp.getSolution().col_value))
            basic = lp.getBasicVariables()[1]
            off = np.abs(vertex[basic] - np.rint(vertex[basic])) > 1e-3
            places = np.flatnonzero((basic >= 0) & off & self._integer[np.maximum(basic, 0)])
            for place in self._draw.permutation(places)[:100].tolist():
                if found := self._combination(np.array(lp.getBasisInverseRow(place)[1])):
                    yield *found, vertex

    def _strengthened(self, times: Integers, modulus: int, gains: Integers) -> Cut:
        space = GroupSpace(self.system, [(times, modulus)], self.point)
        return prove(self.system, space, gains[space.columns], self.point)

    def tableau(self) -> Iterator[Attempt]:
        found: dict[Any, tuple[float, Integers, int, Integers]] = {}
        for times, modulus, vertex in self._tableau_rows():
            scored = self._gomory(times, modulus, vertex)
            if scored:
                found[scored[1].tobytes()] = scored[0], times, modulus, scored[1]
        best = sorted(found.values(), key=lambda entry: -entry[0])[:PER_ROUND]
        for k, (efficacy, times, modulus, gains) in enumerate(best):
            if efficacy > 1e-5:
                yield lambda t=times, m=modulus, g=gains: self._strengthened(t, m, g)
            if k < SEP:
                yield lambda t=times, m=modulus: self._group([(t, m)])

    def cuts(self, families: Sequence[str], deadline: float) -> Iterator[Cut]:
        for family in families:
            for attempt in getattr(self, family)():
                if time.monotonic() > deadline:
                    return
                with contextlib.suppress(TooHard):
                    if (cut := attempt()) and cut.efficacy(self.point) > 1e-5:
                        yield cut
