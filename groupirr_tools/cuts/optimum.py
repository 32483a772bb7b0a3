"""The LP optimum that is to be cut off."""

from typing import NamedTuple

import numpy as np

from ..lp.scaled import ScaledLP
from .cut import Floats
from .table import Mask, Table

INTEGRAL = 1e-6


class Optimum(NamedTuple):
    x: Floats
    prices: Floats  # what it costs to move each variable
    objective: Floats  # with the cuts so far priced into it
    fractional: Mask
    # The model's rows that hold a fractional variable, or that rounding breaks: with large
    # coefficients, a point can be all but whole and still far from feasible.
    open_rows: Mask
    # Unless another solver owns them: the LP with its cuts, and its rows as a table.
    lp: tuple[ScaledLP, Table] | None = None

    @classmethod
    def of(cls, table: Table, x: Floats, reduced_costs: Floats, objective: Floats) -> "Optimum":
        fractional = table.integer[: table.size] & (np.abs(x - np.rint(x)) > INTEGRAL)
        open_rows = (
            table.rows.sums(fractional[table.rows.columns]) > 0
        ) | table.broken_by_rounding(x)
        return cls(x, np.abs(reduced_costs), objective, fractional, open_rows)
