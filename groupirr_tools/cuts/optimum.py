"""The LP optimum that is to be cut off."""

from typing import NamedTuple

import numpy as np

from ..array_types import Floats, Mask
from ..lp.scaled import ScaledLP
from ..models.arrays import ModelArrays

INTEGRAL = 1e-6


class Optimum(NamedTuple):
    x: Floats
    prices: Floats  # what it costs to move each variable
    objective: Floats  # with the cuts so far priced into it
    fractional: Mask
    # The model's rows that hold a fractional variable, or that rounding breaks: with large
    # coefficients, a point can be all but whole and still far from feasible.
    open_rows: Mask
    # Unless another solver owns them: the LP with its cuts, and its rows as arrays.
    lp: tuple[ScaledLP, ModelArrays] | None = None

    @classmethod
    def of(
        cls, arrays: ModelArrays, x: Floats, reduced_costs: Floats, objective: Floats
    ) -> "Optimum":
        fractional = arrays.integer[: arrays.size] & (np.abs(x - np.rint(x)) > INTEGRAL)
        has_fraction = arrays.rows.sums(fractional[arrays.rows.columns]) > 0
        open_rows = has_fraction | arrays.broken_by_rounding(x)
        return cls(x, np.abs(reduced_costs), objective, fractional, open_rows)
