"""The relaxations that are tried at a fractional point."""

import contextlib
import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ..models.integer_form import exact_modulus
from .proof import MIN_EFFICACY, Cut, prove
from .separation import INTEGRAL, separate
from .spaces import GroupSpace, KnapsackSpace, Space, TooHard
from .system import Floats, Integers, RowSystem
from .tableau import Combination, Tableaux

Attempts = Iterator[Callable[[], Cut | None]]
_LIFTING_WORK = 300_000  # a group's work, up to which it is separated and lifted in full
# In one round:
_GOMORY = 30  # tableau rows that give Gomory's cut, tightened by bounds and GUBs
_SEPARATED = 10  # those that are separated and lifted too
_PAIRS = 60


class Separator:
    """Each family yields attempts, so that one that is too hard does not end the others."""

    def __init__(self, system: RowSystem) -> None:
        self._system, self._tableaux = system, Tableaux(system)
        self._draw = np.random.default_rng(0)

    def look_at(self, x: Floats, reduced_costs: Floats, objective: Floats) -> None:
        """`objective` has the cuts so far priced into it."""
        system = self._system
        self._point, self._objective = system.extend(x), objective
        self._prices = np.concatenate([np.abs(reduced_costs), np.zeros(len(system.rhs))])
        self.fractional = system.integer & (np.abs(x - np.rint(x)) > INTEGRAL)
        touched = np.bincount(system.row, self.fractional[system.column], len(system.rhs))
        self._rows = np.flatnonzero(touched).tolist()

    def _unit(self, i: int) -> Integers:
        return (np.arange(len(self._system.rhs)) == i).astype(np.int64)

    def _separated(self, space: Space) -> Cut | None:
        gains = separate(space, self._prices)
        return None if gains is None else prove(self._system, space, gains, self._point)

    def _knapsack(self, i: int, side: int) -> Cut | None:
        return self._separated(KnapsackSpace(self._system, i, side, self._point))

    def _group(self, congruences: list[tuple[Integers, int]]) -> Cut | None:
        return self._separated(GroupSpace(self._system, congruences, self._point, _LIFTING_WORK))

    def _exact(self, rows: Sequence[int]) -> Cut | None:
        moduli = [exact_modulus(self._system.form, self._system.equations[i]) for i in rows]
        if None in moduli:
            raise TooHard
        return self._group([(self._unit(i), d or 1) for i, d in zip(rows, moduli, strict=True)])

    def _row(self, i: int) -> Cut | None:
        """Exactly where that is cheap, else modulo the coefficient of a fractional variable."""
        e = self._system.equations[i]
        with contextlib.suppress(TooHard):
            return self._exact([i]) if e.room == 0 else self._knapsack(i, 1)
        sizes = [abs(a) for j, a in e.terms.items() if self.fractional[j] and abs(a) > 1]
        return self._group([(self._unit(i), min(sizes))]) if sizes else None

    def rows(self) -> Attempts:
        for i in self._rows:
            if not self._system.is_gub[i]:
                room = self._system.equations[i].room
                yield partial(self._row, i)
                for side in () if room is None else (-1,) if room else (-1, 1):
                    yield partial(self._knapsack, i, side)

    def _bound(self, i: int, modulus: int, sign: int) -> Cut:
        """The least that the other columns can add up to bounds those that vanish."""
        system, terms = self._system, self._system.equations[i].terms
        space = GroupSpace(system, [(self._unit(i), modulus)], self._point)
        gains = [sign * terms.get(j, 1) for j in space.columns.tolist()]
        return prove(system, space, np.array(gains, np.int64), self._point)

    def coefficients(self) -> Attempts:
        """An equality modulo its own coefficients: the least ones, and the fractional columns'."""
        for i in self._rows:
            e = self._system.equations[i]
            sizes = sorted({abs(a) for a in e.terms.values()} - {1}) if e.room == 0 else []
            basic = {abs(a) for j, a in e.terms.items() if self.fractional[j]}
            moduli = [m for k, m in enumerate(sizes) if k < 8 or m in basic][:16]
            yield from (partial(self._bound, i, m, sign) for m in moduli for sign in (-1, 1))

    def pairs(self) -> Attempts:
        """Two rows without slack that share a fractional variable, both exactly."""
        system, found = self._system, set[tuple[int, int]]()
        tight = self._point[system.size :] < INTEGRAL
        for j in self._draw.permutation(np.flatnonzero(self.fractional))[: 4 * _PAIRS].tolist():
            rows = self._draw.permutation([i for i in system.rows_of[j] if tight[i]])[:4].tolist()
            found.update(itertools.combinations(sorted(rows), 2))
        for pair in self._draw.permutation(sorted(found))[:_PAIRS].tolist():
            yield partial(self._exact, pair)

    def _gomory(self, row: Combination) -> Cut:
        space = GroupSpace(self._system, [(row.multipliers, row.modulus)], self._point)
        return prove(self._system, space, row.gains[space.columns], self._point)

    def tableau(self) -> Attempts:
        best = self._tableaux.combinations(self._objective, self._point)
        yield from (partial(self._gomory, r) for r in best[:_GOMORY] if r.efficacy > MIN_EFFICACY)
        yield from (partial(self._group, [(r.multipliers, r.modulus)]) for r in best[:_SEPARATED])

    def _rounded_bounds(self) -> Iterator[Cut]:
        """An integer variable's bounds are whole, which takes no row to prove."""
        for j in np.flatnonzero(self.fractional).tolist():
            for sign, bound in ((-1, self._system.lower[j]), (1, self._system.upper[j])):
                if sign * (self._point[j] - bound) > MIN_EFFICACY:
                    yield Cut({j: sign}, sign * int(bound), {"congruences": [], "gub": []})

    def cuts(self, families: Sequence[str], deadline: float) -> Iterator[Cut]:
        yield from self._rounded_bounds()
        for family in families:
            for attempt in getattr(self, family)():
                if time.monotonic() > deadline:
                    return
                with contextlib.suppress(TooHard):
                    if (cut := attempt()) and cut.efficacy(self._point) > MIN_EFFICACY:
                        yield cut
