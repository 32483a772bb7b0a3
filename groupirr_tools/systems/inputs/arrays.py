"""A system from Python values: a matrix with its right-hand sides, or constraints as strings."""

import math
import operator
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...errors import GirrError
from ..system import Constraint, System, numbered
from .sources import read_statement
from .statement import Bounds, Statement


def _from_matrix(rows: list[Any], rhs: Any, moduli: Any, senses: Any) -> Statement:
    height = len(rows)
    rhs = [0] * height if rhs is None else list(rhs)
    moduli = [0] * height if moduli is None else list(moduli)
    if senses is None or isinstance(senses, str):
        senses = [senses or "="] * height
    if not 0 < height == len(rhs) == len(moduli) == len(senses):
        raise GirrError("a system needs rows, each with one right-hand side, modulus and sense")
    whole = operator.index
    constraints = [
        Constraint(list(map(whole, row)), sense, whole(side), whole(modulus or 0))
        for row, sense, side, modulus in zip(rows, senses, rhs, moduli, strict=True)
    ]
    return Statement(numbered(len(constraints[0].coefficients)), constraints)


def _from_sources(sources: list[Any]) -> Statement:
    """A string may hold several lines, as a file does."""
    pieces: list[str | Path] = []
    for source in sources:
        if isinstance(source, str):
            lines = (line.partition("#")[0].strip() for line in source.splitlines())
            pieces += filter(None, lines)
        else:
            pieces.append(Path(source))
    return read_statement(pieces)


def _bounds(given: Any, infinity: float, width: int) -> Bounds | None:
    if given is None:
        return None
    if isinstance(given, Mapping):
        raise GirrError("bounds are one number, or a list in the order of the columns")
    values = given if isinstance(given, Iterable) else [given] * width
    return [None if b is None or b == infinity else operator.index(b) for b in values]


def system_of(
    matrix: Any, rhs: Any, moduli: Any, senses: Any, lower: Any, upper: Any, graver: bool
) -> System:
    """The arguments are those of `groupirr_tools.solve`."""
    rows = [matrix] if isinstance(matrix, str | os.PathLike) else list(matrix)
    if rows and all(isinstance(row, str | os.PathLike) for row in rows):
        if not (rhs is None and moduli is None and senses is None):
            raise GirrError("rhs, moduli and senses go with a matrix, not with text or a file")
        statement = _from_sources(rows)
    else:
        statement = _from_matrix(rows, rhs, moduli, senses)
    width = len(statement.unknowns)
    lower, upper = _bounds(lower, -math.inf, width), _bounds(upper, math.inf, width)
    return statement.system(lower, upper, graver=graver)
