"""A model's all-integer rows as arrays. Columns are its variables, then one slack for each row."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...array_types import Floats, Integers
from ...models.integer_form import IntegerForm
from ...models.model import Model

MAX_ROW_ENTRY = 1 << 40
MAX_BOUND = 1 << 40  # a bound beyond this counts as infinite


def _finite(bound: int | None, side: int) -> float:
    return side * np.inf if bound is None or abs(bound) > MAX_BOUND else bound


class SlackForm:
    def __init__(self, model: Model) -> None:
        self.form = form = IntegerForm.of(model).with_implied_bounds()
        self.equations = [
            e
            for e in form.equations
            if e.terms and max(map(abs, [e.rhs, e.room or 0, *e.terms.values()])) <= MAX_ROW_ENTRY
        ]
        position = {row.name: i for i, row in enumerate(model.rows)}
        self.positions = np.array([position[e.name] for e in self.equations], np.int64)
        self.scales = np.array([e.scale for e in self.equations], float)
        self.size, rows = len(model.variables), self.equations
        bounds = form.bounds + [(0, e.slack_limit(form.bounds)) for e in rows]
        self.lower = np.array([_finite(low, -1) for low, _ in bounds], float)
        self.upper = np.array([_finite(high, 1) for _, high in bounds], float)
        self.rhs = np.array([e.rhs for e in rows], np.int64)
        entries = [(i, j, a) for i, e in enumerate(rows) for j, a in e.terms.items()]
        self.row, self.column, self.value = np.array(entries, np.int64).reshape(-1, 3).T
        self.rows_of: list[list[int]] = [[] for _ in range(self.size)]
        for i, j, _ in entries:
            self.rows_of[j].append(i)
        self.integer = np.array([variable.integer for variable in model.variables])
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
