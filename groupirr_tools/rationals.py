"""Exact rationals as integers. Imports nothing heavy."""

import contextlib
import operator
from collections.abc import Iterable
from fractions import Fraction
from math import lcm
from typing import Any

from .errors import GirrError


def whole_number(value: Any, what: str) -> int:
    """Python's integer, from any type of number that holds one exactly."""
    with contextlib.suppress(TypeError):
        return operator.index(value)
    try:
        is_whole = value == int(value)
    except (TypeError, ValueError, OverflowError):
        is_whole = False
    if not is_whole:
        raise GirrError(f"{what} must be a whole number, not {value!r:.40}")
    if abs(value) + 1 == abs(value):  # such a float stands for several integers
        raise GirrError(f"{what} is too large to be exact as a float: {value!r:.40}")
    return int(value)


def scaled(values: Iterable[Fraction]) -> tuple[list[int], int]:
    """The numerators over the least common denominator, and that denominator."""
    ratios = [value.as_integer_ratio() for value in values]
    scale = lcm(*[denominator for _, denominator in ratios])
    return [numerator * (scale // denominator) for numerator, denominator in ratios], scale
