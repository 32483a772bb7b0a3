"""LattE's polyhedra: a matrix with its size, whose row (b, a) means b + a . x >= 0."""

import re
from collections.abc import Collection, Sequence

from ..errors import GirrError
from .expressions import RATIONAL, number
from .statement import Rational, Statement, integral
from .system import Unknown, numbered
from .words import Words

_NAME = re.compile(r"\.(latte|hrep)(\.gz)?$", re.I)
_CONTENT = re.compile(r"\s*\d[-+/.\d\s]*+(linearity|nonnegative)\s+\d", re.I)
_COMMENT = re.compile("#.*")


def is_latte(name: str, text: str) -> bool:
    """Without a keyword only the name tells, since the rest is also a matrix of 4ti2."""
    return bool(_NAME.search(name) or _CONTENT.match(_COMMENT.sub("", text)))


def read_rows(words: Words, height: int, length: int) -> list[list[Rational]]:
    def entry() -> Rational:
        if not RATIONAL.fullmatch(word := words.take("a number of the matrix")):
            raise GirrError(f"expected a number of the matrix, found '{word:.40}'")
        return number(word)

    return [words.integers(length) or [entry() for _ in range(length)] for _ in range(height)]


def read_places(words: Words, what: str, count: int) -> set[int]:
    """A length, and so many of the numbers 1 to `count`. They are returned counting from 0."""
    places = {words.integer(f"the number of a {what}") for _ in range(words.size("a length"))}
    if strays := [place for place in places if not 1 <= place <= count]:
        raise GirrError(f"there is no {what} {min(strays)}: they are numbered 1 to {count}")
    return {place - 1 for place in places}


def polyhedron(
    unknowns: Sequence[Unknown],
    rows: Sequence[Sequence[Rational]],
    equations: Collection[int],
    nonnegative: Collection[int] = (),
) -> Statement:
    return Statement(
        [u._replace(lower=0 if j in nonnegative else None) for j, u in enumerate(unknowns)],
        [integral(row[1:], "=" if i in equations else ">=", -row[0]) for i, row in enumerate(rows)],
        has_ranges=True,
    )


def parse_latte(name: str, text: str) -> Statement:
    if re.search(r"\.vrep(\.latte)?(\.gz)?$", name, re.I):
        raise GirrError("this LattE file lists vertices, and only constraints are read")
    words, equations, nonnegative = Words(_COMMENT.sub("", text)), set[int](), set[int]()
    try:
        height, length = words.size("the number of rows"), words.size("the number of columns")
        unknowns = numbered(length - 1)
        rows = read_rows(words, height, length)
        while words.peek():
            if words.skip("linearity"):
                equations |= read_places(words, "row", height)
            elif words.skip("nonnegative"):
                nonnegative |= read_places(words, "column", len(unknowns))
            else:
                raise GirrError(f"expected linearity or nonnegative, found '{words.take(''):.40}'")
    except GirrError as error:
        raise GirrError(f"line {words.line}: {error}") from None
    return polyhedron(unknowns, rows, equations, nonnegative)
