"""A system from Python values: a matrix with its right-hand sides, or constraints as strings."""

import math
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import GirrError
from ..polyhedra.constraints import Constraint
from ..rationals import whole_number
from .objectives import Goal, with_goals
from .sources import read_statement
from .statement import Bounds, Statement
from .system import System, numbered


def listed(values: Any, what: str) -> list[Any]:
    """A list, also from an array or a matrix of numpy, SciPy or SymPy."""
    for method in ("toarray", "to_numpy", "tolist"):
        values = getattr(values, method)() if hasattr(values, method) else values
    if isinstance(values, Mapping) or not isinstance(values, Iterable):
        raise GirrError(f"{what} must be a list, not {values!r:.40}")
    return list(values)


def _one_each(given: Any, default: Any, count: int, what: str) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        return [default if given is None else given] * count
    return listed(given, what)


def _from_matrix(rows: list[Any], rhs: Any, moduli: Any, senses: Any) -> Statement:
    if rows and not isinstance(rows[0], Iterable):
        rows = [rows]
    height = len(rows)
    rhs, moduli = _one_each(rhs, 0, height, "rhs"), _one_each(moduli, 0, height, "moduli")
    senses = _one_each(senses, "=", height, "senses")
    if not 0 < height == len(rhs) == len(moduli) == len(senses):
        raise GirrError("a system needs rows, each with one right-hand side, modulus and sense")
    rows = [listed(row, "a row") for row in rows]
    for row in rows:
        if len(row) != len(rows[0]):
            raise GirrError(f"one row has {len(rows[0])} coefficients, and another {len(row)}")
    constraints = [
        Constraint.of(
            [whole_number(a, "a coefficient") for a in row],
            sense,
            whole_number(side, "a right-hand side"),
            0 if modulus is None else whole_number(modulus, "a modulus"),
        )
        for row, sense, side, modulus in zip(rows, senses, rhs, moduli, strict=True)
    ]
    return Statement(numbered(len(rows[0])), constraints)


def _from_sources(sources: list[Any], takes_objective: bool) -> Statement:
    """A string may hold several lines, as a file does."""
    pieces: list[str | Path] = []
    for source in sources:
        if isinstance(source, str):
            lines = (line.partition("#")[0].strip() for line in source.splitlines())
            pieces += filter(None, lines)
        else:
            pieces.append(Path(source))
    return read_statement(pieces, takes_objective)


def _bounds(given: Any, infinity: float, width: int) -> Bounds | None:
    if given is None:
        return None
    if isinstance(given, Mapping):
        raise GirrError("bounds are one number, or a list in the order of the columns")
    values = _one_each(given, None, width, "bounds")
    return [None if b is None or b == infinity else whole_number(b, "a bound") for b in values]


def goals_of(minimize: Any, maximize: Any) -> list[Goal]:
    """Each is None, a sum of names, or a row of numbers."""
    return [
        Goal(aim if isinstance(aim, str) else " ".join(map(str, listed(aim, "an objective"))), up)
        for aim, up in ((minimize, False), (maximize, True))
        if aim is not None
    ]


def system_of(
    matrix: Any, rhs: Any, moduli: Any, senses: Any, lower: Any, upper: Any, graver: bool
) -> System:
    return problem_of(matrix, rhs, moduli, senses, lower, upper, graver, None)[1]


def problem_of(
    matrix: Any,
    rhs: Any,
    moduli: Any,
    senses: Any,
    lower: Any,
    upper: Any,
    graver: bool,
    goals: Sequence[Goal] | None,
) -> tuple[Statement, System]:
    """The arguments are those of `groupirr_tools.solve`. `goals=None` refuses any objective."""
    rows = [matrix] if isinstance(matrix, str | os.PathLike) else listed(matrix, "the matrix")
    if rows and all(isinstance(row, str | os.PathLike) for row in rows):
        if not (rhs is None and moduli is None and senses is None):
            raise GirrError("rhs, moduli and senses go with a matrix, not with text or a file")
        statement = _from_sources(rows, goals is not None)
    else:
        statement = _from_matrix(rows, rhs, moduli, senses)
    statement = with_goals(statement, goals or ())
    width = len(statement.unknowns)
    lower, upper = _bounds(lower, -math.inf, width), _bounds(upper, math.inf, width)
    system = statement.system(lower, upper, graver=graver)
    idle = [] if lower else statement.idle_bounds(system, "lower=[{}]")
    for remark in [*statement.remarks, *idle]:
        warnings.warn(remark, stacklevel=4)
    return statement, system
