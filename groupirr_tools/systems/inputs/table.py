"""A bare matrix A, for the system Ax = 0: as plain text, in brackets, or as CSV."""

import re
from collections.abc import Sequence

from ...errors import GirrError
from ..system import Unknown, numbered
from .expressions import DECIMAL, number
from .statement import Statement, integral

_NUMBER = re.compile(rf"[+-]?{DECIMAL}(?:/[0-9]{{1,300}}|[eE][+-]?[0-9]{{1,3}})?")
_COMMENT = re.compile(
    r"#(?!DIV/0|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!).*"
)  # not a spreadsheet's error


def _cells(line: str) -> list[str]:
    """An empty cell between two separators stays, so that it cannot shift the columns."""
    separator = next((mark for mark in ";\t," if mark in line), None)
    if separator == "\t" and " " in line:
        separator = None
    return [cell.strip().strip('"').strip() for cell in line.strip(" ,;\t").split(separator)]


def parse_matrix(lines: Sequence[str]) -> Statement | None:
    """None unless it starts like one. A first row of names may stand above the numbers."""
    rows = [
        (count, _cells(piece))
        for count, line in enumerate(lines, 1)
        for piece in re.split(r"[\[\]{}()]", _COMMENT.sub("", line))
        if piece.strip(" ,;\t")
    ]
    if not rows:
        return None
    heading = [] if any(map(_NUMBER.fullmatch, rows[0][1])) else rows.pop(0)[1]
    if not any(_NUMBER.fullmatch(cell) for _, cells in rows for cell in cells):
        return None
    width = len(heading or rows[0][1])
    for count, cells in rows:
        if len(cells) != width:
            raise GirrError(f"line {count}: the matrix has {width} columns, but here {len(cells)}")
        for cell in cells:
            if not _NUMBER.fullmatch(cell):
                raise GirrError(f"line {count}: '{cell:.20}' is not a number, and there is no =")
    if len(set(heading)) < len(heading):
        raise GirrError("two columns have one name")
    constraints = [integral(list(map(number, cells)), "=", 0) for _, cells in rows]
    unknowns = list(map(Unknown, heading)) or numbered(width)
    return Statement(unknowns, constraints, named=bool(heading))
