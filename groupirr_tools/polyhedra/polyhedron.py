"""The two descriptions of a polyhedron, each without redundancy.

A polyhedron is taken as the cone of the (x, t) with t > 0 and x / t in it. So a point is a
multiple of (x, 1), a ray is (x, 0), and the constraint a . x + c >= 0 is (a, c).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..array_types import Exact
from ..lattices.integers import sorted_rows
from .description import DoubleDescription, kernel_basis, reduced

Describe = Callable[[Exact, Exact], DoubleDescription]  # from its rows and its equations


class Side(NamedTuple):
    """Points and rays, with lines; or inequalities, with equations."""

    rows: Exact
    linear: Exact
    are_generators: bool
    is_cone: bool = False  # then its vertex 0 goes without saying

    def with_level(self) -> Exact:
        """The rows, with the vertex of a cone or with the inequality t >= 0."""
        width = self.rows.shape[1]
        count = int(self.is_cone or not self.are_generators)
        return np.vstack([self.rows, np.eye(count, width, width - 1, np.int64)])

    def parts(self) -> dict[str, Exact]:
        """Rays and lines lose their last entry, which is 0."""
        if not self.are_generators:
            return {
                "facet": self.rows[(self.rows[:, :-1] != 0).any(axis=1)],
                "equation": self.linear,
            }
        is_point = self.rows[:, -1] != 0
        vertices = self.rows[is_point & (not self.is_cone)]
        return {"ray": self.rows[~is_point, :-1], "vertex": vertices, "line": self.linear[:, :-1]}


def _needed_rows(cone: DoubleDescription) -> Exact:
    """One row for each facet. A facet's set of rays is maximal among those that are not all."""

    def shared(sets: Exact) -> int:
        return int.from_bytes(np.bitwise_and.reduce(sets, axis=0).tobytes(), "little")

    count = len(cone.used)
    proper = ~shared(cone.sets) & (1 << count) - 1
    # For each row, those that are 0 wherever it is.
    above = [shared(cone.sets[cone.sets[:, i >> 6] >> (i & 63) & 1 == 1]) for i in range(count)]

    def is_needed(i: int) -> bool:
        others = above[i] & proper & ~(1 << i)
        while others:
            j = others.bit_length() - 1
            if j < i or not above[j] >> i & 1:
                return False
            others ^= 1 << j
        return bool(proper >> i & 1)

    return cone.rows[[row for i, row in enumerate(cone.used) if is_needed(i)]]


class Polyhedron:
    def __init__(self, given: Side, describe: Describe) -> None:
        self.given = given
        self._cone = cone = describe(given.with_level(), given.linear)
        self.other = Side(cone.sorted_rays(), cone.lines, not given.are_generators, given.is_cone)
        self.generators = given if given.are_generators else self.other
        self.is_empty = not (self.generators.with_level()[:, -1] != 0).any()

    def side(self, generators: bool) -> Side:
        """Without redundancy. The empty polyhedron has only the equation 0 = 1."""
        if self.is_empty:
            width = self.given.rows.shape[1]
            false = -np.eye(int(not generators), width, width - 1, np.int64)
            return Side(false[:0], false, generators)
        if generators == self.other.are_generators:
            return self.other
        linear = kernel_basis(np.vstack([self.other.rows, self.other.linear]))
        rows = sorted_rows(reduced(_needed_rows(self._cone), linear))
        return self.given._replace(rows=rows, linear=linear)
