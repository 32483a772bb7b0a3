"""The search over simplices: each gives the points that are irreducible within it."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...array_types import Exact, Integers, Mask
from ...inputs.system import System, Unknown
from ...lattices.integers import integers, magnitude
from ...polyhedra.constraints import Constraint
from ...polyhedra.description import first_simplex
from ...runs.turns import Turn
from .simplex import TOO_LARGE, evaluate

_MAX_ENTRIES = 1 << 24  # of a group that is listed
_MAX_ORDER_IN_FEW_DIMENSIONS = 1 << 16  # above it, the staircase is quicker there
_LARGEST_FOR_KERNEL = 1 << 24
_STEP_EFFORT, _CALL_EFFORT = 8, 30_000


class _Work(NamedTuple):
    generators: Integers
    degrees: Integers
    levels: Integers
    inner: Integers
    most: int
    matrix: Integers
    is_own: Mask
    weights: Integers
    elements: Any
    norms: Integers
    starts: Any
    sorted: Any
    effort: Integers


class Candidates(NamedTuple):
    """Only points count whose level is at most 1, and whose degree is at most `most`."""

    generators: Exact
    degrees: Exact  # of each generator
    levels: Exact
    inner: Exact
    most: int
    solve: Callable[[System], Iterator[Turn]]  # gives the Hilbert basis of congruences

    def _as_group_equation(self, simplex: Integers) -> Iterator[Turn]:
        generators = self.generators[simplex].astype(object)
        normals = first_simplex(generators, np.eye(len(simplex), dtype=np.int64))[1].astype(object)
        heights = (normals * generators).sum(axis=1)
        # A point's values y on the normals are whole, and it is the sum of y / heights times these.
        modulus = np.lcm.reduce(heights)
        scaled = generators * (modulus // heights)[:, None]
        is_own = [next(filter(None, [normal @ self.inner, *normal])) > 0 for normal in normals]
        unknowns = [
            Unknown("", 0, height // level if level else None)
            for height, level in zip(heights, self.levels[simplex].tolist(), strict=True)
        ]
        rows = [Constraint.of(column, "=", 0, modulus) for column in scaled.T.tolist()]
        for effort, y, _ in self.solve(System(unknowns, rows)):
            if y is not None:
                y = y[((y > 0) | is_own).all(axis=1) & (y < heights).all(axis=1)]
                y = integers(y.astype(object) @ scaled // modulus).reshape(y.shape)
            yield Turn(effort, y)

    def _work(self) -> _Work | None:
        if max(map(magnitude, self[:4])) * self.generators.shape[1] >= _LARGEST_FOR_KERNEL:
            return None
        size = self.generators.shape[1]
        order = _MAX_ENTRIES // size if size > 3 else _MAX_ORDER_IN_FEW_DIMENSIONS
        generators, degrees, levels, inner = (np.ascontiguousarray(a, np.int64) for a in self[:4])
        return _Work(
            generators,
            degrees,
            levels,
            inner,
            most=min(self.most, _LARGEST_FOR_KERNEL),
            matrix=np.zeros((size + 1, 2 * size), np.int64),
            is_own=np.zeros(size, bool),
            weights=np.zeros((2, size), np.int64),
            elements=np.empty((order, size), np.int32),
            norms=np.empty(order, np.int64),
            starts=np.empty(order + 2, np.int32),
            sorted=np.empty(order, np.int32),
            effort=np.zeros(1, np.int64),
        )

    def turns(self, simplices: Integers) -> Iterator[Turn]:
        work = self._work()
        out = np.empty((len(work.elements) if work else 0, simplices.shape[1]), np.int64)
        while len(simplices):
            done, status = 0, TOO_LARGE
            if work:
                work.effort[0] = 0
                done, found, status = evaluate(work, simplices, out)
                yield Turn(_CALL_EFFORT + _STEP_EFFORT * int(work.effort[0]), out[:found].copy())
            if status == TOO_LARGE:
                yield from self._as_group_equation(simplices[done])
            simplices = simplices[done + (status == TOO_LARGE) :]
