"""Exact rationals as integers. Imports nothing heavy."""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm


def scaled(values: Iterable[Fraction]) -> tuple[list[int], int]:
    """The numerators over the least common denominator, and that denominator."""
    values = list(values)
    scale = lcm(*(value.denominator for value in values))
    return [value.numerator * (scale // value.denominator) for value in values], scale
