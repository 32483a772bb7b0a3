"""The LP optimum that is to be cut off."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .rows import Floats, IntegerRows

INTEGRAL = 1e-6


class Optimum(NamedTuple):
    point: Floats  # the variables, then the slacks
    prices: Floats  # what it costs to move each of those
    objective: Floats  # with the cuts so far priced into it
    fractional: NDArray[np.bool_]
    fractional_rows: list[int]  # those that hold a fractional variable, or that rounding breaks

    @classmethod
    def of(
        cls, rows: IntegerRows, x: Floats, reduced_costs: Floats, objective: Floats
    ) -> "Optimum":
        prices = np.concatenate([np.abs(reduced_costs), np.zeros(len(rows.rhs))])
        fractional = rows.integer & (np.abs(x - np.rint(x)) > INTEGRAL)
        touched = np.bincount(rows.row, fractional[rows.column], len(rows.rhs)) > 0
        # With large coefficients, a point can be all but whole and still far from feasible.
        slacks = rows.extend(np.rint(x))[rows.size :]
        touched |= (slacks < 0) | (slacks > rows.upper[rows.size :])
        return cls(rows.extend(x), prices, objective, fractional, np.flatnonzero(touched).tolist())
