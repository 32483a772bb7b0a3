"""Batches of solutions as lists of group elements: x_g is how often g occurs, in any order."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


def element_type(order: int) -> np.dtype[Any]:
    """The type that holds every element and every norm of a group."""
    return np.dtype("u1" if order < 1 << 8 else "<u2" if order < 1 << 16 else "<u4")


class Lists(NamedTuple):
    """The packed form: list i is the first `shared[i]` elements of list i - 1, then new ones."""

    shared: NDArray[Any]
    norms: NDArray[Any]
    elements: NDArray[Any]

    @property
    def size(self) -> int:
        return len(self.norms)


class Sequences(NamedTuple):
    """The plain form: list i is `elements[starts[i]:starts[i + 1]]`."""

    starts: NDArray[np.int64]
    elements: NDArray[np.int32]

    @classmethod
    def of_norms(cls, norms: NDArray[Any], elements: NDArray[Any]) -> "Sequences":
        starts = np.zeros(len(norms) + 1, np.int64)
        np.cumsum(norms, out=starts[1:])
        return cls(starts, elements.astype(np.int32, copy=False))

    @classmethod
    def of_vectors(cls, vectors: NDArray[Any]) -> "Sequences":
        rows, columns = np.nonzero(vectors)
        return cls.of_norms(vectors.sum(axis=1), np.repeat(columns + 1, vectors[rows, columns]))

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def norms(self) -> NDArray[np.int64]:
        return np.diff(self.starts)

    def head(self, count: int) -> "Sequences":
        """A copy of the first lists."""
        return Sequences(
            self.starts[: count + 1].copy(), self.elements[: self.starts[count]].copy()
        )

    def where(self, chosen: NDArray[np.bool_]) -> "Sequences":
        norms = self.norms()
        return Sequences.of_norms(norms[chosen], self.elements[np.repeat(chosen, norms)])

    def total(self, values: NDArray[Any]) -> NDArray[np.int64]:
        """For each list, the sum of `values[g]` over its elements."""
        if not self.size:
            return np.zeros(0, np.int64)
        return np.add.reduceat(values.astype(np.int64)[self.elements], self.starts[:-1])
