"""Vertices as fractions, and facets as the constraints that girr-solve reads."""

import math
from typing import BinaryIO

from ..errors import StreamError
from .header import Section

PARTS = {
    "rays": ("ray", "vertex", "line"),
    "facets": ("facet", "equation"),
    "circuits": ("circuit", "line"),
}
# These parts have one column more than there are unknowns.
LAST_COLUMN = {"vertex": "denominator", "facet": "constant", "equation": "constant"}


def _fraction(top: int, bottom: int) -> int | str:
    if bottom < 1:
        raise StreamError("damaged stream: a vertex has no positive denominator")
    common = math.gcd(top, bottom)
    return top // common if common == bottom else f"{top // common}/{bottom // common}"


def _line(part: str, x: list[int], last: int, form: str) -> str:
    record: dict[str, object]
    if part == "vertex":
        entries = x if last == 1 else [_fraction(a, last) for a in x]
        record, words = {"kind": part, "x": entries}, [part, *entries]
    else:
        sense, rhs = ">=" if part == "facet" else "=", -last
        if part == "facet" and (last > 0 or max(x) <= 0) and min(x) < 0:
            x, sense, rhs = [-a for a in x], "<=", last
        record = {"kind": part, "coefficients": x, "sense": sense, "rhs": rhs}
        words = [*x, sense, rhs]
    if form == "text":
        return " ".join(map(str, words)) + "\n"
    import json

    return json.dumps(record) + "\n"


def write_rational_part(file: BinaryIO, section: Section, form: str) -> None:
    """Since x >= 0 is the default of a system, text first frees the unknowns that need it."""
    details, width = section.header.details, section.header.width - 1
    negative = details.get("negative") if form == "text" else None
    for column in negative if isinstance(negative, list) else ():
        file.write(f"{' '.join(str(int(j == column)) for j in range(width))} >= -inf\n".encode())
    for rows in section.batches:
        lines = (_line(details["part"], row[:-1], row[-1], form) for row in rows.tolist())
        file.write("".join(lines).encode())
