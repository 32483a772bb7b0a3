"""Spells numbers so that every solver reads them."""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from ..numbers import intended

_MAX_LENGTH = 24  # Cbc refuses a number with more than 23 digits after its point
_MAX_DIGITS = 22


def _exact_decimal(value: Fraction) -> Decimal | None:
    """None if the value's decimal has no end, or too many digits."""
    places = value.denominator.bit_length()  # at least its number of twos, and of fives
    scaled, rest = divmod(value.numerator * 10**places, value.denominator)
    if rest:
        return None
    while places and scaled % 10 == 0:
        scaled, places = scaled // 10, places - 1
    return Decimal(f"{scaled}e-{places}") if abs(scaled) < 10**_MAX_DIGITS else None


def spell(value: Fraction) -> str:
    """The exact decimal if there is a short one, else the shortest text of the nearest double."""
    if value.denominator == 1 and abs(value.numerator) < 10**_MAX_DIGITS:
        return str(value.numerator)
    return _spell_fraction(value)


@lru_cache(maxsize=4096)  # large models repeat a few numbers
def _spell_fraction(value: Fraction) -> str:
    exact = _exact_decimal(value)
    if exact is None:
        return repr(float(value))
    plain = f"{exact:f}"
    return plain if len(plain) <= _MAX_LENGTH else f"{exact:e}"


def is_misread(value: Fraction) -> bool:
    """Whether our reader would take this decimal for a rounded fraction."""
    return value.denominator > 1 and intended(spell(value), value) != value


def survives(value: Fraction) -> bool:
    """Whether the spelling is exact, or our reader finds the value again from it."""
    return value.denominator == 1 or _fraction_survives(value)


@lru_cache(maxsize=4096)
def _fraction_survives(value: Fraction) -> bool:
    text = spell(value)
    written = Fraction(text)
    return written == value or intended(text, written) == value
