"""The ways in which a Normaliz file spells numbers, vectors and matrices."""

import re

from ..errors import GirrError
from .expressions import RATIONAL, number
from .statement import Rational
from .words import INTEGER, Words

Row = list[Rational]
MAX_ENTRIES = 50_000_000  # a few words of a sparse matrix can stand for any number of zeros


def rational(words: Words) -> Rational:
    word = words.take("a number")
    if INTEGER.fullmatch(word):
        return int(word)
    if not RATIONAL.fullmatch(word):
        raise GirrError(f"expected a number, found '{word:.40}'")
    return number(word)


def _known(width: int | None) -> int:
    if width is None:
        raise GirrError("with amb_space auto, a vector or matrix needs brackets")
    return width


def _sparse(words: Words, width: int) -> Row:
    """Entries such as `2:7` and `3..5:1`, then a semicolon."""
    row: Row = [0] * width
    while not words.skip(";"):
        places = words.take("a sparse entry or ';'")
        found = re.fullmatch(r"([0-9]{1,9})(?:\.\.([0-9]{1,9}))?", places)
        if not found or not words.skip(":"):
            raise GirrError(f"expected a sparse entry such as 2:7, found '{places:.40}'")
        first, last = int(found[1]), int(found[2] or found[1])
        if not 1 <= first <= last <= width:
            raise GirrError(f"the index {places} is not within 1..{width}")
        row[first - 1 : last] = [rational(words)] * (last - first + 1)
    return row


def _bracketed(words: Words) -> list[Row]:
    """Within inner brackets a semicolon separates entries, and within single ones rows."""
    rows: list[Row] = [[]]
    depth = 0
    while words.peek():
        if words.peek() not in ("[", "]", ";"):
            rows[-1].append(rational(words))
            continue
        mark = words.take("a bracket")
        depth += {"[": 1, "]": -1, ";": 0}[mark]
        if mark != ";" or depth == 1:
            rows.append([])
        if depth == 0:
            return [row for row in rows if row]
    raise GirrError("a bracket is not closed")


def _unit(place: int, width: int) -> Row:
    if not 1 <= place <= width:
        raise GirrError(f"the index {place} is not within 1..{width}")
    return [int(j == place) for j in range(1, width + 1)]


def _require_room(height: int, width: int) -> None:
    if height * max(width, 1) > MAX_ENTRIES:
        raise GirrError(f"a matrix may have {MAX_ENTRIES:,} entries, not {height} x {width}")


def dense(words: Words, height: int, width: int) -> list[Row]:
    _require_room(height, width)
    return [[rational(words) for _ in range(width)] for _ in range(height)]


def vector(words: Words, width: int | None) -> Row:
    if words.peek() == "[":
        return [entry for row in _bracketed(words) for entry in row]
    if words.skip("sparse"):
        return _sparse(words, _known(width))
    if words.skip("unit_vector"):
        return _unit(words.integer(), _known(width))
    return dense(words, 1, _known(width))[0]


def matrix(words: Words, width: int | None) -> list[Row]:
    transposed = words.skip("transpose")
    if words.peek() == "[":
        rows = _bracketed(words)
        if len(set(map(len, rows))) > 1:
            raise GirrError("the rows of a matrix differ in length")
    elif words.skip("unit_matrix"):
        width = _known(width)
        _require_room(width, width)
        rows = [_unit(place + 1, width) for place in range(width)]
    else:
        width, height = _known(width), words.size("the number of rows")
        _require_room(height, width)
        if transposed:
            height, width = width, height
        if words.skip("sparse"):
            rows = [_sparse(words, width) for _ in range(height)]
        else:
            rows = dense(words, height, width)
    return [list(column) for column in zip(*rows, strict=True)] if transposed else rows
