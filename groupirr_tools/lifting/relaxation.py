"""The group relaxation of a model around a feasible point x*, in the steps z = x - x*."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..lattices.smith import element_order
from ..models.arguments import Point
from ..models.integer_form import Equation, IntegerForm
from ..oracles.group import GroupEquation, GroupOracle, Gub, require_order


def slack_name(row: str) -> str:
    return f"slack({row})"


class Column(NamedTuple):
    """An integer variable or a row's slack, and how far it may move from the point."""

    name: str
    variable: int | None
    slack_of: Equation | None
    element: tuple[int, ...]
    down: int | None
    up: int | None


@dataclass(frozen=True)
class LocalRelaxation:
    form: IntegerForm
    point: Point
    equations: list[Equation]
    moduli: tuple[int, ...]
    gubs: list[Equation]
    columns: list[Column]

    @classmethod
    def of(
        cls,
        form: IntegerForm,
        point: Point,
        rows: Sequence[tuple[Equation, int]],
        gubs: Sequence[Equation] = (),
    ) -> "LocalRelaxation":
        """A row with modulus 1 says nothing, and is dropped."""
        rows = [(e, d) for e, d in rows if d > 1]
        columns = []
        for j, variable in enumerate(form.model.variables):
            if variable.integer:
                low, high = form.bounds[j]
                at, element = int(point[j]), tuple(e.terms.get(j, 0) % d for e, d in rows)
                down, up = None if low is None else at - low, None if high is None else high - at
                columns.append(Column(variable.name, j, None, element, down, up))
        for e, _ in rows:
            if e.room != 0:
                at = e.rhs - sum(a * int(point[j]) for j, a in e.terms.items())
                limit, element = e.slack_limit(form.bounds), tuple(int(f is e) for f, _ in rows)
                up = None if limit is None else limit - at
                columns.append(Column(slack_name(e.name), None, e, element, at, up))
        moduli = tuple(d for _, d in rows)
        return cls(form, point, [e for e, _ in rows], moduli, list(gubs), columns)

    def reach(self) -> NDArray[np.int64]:
        """Each column's steps down and up. An irreducible z makes one cycle at most."""
        cycles = [element_order(column.element, self.moduli) for column in self.columns]
        pairs = [
            [cycle if room is None else min(room, cycle) for room in (column.down, column.up)]
            for column, cycle in zip(self.columns, cycles, strict=True)
        ]
        return np.array(pairs, np.int64).reshape(-1, 2).T

    def voids(self, column: Column) -> bool:
        """Whether a slack can make up any residue, so that it must be lifted too."""
        if column.slack_of is None:
            return False
        modulus = self.moduli[self.equations.index(column.slack_of)]
        return column.up is None or (column.down or 0) + column.up >= modulus

    def to_record(self) -> dict[str, Any]:
        congruences = [
            {"rows": {e.name: 1}, "modulus": d}
            for e, d in zip(self.equations, self.moduli, strict=True)
        ]
        return {"congruences": congruences, "gub": [e.name for e in self.gubs]}


class GroupSteps:
    """All z of a relaxation, searched by the dynamic program."""

    def __init__(self, relaxation: LocalRelaxation) -> None:
        require_order(relaxation.moduli)
        down, up = relaxation.reach()
        place = {column.variable: i for i, column in enumerate(relaxation.columns)}
        gubs = [Gub(tuple(place[j] for j in e.terms), e.excludes_zero) for e in relaxation.gubs]
        # The program's own variables are z + origin, so that those of a GUB are 0 or 1.
        self._origin = np.zeros(len(down), np.int64)
        for gub in gubs:
            self._origin[list(gub.columns)] = down[list(gub.columns)]
        elements = [column.element for column in relaxation.columns]
        target = [
            sum(element[i] for element, one in zip(elements, self._origin, strict=True) if one)
            for i in range(len(relaxation.moduli))
        ]
        lower, upper = (self._origin - down).tolist(), (self._origin + up).tolist()
        self._program = GroupOracle(
            GroupEquation(relaxation.moduli, elements, target, lower, upper, gubs)
        )

    def _step(self, x: NDArray[np.int64] | None) -> NDArray[np.int64]:
        assert x is not None  # the point itself is a solution
        return x - self._origin

    def promising(self, gains: NDArray[np.float64]) -> NDArray[np.int64]:
        return self._step(self._program.estimate(gains))[None]

    def best(self, gains: NDArray[Any]) -> NDArray[np.int64]:
        return self._step(self._program.maximise(gains))
