"""The numbers of a model file. A printed double is read as the fraction that it rounds."""

import math
from decimal import Decimal
from fractions import Fraction

from ..notation import INFINITY, bound, coefficient, number
from .model import Model, Row, Variable

_LONG = 9  # significant digits; a person who types fewer means them
_DOUBLE = 16  # from this many digits on, the last ones are the noise of arithmetic
_NOISE = 4  # units in a double's last place
_COINCIDENCE = Fraction(1, 10_000)
_MAX_CACHED = 1 << 16


def intended(text: str, value: Fraction) -> Fraction:
    """The small fraction that the decimal `text` rounds, or else `value`, which it spells.

    Fractions with denominators up to q lie about 1/q^2 apart. So an arbitrary number is within t
    of one with a chance of about q^2 t, and that chance limits q.
    """
    if len(text) <= _LONG or value.denominator == 1 or "/" in text:
        return value
    written = Decimal(text.lower().replace("d", "e"))
    digits = len("".join(map(str, written.as_tuple().digits)).rstrip("0"))
    if digits < _LONG:
        return value
    tolerance = Fraction(10) ** (written.adjusted() + 1 - digits)
    if digits >= _DOUBLE:
        tolerance = max(tolerance, _NOISE * Fraction(math.ulp(value)))
    largest_denominator = math.isqrt(_COINCIDENCE // tolerance)
    if not largest_denominator:
        return value
    fraction = value.limit_denominator(largest_denominator)
    # Strictly less: 1.000000001 is a whole last digit away from 1, and is meant.
    return fraction if fraction and abs(fraction - value) < tolerance else value


class Numbers(dict[str, Fraction]):
    """`numbers[text]` is a coefficient. Equal texts share one Fraction, which saves memory.

    Reading a number as another fraction sets `pending`; `note` then says whose number it was.
    """

    def __init__(self, literal: bool) -> None:
        self.literal, self.pending = literal, False
        self._fractions: dict[str, Fraction] = {}  # kept apart, so that each use sets `pending`
        self._owners: dict[int, Model | Row | Variable] = {}

    def __missing__(self, text: str) -> Fraction:
        if text not in self._fractions:
            if len(self) > _MAX_CACHED:
                self.clear()
            value = coefficient(text)
            meant = value if self.literal else intended(text, value)
            if meant is value or meant == value:
                self[text] = value
                return value
            self._fractions[text] = meant
        self.pending = True
        return self._fractions[text]

    def bound(self, text: str, side: int) -> Fraction | None:
        """A lower (`side` -1) or upper (+1) bound, None for an infinite one."""
        if text in self:
            return self[text]
        infinite = text.lower().lstrip("+-") in ("inf", "infinity") or abs(number(text)) >= INFINITY
        return bound(text, side) if infinite else self[text]

    def note(self, owner: Model | Row | Variable) -> None:
        """The numbers since the last note were a row's, a variable's bounds, or the objective's."""
        if self.pending:
            self._owners[id(owner)], self.pending = owner, False

    def places(self, model: Model) -> list[str]:
        """Where a number was read as another fraction, for `Model.rounded`."""
        return [
            *(row.name for row in model.rows if id(row) in self._owners),
            *(["objective"] if id(model) in self._owners else []),
            *(f"bounds of {v.name}" for v in model.variables if id(v) in self._owners),
        ]
