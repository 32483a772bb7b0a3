"""A model's LP relaxation as exact inequalities, for the exact simplex method."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from ..array_types import Exact
from ..lattices.integers import integers
from ..lp.generation import RowGeneration
from ..lp.stored import StoredVectors
from ..models.model import Model, Row
from ..rationals import scaled
from .constraints import Constraint


def half_spaces(model: Model) -> Iterator[Constraint]:
    """Each finite bound of a variable, then each finite side of a row, as terms . x <= high."""
    bounds = [Row("", {j: Fraction(1)}, v.lower, v.upper) for j, v in enumerate(model.variables)]
    for row in [*bounds, *model.rows]:
        if row.lower is not None:
            yield Constraint({j: -a for j, a in row.terms.items()}, None, -row.lower)
        if row.upper is not None:
            yield Constraint(row.terms, None, row.upper)


def integer_table(halves: Iterable[Constraint], size: int) -> Exact:
    """One line (a, b) of integers for each half-space a . x + b <= 0."""
    table = []
    for terms, _, rhs, _ in halves:
        line = [0] * (size + 1)
        for j, a in zip([*terms, size], scaled([*terms.values(), -rhs])[0], strict=True):
            line[j] = a
        table.append(line)
    return integers(table).reshape(-1, size + 1)


def exact_lp(table: Exact) -> RowGeneration:
    """The linear programs over the lines of an `integer_table`."""
    size = table.shape[1] - 1
    constant = np.append(np.zeros(size, np.int64), 1)
    return RowGeneration(StoredVectors([table], size + 1), list(range(size)), constant)
