"""The families of cuts. Each is built once for a model, and then asked at each LP optimum."""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..optimum import Optimum
from ..point_sets import TooHard
from ..proof import MIN_EFFICACY, Cut
from ..rows import IntegerRows
from .base import Family
from .coefficients import Coefficients
from .pairs import Pairs
from .single_rows import SingleRows
from .tableau import Tableau

BY_NAME: dict[str, Callable[[IntegerRows], Family]] = {
    "rows": SingleRows,
    "coefficients": Coefficients,
    "tableau": Tableau,
    "pairs": Pairs,
}


def _rounded_bounds(rows: IntegerRows, optimum: Optimum) -> Iterator[Cut]:
    """An integer variable's bounds are whole, which takes no row to prove."""
    for j in np.flatnonzero(optimum.fractional).tolist():
        for sign, bound in ((-1, rows.lower[j]), (1, rows.upper[j])):
            if sign * (optimum.point[j] - bound) > MIN_EFFICACY:
                yield Cut({j: sign}, sign * int(bound), {"congruences": [], "gub": []})


def violated_cuts(
    rows: IntegerRows, families: Sequence[Family], optimum: Optimum, deadline: float
) -> Iterator[Cut]:
    yield from _rounded_bounds(rows, optimum)
    for family in families:
        for attempt in family.attempts(optimum):
            if time.monotonic() > deadline:
                return
            with contextlib.suppress(TooHard):
                if (cut := attempt()) and cut.efficacy(optimum.point) > MIN_EFFICACY:
                    yield cut
