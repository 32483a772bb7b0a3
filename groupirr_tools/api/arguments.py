"""Checks the arguments that several functions of the API take."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING, Any

from ..errors import GirrError
from ..rationals import whole_number

if TYPE_CHECKING:
    from ..runs.run import Run

Number = int | float | str | Fraction
Bounds = int | float | Sequence[int | float | None]
Point = str | Mapping[str, Number] | Sequence[Number]


def spelled(value: Any, what: str) -> int | str:
    """A number as an integer. Anything else is left to the parsers, as text."""
    return whole_number(value, what) if isinstance(value, Real) else str(value)


def seconds_of(time_limit: Any) -> float:
    if not isinstance(time_limit, Real) or math.isnan(time_limit):
        raise GirrError(f"time_limit must be a number of seconds, not {time_limit!r:.40}")
    return float(time_limit)


def threads_of(jobs: int | None) -> int:
    from ..parallel import usable_cores

    threads = usable_cores() if jobs is None else whole_number(jobs, "jobs")
    if threads < 1:
        raise GirrError(f"jobs must be at least 1, not {jobs}")
    return threads


def run_of(jobs: int | None, time_limit: float | None) -> Run:
    from ..runs.run import Run

    seconds = math.inf if time_limit is None else seconds_of(time_limit)
    return Run(threads_of(jobs), deadline=time.monotonic() + seconds)
