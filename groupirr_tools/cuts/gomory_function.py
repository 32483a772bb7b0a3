"""Gomory's mixed-integer function (1960), in doubles for searching and in integers for proving.

Let sum(a_k t_k) = f (mod d) with 0 < f < d and all t_k >= 0. Then sum(g(a_k) t_k) >= f (d - f), for

    g(a) = max(a (d - f), -a f).

Where t_k is an integer, a_k may first be moved by a multiple of d; g is least in (f - d, f].
"""

import math
from typing import Any

import numpy as np

from ..array_types import Exact
from ..jit import helper


@helper
def gomory_function(a: float, f: float, integer: bool) -> float:
    """For d = 1."""
    if integer:
        a -= math.floor(a)
        a -= a > f
    return max(a * (1 - f), -a * f)


def gomory_function_exactly(a: Exact, f: int, d: int, integer: Any = True) -> Exact:
    """`integer` is one flag, or one for each entry."""
    a = np.where(integer, f - (f - a) % d, a)
    return np.where(a > 0, a * (d - f), a * -f)
