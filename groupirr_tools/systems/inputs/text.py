"""Constraints as people type them: `3 5 -7 = 0`, `x + 2y <= 9`, `x = 1 mod 4`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...errors import GirrError
from ..system import Constraint, Unknown, numbered
from .expressions import CONSTANT, DECIMAL, difference, number
from .statement import Statement, integral

_SENSES = {
    spelling: sense
    for sense, spellings in {
        "<=": "<= =< \u2264 \u2266 \u2a7d",
        ">=": ">= => \u2265 \u2267 \u2a7e",
        "=": "== =",
        "~": "~ \u2261",
        "<": "<",
        ">": ">",
    }.items()
    for spelling in spellings.split()
}
RELATION = re.compile(f"({'|'.join(_SENSES)})")
_NUMBER = re.compile(rf"[+-]?{DECIMAL}(?:/[0-9]{{1,300}})?")
# Not within a name, such as `mode`, `x_mod` or the first word of `mod1 + x = 0`.
_MOD = re.compile(r"(?<![^\W\d])mod(?![^\W\d])(?!\d.*[=<>~\u2261\u2264\u2265])", re.I)
_EXAMPLES = "such as '3 3 1 = 2 mod 4' or 'x + 2y <= 3z'"


class Line(NamedTuple):
    """A constraint on these names; without names, on the columns in their order."""

    constraint: Constraint
    names: Sequence[str] = ()


def _split_modulus(text: str) -> tuple[str, int]:
    body, *rest = _MOD.split(text, maxsplit=1)
    if not rest or (rest[0][:1].isdigit() and body.rstrip().endswith(tuple("+-*=<>"))):
        return text, 0  # in `x = mod1`, that is a name
    modulus = rest[0].strip().removesuffix(")").strip()
    if not modulus:
        raise GirrError("the modulus is missing after 'mod'")
    if not re.fullmatch(r"\+?[0-9]{1,300}", modulus) or not int(modulus):
        raise GirrError(f"a modulus is a positive whole number, not '{modulus:.20}'")
    return body.rstrip().removesuffix("("), int(modulus)


def _parse(text: str) -> Line:
    if "!=" in text or "\u2260" in text:
        raise GirrError("'not equal' is not supported")
    body, modulus = _split_modulus(text.replace("\u2212", "-").strip().removesuffix(";"))
    pieces = RELATION.split(body)
    if len(pieces) == 1:
        raise GirrError(f"it has no =, <= or >=, so it is not a constraint {_EXAMPLES}")
    if len(pieces) > 3:
        raise GirrError("it has more than one relation: give each constraint by itself")
    left, sense, right = pieces[0], _SENSES[pieces[1]], pieces[2].strip()
    if sense == "~" and not modulus:
        raise GirrError("the modulus is missing: end a congruence as in 'mod 4'")
    sense = sense.replace("~", "=")
    if modulus and sense != "=":
        raise GirrError("a modulus goes only with =")
    if re.search(r"[^\W\d]", body):
        terms = difference(left, right)
        rhs = -terms.pop(CONSTANT, 0)
        return Line(integral(list(terms.values()), sense, rhs, modulus), list(terms))
    words = left.replace(",", " ").split()
    if not words or not right:
        raise GirrError("one side is empty")
    for word in [*words, right]:
        if not _NUMBER.fullmatch(word):
            raise GirrError(f"'{word:.20}' is not a number")
    return Line(integral(list(map(number, words)), sense, number(right), modulus))


def parse_constraint(text: str) -> Line:
    try:
        return _parse(text)
    except GirrError as error:
        raise GirrError(f"'{text:.60}': {error}") from None


def parse_lines(lines: Iterable[str]) -> list[Line]:
    """One constraint a line. `#` starts a comment."""
    found: list[Line] = []
    for count, line in enumerate(lines, 1):
        if text := line.partition("#")[0].strip():
            try:
                found.append(parse_constraint(text))
                _require_alike(found[0], found[-1])
            except GirrError as error:
                raise GirrError(f"line {count}: {error}") from None
    return found


def _require_alike(first: Line, other: Line) -> None:
    if bool(first.names) != bool(other.names):
        raise GirrError("named unknowns do not mix with plain lists of coefficients")
    widths = [len(line.constraint.coefficients) for line in (first, other)]
    if not first.names and widths[0] != widths[1]:
        raise GirrError(f"one constraint has {widths[0]} coefficients, and another {widths[1]}")


def _in_order(names: Sequence[str]) -> list[str]:
    """Names that differ only in their numbers share out their places in numeric order."""
    places = defaultdict(list)
    for place, name in enumerate(names):
        places[re.sub(r"[0-9]+", "0", name)].append(place)
    ordered = list(names)
    for family in places.values():
        members = [names[place] for place in family]
        members.sort(key=lambda name: list(map(int, re.findall(r"[0-9]{1,300}", name))))
        for place, name in zip(family, members, strict=True):
            ordered[place] = name
    return ordered


def statement(lines: Sequence[Line]) -> Statement:
    """The lines as constraints on one list of unknowns."""
    if not lines:
        raise GirrError("there is no congruence, equation or inequality")
    for line in lines:
        _require_alike(lines[0], line)
    if not lines[0].names:
        width = len(lines[0].constraint.coefficients)
        return Statement(numbered(width), [line.constraint for line in lines])
    columns = _in_order(list(dict.fromkeys(name for line in lines for name in line.names)))
    constraints = []
    for constraint, names in lines:
        given = dict(zip(names, constraint.coefficients, strict=True))
        constraints.append(constraint._replace(coefficients=[given.get(n, 0) for n in columns]))
    return Statement([Unknown(name) for name in columns], constraints, named=True)
