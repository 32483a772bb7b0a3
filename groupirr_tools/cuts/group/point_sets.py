"""Relaxations as sets of integer points, over which a linear function is maximised exactly."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import durations
from ...array_types import Floats, Integers, Mask
from ...lattices.smith import element_order
from ...lp.tableau import RowCombination
from ...oracles.group import GroupEquation, GroupOracle, Gub
from ...oracles.knapsack import KnapsackOracle, TooManyStates
from .slack_form import SlackForm

_SAFE = 2.0**59
_MAX_WORK = 30_000_000  # table entries that one run of the group's program may fill


class TooHard(Exception):
    """This relaxation is out of reach; the others go on."""


class PointSet(ABC):
    """The points of a relaxation, on some `columns` of `SlackForm`.

    An infinite bound is `open`. It is replaced by a finite one so far out that it loses nothing,
    as long as no gain points that way.
    """

    def __init__(
        self, rows: SlackForm, columns: list[int], point: Floats, claim: dict[str, Any]
    ) -> None:
        gubs = rows.gubs(columns, point)
        grouped = [j for _, members in gubs for j in members]
        self.columns = np.array(grouped + sorted(set(columns) - set(grouped)), np.int64)
        self.gub = np.full(len(columns), -1)
        self.gub[: len(grouped)] = [k for k, (_, members) in enumerate(gubs) for _ in members]
        self.claim = claim | {"gub": [name for name, _ in gubs]}
        low, high = rows.lower[self.columns], rows.upper[self.columns]
        self.open_below, self.open_above = np.isinf(low), np.isinf(high)
        self.point = np.clip(point[self.columns], low, high)
        if (self.open_below & self.open_above).any() or (low > high).any():
            raise TooHard
        if not np.abs(self.point).max(initial=0) < 2.0**53:  # the casts below would wrap
            raise TooHard
        self.lower = np.where(self.open_below, np.floor(self.point), low).astype(np.int64)
        self.upper = np.where(self.open_above, np.ceil(self.point), high).astype(np.int64)
        self.duration = durations.POINT_SET.of(len(columns))
        self._duration_of_a_run = durations.ORACLE_RUN.of(len(columns))
        self.preferred = np.zeros(len(columns), np.int64)  # gains whose best point is a good origin

    def _widen(self, reach: Any) -> None:
        self.lower = self.lower - self.open_below * reach
        self.upper = self.upper + self.open_above * reach
        self.extent = np.maximum(np.abs(self.lower), np.abs(self.upper)) * 2.0 + 1

    @abstractmethod
    def _best(self, gains: Integers, frozen: Mask, values: Integers) -> Integers | None: ...

    def best(
        self, gains: Integers, frozen: Mask | None = None, values: Integers | None = None
    ) -> Integers | None:
        """A best point whose `frozen` columns have these values; None if there is no point."""
        self.duration += self._duration_of_a_run
        if np.abs(gains) @ self.extent > _SAFE:
            raise TooHard
        if frozen is None or values is None:
            frozen, values = np.zeros(len(gains), bool), self.lower
        return self._best(gains.astype(np.int64), frozen, values)

    def rounded(self, gains: Floats) -> Integers:
        """The gains as integers, scaled to the largest size that `best` can take."""
        return np.rint(gains * (_SAFE / 4 / (np.abs(gains) @ self.extent or 1.0))).astype(np.int64)


class KnapsackPoints(PointSet):
    """One side of a row: +1 for its upper one, -1 for its lower one."""

    def __init__(self, rows: SlackForm, row: int, side: int, point: Floats) -> None:
        e = rows.equations[row]
        assert side > 0 or e.room is not None
        capacity = e.rhs if side > 0 else (e.room or 0) - e.rhs
        super().__init__(rows, list(e.terms), point, {"knapsack": {e.name: side}})
        weights = np.array([side * e.terms[j] for j in self.columns.tolist()], np.int64)
        if np.where(weights > 0, self.open_above, self.open_below).any():
            raise TooHard  # unbounded in both directions, or it would have an implied bound
        excess = weights.astype(object) @ np.where(weights > 0, self.upper, self.lower) - capacity
        self._widen(max(0, min(excess, int(_SAFE))) // np.abs(weights) + 1)
        if np.abs(weights) @ self.extent > _SAFE:
            raise TooHard
        self.preferred = -weights
        self._oracle = KnapsackOracle(weights, capacity, self.gub, self.upper - self.lower)

    def _best(self, gains: Integers, frozen: Mask, values: Integers) -> Integers | None:
        lower, upper = np.where(frozen, values, self.lower), np.where(frozen, values, self.upper)
        try:
            return self._oracle.maximise(gains, lower, upper)
        except TooManyStates:
            raise TooHard from None
        finally:
            self.duration += durations.KNAPSACK_STATE * self._oracle.states


class GroupPoints(PointSet):
    """Congruences, each an integer combination of the rows with their slacks."""

    def __init__(
        self,
        rows: SlackForm,
        congruences: Sequence[RowCombination],
        point: Floats,
        max_work: int = _MAX_WORK,
    ) -> None:
        moduli = tuple(modulus for _, modulus in congruences)
        if math.prod(moduli) > max_work // 8:
            raise TooHard
        arrays, target = zip(*(rows.residues(*c) for c in congruences), strict=True)
        claim = [
            {
                "rows": {rows.equations[i].name: int(times[i]) for i in np.flatnonzero(times)},
                "modulus": modulus,
            }
            for times, modulus in congruences
        ]
        residues = np.array(arrays)
        columns = np.flatnonzero(residues.any(axis=0)).tolist()
        super().__init__(rows, columns, point, {"congruences": claim})
        elements = residues[:, self.columns].T.tolist()
        cycles = np.array([element_order(element, moduli) for element in elements], np.int64)
        self._widen(cycles)
        passes = np.log2(np.minimum(self.upper - self.lower + 1, cycles)).sum() + 1
        if passes * math.prod(moduli) > max_work:
            raise TooHard
        self._duration_of_a_run += durations.GROUP_TABLE_ENTRY * passes * math.prod(moduli)
        gubs = [
            Gub(tuple(np.flatnonzero(self.gub == k).tolist()), False)
            for k in range(len(self.claim["gub"]))
        ]
        self._oracle = GroupOracle(
            GroupEquation(moduli, elements, target, self.lower.tolist(), self.upper.tolist(), gubs)
        )

    def _best(self, gains: Integers, frozen: Mask, values: Integers) -> Integers | None:
        return self._oracle.maximise_rest(gains, frozen, values)
