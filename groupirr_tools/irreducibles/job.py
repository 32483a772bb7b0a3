"""What a search is asked for, and what it counts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import GirrError
from ..groups.group import Group
from ..stream.header import HOMOGENEOUS, Header

MAX_FULL_ORDER = 256


class _Totals(NamedTuple):
    orbits: int = 0
    solutions: int = 0
    inhomogeneous: int = 0


class Counts(_Totals):
    """Orbits and solutions with right-hand side 0, and solutions with any other.

    `by_norm` maps each norm to its solutions. It is no part of the tuple, which has three members.
    """

    by_norm: Mapping[int, int] = MappingProxyType({})

    @classmethod
    def of(cls, orbits: int, by_norm: Sequence[int], inhomogeneous: int) -> "Counts":
        counts = cls(orbits, sum(by_norm), inhomogeneous)
        counts.by_norm = {norm: number for norm, number in enumerate(by_norm) if number}
        return counts

    def plus(self, other: "Counts") -> "Counts":
        counts = Counts(self[0] + other[0], self[1] + other[1], self[2] + other[2])
        norms = sorted({*self.by_norm, *other.by_norm})
        counts.by_norm = {k: self.by_norm.get(k, 0) + other.by_norm.get(k, 0) for k in norms}
        return counts


@dataclass(frozen=True)
class Job:
    """The homogeneous irreducible solutions of a group, within a norm and a support."""

    # Raise this with any change to tasks, units or their order: shards and checkpoints rely on it.
    PLAN: ClassVar[int] = 1

    group: Group
    max_norm: int | None = None
    support: tuple[int, ...] | None = None
    shard: tuple[int, int] = (0, 1)

    def __post_init__(self) -> None:
        if self.max_norm is not None and self.max_norm < 1:
            raise GirrError(f"the largest norm must be at least 1, not {self.max_norm}")
        order = self.group.order
        if order > MAX_FULL_ORDER and self.longest == order and self.support is None:
            raise GirrError(
                f"a full enumeration of order {order} would never end (the limit is "
                f"{MAX_FULL_ORDER}); restrict it with --max-norm or --support"
            )

    @property
    def symmetric(self) -> bool:
        """Automorphisms move a support, so a search within one finds every solution."""
        return self.support is None

    @property
    def longest(self) -> int:
        """No solution is longer than the group's order (Theorem 4)."""
        return min(self.max_norm or self.group.order, self.group.order)

    @property
    def task_width(self) -> int:
        """A task is a path with at most this many ways on. Shards need many to come out even."""
        columns = int(self.allowed().sum())
        widest = columns * 7 // 10
        return widest if self.shard[1] == 1 else min(widest, max(columns // 3, columns - 40))

    def header(self) -> Header:
        sharded = self.shard[1] > 1
        return Header(HOMOGENEOUS, self.group, self.symmetric).within(
            max_norm=self.longest if self.longest < self.group.order else None,
            support=None if self.support is None else list(self.support),
            shard=list(self.shard) if sharded else None,
            plan=self.PLAN if sharded else None,
        )

    def allowed(self) -> NDArray[np.bool_]:
        elements = np.arange(self.group.order)
        return elements > 0 if self.support is None else np.isin(elements, self.support)
