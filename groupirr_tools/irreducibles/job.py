"""What a search is asked for, and what it counts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import GirrError
from ..groups.group import Group

MAX_FULL_ORDER = 256


class Counts(NamedTuple):
    """Orbits and solutions with right-hand side 0, and solutions with any other."""

    orbits: int = 0
    solutions: int = 0
    inhomogeneous: int = 0

    def plus(self, other: "Counts") -> "Counts":
        return Counts(self[0] + other[0], self[1] + other[1], self[2] + other[2])


@dataclass(frozen=True)
class Job:
    """The homogeneous irreducible solutions of a group, within a norm and a support."""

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

    def allowed(self) -> NDArray[np.bool_]:
        elements = np.arange(self.group.order)
        return elements > 0 if self.support is None else np.isin(elements, self.support)
