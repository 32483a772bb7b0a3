"""A file of integer points, one a line: as plain text, in brackets, as CSV, or as 4ti2 has it."""

import re
from collections.abc import Sequence

from ..errors import GirrError
from ..files import display_name, read_lines
from ..lattices.plain import Vector

MAX_DIGITS = 3000  # Python converts no more than 4300, and a normal form may be longer
_WHOLE = re.compile(rf"([+-]?[0-9]{{1,{MAX_DIGITS}}})(?:\.0{{0,2}})?")  # 1.000 may be a thousand
_PLAIN = re.compile(rf"-?[0-9]{{1,{MAX_DIGITS}}}(?:[ ,]-?[0-9]{{1,{MAX_DIGITS}}})*")
_IGNORED = re.compile(r"^\s*#(?![A-Z/0]+[!?]|N/A).*|\s#\s.*|^(?:inhom|normal) |^sep=.$")
_NO_NAME = re.compile(r"\W*\d.*|#.*|-?inf|nan|n/?a|null|none", re.I)
_4TI2_SUFFIXES = (".feas", ".zsol", ".zinhom", ".nf", ".mat")


def _cells(line: str) -> list[str]:
    """An empty cell between two separators stays, so that it cannot shift the columns."""
    bare = re.sub(r'"', "", _IGNORED.sub("", line)).strip().strip("[](){},; \t")
    return re.split(r"\s*[,;]\s*| *\t *|\s+", bare) if bare else []


def _point(cells: list[str]) -> Vector:
    entries = []
    for cell in cells:
        if not (found := _WHOLE.fullmatch(cell)):
            raise GirrError(f"'{cell:.20}' is not a whole number of at most {MAX_DIGITS} digits")
        entries.append(int(found[1]))
    return tuple(entries)


def _order(heading: list[str], names: Sequence[str]) -> list[int] | None:
    """Where each unknown stands, if the heading names the unknowns."""
    if not set(heading) >= set(names):
        heading, names = [cell.lower() for cell in heading], [name.lower() for name in names]
    if sorted(heading) == sorted(set(names)):
        return [heading.index(name) for name in names]
    if len(heading) == len(names) and set(heading) & set(names):
        raise GirrError("the heading names some of the unknowns, but not each one once")
    return None


def read_points(path: str, names: Sequence[str]) -> tuple[list[Vector], list[str]]:
    """The points, and remarks."""
    rows: list[tuple[int, Vector]] = []
    order, width, shown, remarks = None, len(names), display_name(path), []
    for count, line in enumerate(read_lines(path, "points"), 1):
        try:
            if _PLAIN.fullmatch(line):
                rows.append((count, tuple(map(int, line.replace(",", " ").split()))))
            elif rows or any(map(_NO_NAME.fullmatch, cells := _cells(line))):
                rows += [(count, point)] if (point := _point(_cells(line))) else []
            else:
                order = _order(cells, names) or order
        except GirrError as error:
            raise GirrError(f"{shown}: line {count}: {error}") from None
    if not rows:
        raise GirrError(f"{shown} holds no point")
    if rows[0][1] == (len(rows) - 1, width):
        if width != 2 or path.endswith(_4TI2_SUFFIXES):
            del rows[0]
        else:
            remarks.append(f"{shown}: the first row is a point; in a .feas file it is the size")
    for count, point in rows:
        if len(point) != width:
            raise GirrError(f"{shown}: line {count}: {len(point)} entries for {width} columns")
    return [tuple(point[j] for j in order) if order else point for _, point in rows], remarks
