"""Constraints as people type them: `3 5 -7 = 0`, `x + 2y <= 9`, `x = 1 mod 4`, `0 < x < 9`."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..errors import GirrError
from ..polyhedra.constraints import Constraint
from .expressions import CONSTANT, DECIMAL, difference, number
from .objectives import Goal, goal_of
from .statement import Statement, integral, stated_lower_bounds
from .system import Unknown, numbered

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
_REMAINDER = re.compile(r"([^=<>~%]+)(%|\bmod\b)\s*([0-9]+)\s*==?\s*([+-]?[0-9]{1,300})", re.I)
_SUM_WITH_A_NAME = re.compile(r"[^\W\d][\w\]]*\s*[+-]|[+-].*[^\W\d]")
_NO_BOUND = re.compile(r"((?:0[ ,]+)*)1((?:[ ,]+0)*) *>= *-inf", re.I)
_OUTER_COMMA = re.compile(r",(?![^\[]*\])")
_FLIPPED = {"<=": ">=", ">=": "<=", "<": ">", ">": "<", "=": "="}
_EXAMPLES = "such as '3 3 1 = 2 mod 4' or 'x + 2y <= 3z'"


class Line(NamedTuple):
    """A constraint on these names; without names, on the columns in their order."""

    constraint: Constraint
    width: int  # the number of its coefficients, with the zeros
    names: Sequence[str] = ()
    is_range: bool = False  # it is one link of a chain such as -5 <= x <= 5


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


def _as_congruence(text: str) -> str:
    """Turns the programmer's `3x % 7 == 2` into `3x = 2 mod 7`."""
    if not (found := _REMAINDER.fullmatch(text)):
        return text
    left, operator, modulus, remainder = found.groups()
    outside_brackets = re.sub(r"\(.*\)", "x", left).strip(" +-")
    if operator == "%" and _SUM_WITH_A_NAME.search(outside_brackets):
        raise GirrError("% would take only the last term: put the sum in brackets")
    if int(modulus) and not 0 <= int(remainder) < int(modulus):
        raise GirrError(f"a remainder modulo {modulus} is never {remainder}")
    return f"{left} = {remainder} mod {modulus}"


def _named(left: str, sense: str, right: str, modulus: int) -> Line:
    terms = difference(left, right)
    rhs = -terms.pop(CONSTANT, 0)
    return Line(integral(list(terms.values()), sense, rhs, modulus), len(terms), list(terms))


def _listed(left: str, sense: str, right: str, modulus: int) -> Line:
    words, right = left.replace(",", " ").split(), right.strip()
    if not words or not right:
        raise GirrError("one side is empty")
    for word in [*words, right]:
        if not _NUMBER.fullmatch(word):
            raise GirrError(f"'{word:.20}' is not a number")
    return Line(integral(list(map(number, words)), sense, number(right), modulus), len(words))


def _parse(text: str) -> list[Line]:
    if "!=" in text or "\u2260" in text:
        raise GirrError("'not equal' is not supported")
    if free := _NO_BOUND.fullmatch(text.strip()):
        column, later = free[1].count("0"), free[2].count("0")
        return [Line(Constraint({column: 1}, None, None), column + 1 + later)]
    body, modulus = _split_modulus(_as_congruence(text.replace("\u2212", "-").strip()))
    pieces = RELATION.split(body)
    sides, senses = pieces[::2], [_SENSES[spelling] for spelling in pieces[1::2]]
    if not senses:
        raise GirrError(f"it has no =, <= or >=, so it is not a constraint {_EXAMPLES}")
    if "~" in senses and not modulus:
        raise GirrError("the modulus is missing: end a congruence as in 'mod 4'")
    senses = [sense.replace("~", "=") for sense in senses]
    if modulus and set(senses) != {"="}:
        raise GirrError("a modulus goes only with =")
    if {"<", ">"} <= {sense[0] for sense in senses}:
        raise GirrError("its relations point both ways: give each constraint by itself")
    if re.search(r"[^\W\d]", body):
        links = zip(itertools.pairwise(sides), senses, strict=True)
        lines = [_named(left, sense, right, modulus) for (left, right), sense in links]
        if not all(line.names for line in lines):
            raise GirrError("two numbers are compared: separate constraints with ;")
        is_range = len(senses) == 2 and "=" not in senses
        return [line._replace(is_range=is_range) for line in lines]
    if len(senses) == 1:
        return [_listed(sides[0], senses[0], sides[1], modulus)]
    if len(senses) > 2 or "=" in senses:
        raise GirrError("it has more than one relation: separate constraints with ;")
    lower = _listed(sides[1], _FLIPPED[senses[0]], sides[0], 0)
    return [lower, _listed(sides[1], senses[1], sides[2], 0)]


def parse_constraints(text: str) -> list[Line | Goal]:
    """Semicolons separate them, and so do commas between whole constraints."""
    found: list[Line | Goal] = []
    for piece in filter(str.strip, text.split(";")):
        if goal := goal_of(piece):
            found.append(goal)
            continue
        parts = _OUTER_COMMA.split(piece) if len(RELATION.findall(piece)) > 1 else [piece]
        for part in parts if all(map(RELATION.search, parts)) else [piece]:
            try:
                found += _parse(part)
            except GirrError as error:
                raise GirrError(f"'{part.strip():.60}': {error}") from None
    return found


def parse_lines(lines: Iterable[str]) -> list[Line | Goal]:
    """The constraints of a file, in which `#` starts a comment."""
    found: list[Line | Goal] = []
    first = None
    for count, text in enumerate(lines, 1):
        try:
            for line in parse_constraints(text.partition("#")[0]):
                found.append(line)
                if isinstance(line, Line):
                    _require_alike(first := first or line, line)
        except GirrError as error:
            raise GirrError(f"line {count}: {error}") from None
    return found


def _require_alike(first: Line, other: Line) -> None:
    if bool(first.names) != bool(other.names):
        raise GirrError("named unknowns do not mix with plain lists of coefficients")
    if not first.names and first.width != other.width:
        raise GirrError(f"one constraint has {first.width} coefficients, and another {other.width}")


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
        rows = [line.constraint for line in lines]
        free = {j for row in rows if row.rhs is None for j in row.terms}  # as in 0 1 0 >= -inf
        listed = enumerate(numbered(lines[0].width))
        unknowns = [Unknown(u.name, None) if j in free else u for j, u in listed]
        return Statement(unknowns, [row for row in rows if row.rhs is not None])
    columns = _in_order(list(dict.fromkeys(name for line in lines for name in line.names)))
    place, constraints = {name: j for j, name in enumerate(columns)}, []
    unknowns = [Unknown(name) for name in columns]
    for stated, _, names, is_range in lines:
        terms = {place[names[k]]: a for k, a in stated.terms.items()}
        constraints.append(Constraint.of(terms, stated.sense, stated.rhs, stated.modulus))
        # A range that reaches below 0 is meant to replace x >= 0.
        for j, least in stated_lower_bounds(constraints[-1:] if is_range else []).items():
            unknowns[j] = unknowns[j]._replace(lower=min(least, unknowns[j].lower or 0))
    return Statement(unknowns, constraints, named=True)
