"""A bare matrix A, for the system Ax = 0: as plain text, in brackets, or as CSV."""

import re
from collections.abc import Sequence
from itertools import takewhile

from ..errors import GirrError
from .expressions import RATIONAL, number
from .statement import Statement, integral
from .system import Unknown, numbered

_Row = tuple[int, str]  # with the number of its line
# What stands where a number was meant.
_VALUE = re.compile(r"\W*\d.*|#.*|-?inf|nan|n/?a|null|none", re.I)
_SEPARATED = re.compile(r"[,;\t]")
# A spreadsheet's error starts with # too, but it is no comment.
_COMMENT = re.compile(r"#(?!DIV/0|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!).*")


def _cells(line: str) -> list[str]:
    """An empty cell between two separators stays, so that it cannot shift the columns."""
    separator = next((mark for mark in ";\t," if mark in line), None)
    if separator == "\t" and " " in line:
        separator = None
    return [cell.strip().strip('"').strip() for cell in line.strip(" ,;\t").split(separator)]


def _has_number(line: str) -> bool:
    return any(map(RATIONAL.fullmatch, _cells(line)))


def _is_heading(line: str, last: str) -> bool:
    """Whether it is a title or a header row. A damaged row of numbers must not pass for one."""
    cells = _cells(line)
    if not any(map(_VALUE.fullmatch, cells)):
        return True
    # A title may hold a number, as `Table 1` does, unless it has the shape of the last row.
    is_alike = len(cells) == len(_cells(last)) and not _SEPARATED.search(last)
    return cells[0][:1].isalpha() and not (
        is_alike or _SEPARATED.search(line) or re.search(r"\d\s+[+-]?\d", line)
    )


def _names(headings: Sequence[_Row], width: int) -> list[str]:
    """The columns' names, from the lowest of the header rows that have the most names."""
    rows = [_cells(line) for _, line in headings if not _has_number(line)]
    if not (fitting := [cells for cells in rows[::-1] if len(cells) == width]):
        for count, line in headings:
            # A title with a comma has phrases. A wider row may mean that a column was left empty.
            cells = _cells(line)
            if _SEPARATED.search(line) and (len(cells) > width or " " not in "".join(cells)):
                raise GirrError(f"line {count}: {len(cells)} names for {width} columns")
        return []
    names = max(fitting, key=lambda cells: len(set(cells) - {""}))
    if len(set(names)) < width:
        raise GirrError("two columns have one name")
    return names


def parse_matrix(lines: Sequence[str]) -> Statement | None:
    """The matrix below any title and header rows, or None if there are no numbers."""
    rows = [
        (count, stripped)
        for count, line in enumerate(lines, 1)
        for piece in re.split(r"[\[\]{}()]", _COMMENT.sub("", line))
        if (stripped := piece.strip(" ,;\t"))
    ]
    headings = list(takewhile(lambda row: _is_heading(row[1], rows[-1][1]), rows))
    if rows and not headings and not _has_number(rows[0][1]):
        headings = rows[:1]  # names such as 2a
    body = [(count, _cells(line)) for count, line in rows[len(headings) :]]
    if not any(RATIONAL.fullmatch(cell) for _, cells in body for cell in cells):
        return None
    # If the names agree with the last row, a first row that differs is the faulty one.
    is_confirmed = any(len(_cells(line)) == len(body[-1][1]) for _, line in headings)
    width = len(body[-1 if is_confirmed else 0][1])
    for count, cells in body:
        if len(cells) != width:
            raise GirrError(f"line {count}: the matrix has {width} columns, but here {len(cells)}")
        for cell in cells:
            if not RATIONAL.fullmatch(cell):
                raise GirrError(f"line {count}: '{cell:.20}' is not a number, and there is no =")
    names = _names(headings, width)
    # Such a line may have been meant as data, as in `mod 7`.
    remarks = [
        f"line {count} is taken for a title, and ignored: '{line:.40}'"
        for count, line in headings
        if _has_number(line)
    ]
    constraints = [integral(list(map(number, cells)), "=", 0) for _, cells in body]
    unknowns = list(map(Unknown, names)) or numbered(width)
    return Statement(unknowns, constraints, named=bool(names), remarks=remarks)
