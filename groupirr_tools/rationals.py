"""Exact rationals as integers. Imports nothing heavy."""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm


def scaled(values: Iterable[Fraction]) -> tuple[list[int], int]:
    """The numerators over the least common denominator, and that denominator."""
    ratios = [value.as_integer_ratio() for value in values]
    scale = lcm(*[denominator for _, denominator in ratios])
    return [numerator * (scale // denominator) for numerator, denominator in ratios], scale
