"""The all-integer rows as equations. Columns are the variables, then one slack for each row."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...array_types import Floats, Integers
from ...models.integer_form import IntegerForm
from ..problem import CutProblem

MAX_ROW_ENTRY = 1 << 40
MAX_BOUND = 1 << 40  # a bound beyond this counts as infinite


def _finite(bound: int | None, side: int) -> float:
    return side * np.inf if bound is None or abs(bound) > MAX_BOUND else bound


class SlackForm:
    def __init__(self, problem: CutProblem) -> None:
        model, arrays = problem.tightened, problem.arrays
        self.form = form = IntegerForm.of(model).with_implied_bounds()
        position = {row.name: i for i, row in enumerate(model.rows)}
        self.equations = [
            e
            for e in form.equations
            if e.terms
            and arrays.scales[position[e.name]]
            and max(map(abs, [e.rhs, e.room or 0, *e.terms.values()])) <= MAX_ROW_ENTRY
        ]
        self.positions = np.array([position[e.name] for e in self.equations], np.int64)
        self.scales = arrays.scales[self.positions]
        self.size, rows = len(model.variables), self.equations
        bounds = form.bounds + [(0, e.slack_limit(form.bounds)) for e in rows]
        self.lower = np.array([_finite(low, -1) for low, _ in bounds], float)
        self.upper = np.array([_finite(high, 1) for _, high in bounds], float)
        self.rhs = np.array([e.rhs for e in rows], np.int64)
        used = np.isin(arrays.row_of, self.positions)
        self.row = np.searchsorted(self.positions, arrays.row_of[used])
        self.column, self.value = arrays.rows.columns[used], arrays.rows.values[used].astype(int)
        self.rows_of: list[list[int]] = [[] for _ in range(self.size)]
        for i, j in zip(self.row.tolist(), self.column.tolist(), strict=True):
            self.rows_of[j].append(i)
        self.integer = arrays.integer[: self.size]
        self.is_gub = [form.is_gub(e) for e in rows]

    def extend(self, x: Floats) -> Floats:
        """The point with its slacks."""
        level = np.bincount(self.row, self.value * x[self.column], len(self.rhs))
        return np.concatenate([x, self.rhs - level])

    def on_variables(self, gains: Floats) -> Floats:
        """An estimate of `without_slacks`, for ranking cuts quickly."""
        moved = self.value * gains[self.size + self.row]
        return gains[: self.size] - np.bincount(self.column, moved, self.size)

    def residues(self, multipliers: Integers, modulus: int) -> tuple[Integers, int]:
        """Each column's coefficient, and the right-hand side, in a combination of the rows."""
        reduced = multipliers % modulus
        used = reduced[self.row] > 0
        parts = reduced[self.row[used]] * (self.value[used] % modulus) % modulus
        sums = np.bincount(self.column[used], parts, self.size).astype(np.int64) % modulus
        side = int((reduced * (self.rhs % modulus) % modulus).sum() % modulus)
        return np.concatenate([sums, reduced]), side

    def gubs(self, columns: Iterable[int], point: Floats) -> list[tuple[str, list[int]]]:
        """Disjoint GUBs on these columns; first those that the point fills most fractionally."""
        inside = {j for j in columns if j < self.size}
        rows = sorted({i for j in inside for i in self.rows_of[j] if self.is_gub[i]})

        def merit(i: int) -> Any:
            members = [j for j in self.equations[i].terms if j in inside]
            return -round(sum(min(point[j], 1 - point[j]) for j in members), 6), -len(members)

        shared = [i for i in rows if len(inside & self.equations[i].terms.keys()) > 1]
        chosen = self.form.disjoint_gubs(self.equations[i] for i in sorted(shared, key=merit))
        return [(e.name, [j for j in e.terms if j in inside]) for e in chosen]
