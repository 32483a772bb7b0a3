"""Linear expressions in named unknowns, such as `2x - y/3 + 5(z + 1)`."""

import re
from fractions import Fraction

from ..errors import GirrError

CONSTANT = ""  # the name under which an expression keeps its constant
Terms = dict[str, Fraction | int]
DECIMAL = r"(?:[0-9]{1,300}(?:\.[0-9]{0,300})?|\.[0-9]{1,300})(?![0-9.])"
RATIONAL = re.compile(rf"[+-]?{DECIMAL}(?:/[0-9]{{1,300}}|[eE][+-]?[0-9]{{1,3}})?")
_SIGNS = re.compile(r"(?:[+-]\s*)*")
_NUMBER = re.compile(rf"({DECIMAL})\s*")
_SCIENTIFIC = re.compile(rf"({DECIMAL}(?:[eE][+-]?[0-9]{{1,3}})?)\s*")
_NAME = re.compile(r"([^\W\d]\w*(?:\s*\[[\w\s,]+\])*)\s*")
_TIMES, _OVER = re.compile(r"[*\u00b7\u00d7\u22c5\u2217]\s*"), re.compile(r"[/\u00f7]\s*")
_OPEN, _CLOSE = re.compile(r"\(\s*"), re.compile(r"\)\s*")
_EXPONENT = re.compile(r"(?<![\w.])[0-9.]+[eE][+-]?[0-9]+")
_MAX_BRACKETS = 100


def number(text: str) -> Fraction:
    """A decimal, or a decimal over a whole number."""
    numerator, _, denominator = text.partition("/")
    if denominator and not int(denominator):
        raise GirrError(f"'{text:.40}' divides by zero")
    return Fraction(numerator.strip()) / int(denominator or 1)


def _times(terms: Terms, factor: Fraction | int) -> Terms:
    return {name: a * factor for name, a in terms.items()}


class _Parser:
    def __init__(self, text: str, scientific: bool) -> None:
        self._text, self._at = text, 0
        self._number = _SCIENTIFIC if scientific else _NUMBER

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at):
            self._at = found.end()
        return found

    def _expected(self, what: str, at: int) -> GirrError:
        return GirrError(f"expected {what} '{self._text[at:]:.20}'")

    def _factor(self, depth: int) -> Terms:
        sign = (-1) ** (self._take(_SIGNS) or [""])[0].count("-")
        if found := self._take(self._number):
            return {CONSTANT: sign * (int(found[1]) if found[1].isdigit() else number(found[1]))}
        if found := self._take(_NAME):
            return {"".join(found[1].split()): sign}
        if not self._take(_OPEN):
            raise self._expected("a term such as 2x at", self._at)
        if depth == _MAX_BRACKETS:
            raise GirrError(f"brackets may be {_MAX_BRACKETS} deep")
        terms = self.sum(depth + 1)
        if not self._take(_CLOSE):
            raise GirrError("a bracket is not closed")
        return _times(terms, sign)

    def _product(self, depth: int) -> Terms:
        start, terms = self._at, self._factor(depth)
        while True:
            is_number, divides = terms.keys() == {CONSTANT}, self._take(_OVER)
            # `2x` and `2(x + y)` need no sign, but `x y` and `2 3` are more likely slips.
            follows = any(p.match(self._text, self._at) for p in (_NAME, _OPEN))
            if not (divides or self._take(_TIMES) or (is_number and follows)):
                return terms
            other = self._factor(depth)
            if other.keys() == {CONSTANT}:
                if divides and not other[CONSTANT]:
                    raise GirrError(f"'{self._text[start : self._at]:.40}' divides by zero")
                terms = _times(terms, 1 / Fraction(other[CONSTANT]) if divides else other[CONSTANT])
            elif is_number and not divides:
                terms = _times(other, terms[CONSTANT])
            else:
                raise self._expected("a term that is linear, such as 2x, at", start)

    def sum(self, depth: int = 0) -> Terms:
        total = Terms()
        while True:
            for name, a in self._product(depth).items():
                total[name] = total.get(name, 0) + a
            following = self._text[self._at : self._at + 1]
            if not following or (depth and following == ")"):
                return total
            if following not in "+-":
                raise self._expected("+ or - before", self._at)


def _terms(text: str, scientific: bool) -> Terms:
    if not text.strip():
        raise GirrError("one side is empty")
    if not scientific and (found := _EXPONENT.search(text)):
        raise GirrError(f"'{found[0]:.40}' is ambiguous: write the number out, or put * before e")
    return _Parser(text.strip(), scientific).sum()


def difference(left: str, right: str, scientific: bool = False) -> Terms:
    """left - right, with the names in order of first appearance.

    With `scientific`, 1e3 is a number, since no unknown can be called e3.
    """
    terms = _terms(left, scientific)
    for name, value in _terms(right, scientific).items():
        terms[name] = terms.get(name, 0) - value
    return terms
