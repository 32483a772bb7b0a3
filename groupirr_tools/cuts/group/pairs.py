"""The family `pairs`: two tight rows that share a fractional variable, both exactly."""

import itertools
from functools import partial

import numpy as np

from ..optimum import INTEGRAL, Optimum
from .relaxations import Attempts, RelaxationFamily

_PAIRS = 60  # in one round


class Pairs(RelaxationFamily):
    def attempts(self, optimum: Optimum) -> Attempts:
        shuffled, found = self.draw.permutation, set[tuple[int, int]]()
        tight = self.rows.extend(optimum.x)[self.rows.size :] < INTEGRAL
        for j in shuffled(np.flatnonzero(optimum.fractional))[: 4 * _PAIRS].tolist():
            sharing = shuffled([i for i in self.rows.rows_of[j] if tight[i]])[:4].tolist()
            found.update(itertools.combinations(sorted(sharing), 2))
        for pair in shuffled(sorted(found))[:_PAIRS].tolist():
            yield partial(self.from_exact_rows, pair, optimum)
