"""Linear expressions in named unknowns, such as `2x - y/3 + 1`."""

import re
from fractions import Fraction

from ...errors import GirrError

CONSTANT = ""  # the name under which an expression keeps its constant
Terms = dict[str, Fraction]
DECIMAL = r"(?:[0-9]{1,300}(?:\.[0-9]{0,300})?|\.[0-9]{1,300})(?![0-9.])"
_TERM = re.compile(
    rf"""(?P<signs>(?:[+-]\s*)*)
    (?:(?P<factor>{DECIMAL}(?:\s*/\s*[0-9]{{1,300}})?)\s*(?P<times>[*\u00b7]\s*)?)?
    (?:(?P<name>[^\W\d]\w*(?:\s*\[[\w\s,]+\])*)\s*(?:/\s*(?P<divisor>[0-9]{{1,300}})\s*)?)?""",
    re.X,
)
_EXPONENT = re.compile(r"(?<![\w.])[0-9.]+[eE][+-]?[0-9]+")


def number(text: str) -> Fraction:
    """A decimal, or a decimal over a whole number."""
    numerator, _, denominator = text.partition("/")
    if denominator and not int(denominator):
        raise GirrError(f"'{text:.40}' divides by zero")
    return Fraction(numerator.strip()) / int(denominator or 1)


def _terms(text: str) -> Terms:
    text, terms, at = text.strip(), Terms(), 0
    if not text:
        raise GirrError("one side is empty")
    if found := _EXPONENT.search(text):
        raise GirrError(f"'{found[0]:.40}' is ambiguous: write the number out, or put * before e")
    while at < len(text):
        term = _TERM.match(text, at)
        assert term  # every piece is optional
        name = "".join((term["name"] or CONSTANT).split())
        if not name and (term["times"] or not term["factor"]):
            raise GirrError(f"expected a term such as 2x at '{text[at:]:.20}'")
        if at and not term["signs"]:
            raise GirrError(f"expected + or - before '{text[at:]:.20}'")
        value = number(term["factor"] or "1") * number(f"1/{term['divisor'] or 1}")
        terms[name] = terms.get(name, 0) + value * (-1) ** term["signs"].count("-")
        at = term.end()
    return terms


def difference(left: str, right: str) -> Terms:
    """left - right, with the names in order of first appearance."""
    terms = _terms(left)
    for name, value in _terms(right).items():
        terms[name] = terms.get(name, 0) - value
    return terms
