"""Collects mixed-integer cuts from weighted sums of rows, as candidates that can be proved."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import durations
from ...array_types import Floats, Integers, Mask
from ...models.arrays import ModelArrays
from ...models.sparse import SparseRows
from ..cut import Candidate
from ..problem import CutProblem
from .kernel import CUTS, VISITED, offer_weights
from .proof import MixedProver

_MAX_CUTS, _MAX_ENTRIES = 50_000, 1 << 20


class Sparse(NamedTuple):
    """A vector that lists the places in which it may not be 0."""

    values: Floats
    listed: Mask
    places: Integers
    used: Integers

    @classmethod
    def zeros(cls, size: int) -> "Sparse":
        places = np.zeros(size + 1, np.int64)
        return cls(np.zeros(size), np.zeros(size, bool), places, used=np.zeros(1, np.int64))


class _Data(NamedTuple):
    size: int
    rows: SparseRows
    # For each quantity:
    lower: Floats
    upper: Floats
    integer: Mask
    point: Floats
    lengths: Floats


class _Work(NamedTuple):
    equation: Sparse
    cut: Sparse
    sides: NDArray[np.int8]


class _Output(NamedTuple):
    counts: Integers
    starts: Integers  # of each cut's entries, rows and upper quantities
    rhs: Floats
    columns: Integers
    values: Floats
    rows: Integers
    weights: Floats
    upper: Integers


class MixedCuts:
    """The kernels' arrays for one point. `arrays` may hold cuts besides the problem's rows."""

    def __init__(self, problem: CutProblem, arrays: ModelArrays, x: Floats) -> None:
        self._arrays, self._x, self._prover = arrays, x, problem.shared(MixedProver)
        point, lengths = arrays.quantities(x), np.append(np.ones(arrays.size), arrays.lengths)
        self.data = _Data(
            arrays.size, arrays.rows, arrays.lower, arrays.upper, arrays.integer, point, lengths
        )
        count, room = len(point), _MAX_ENTRIES + len(point)
        self.work = _Work(Sparse.zeros(count), Sparse.zeros(count), np.zeros(count, np.int8))
        self.out = _Output(
            counts=np.zeros(2, np.int64),
            starts=np.zeros((_MAX_CUTS + 1, 3), np.int64),
            rhs=np.empty(_MAX_CUTS),
            columns=np.empty(room, np.int64),
            values=np.empty(room),
            rows=np.empty(room, np.int64),
            weights=np.empty(room),
            upper=np.empty(room, np.int64),
        )

    @property
    def duration(self) -> float:
        return float(self.out.counts[VISITED] * durations.KERNEL_STEP)

    def offer(self, weights: Floats, split: float = 0.5) -> None:
        """One weight for each row. `split` is the expected f, which decides the bounds to use."""
        offer_weights(self.data, self.work, self.out, weights, split)

    def candidates(self) -> list[Candidate]:
        out, found = self.out, []
        starts = out.starts[: out.counts[CUTS] + 1].tolist()
        sides = out.rhs[: out.counts[CUTS]].tolist()
        for rhs, first, last in zip(sides, starts, starts[1:], strict=False):
            entries, rows, upper = map(slice, first, last)
            arguments = out.rows[rows], out.weights[rows], out.upper[upper], self._x
            prove = partial(self._prover.gomory_cut, self._arrays, *arguments)
            found.append(Candidate(out.columns[entries], out.values[entries], rhs, prove))
        return found
