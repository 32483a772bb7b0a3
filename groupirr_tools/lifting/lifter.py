"""Algorithm 16 on one relaxation. Nothing leaves here before it is proved in integers."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from ..array_types import Exact
from ..errors import GirrError
from ..lattices.integers import dot, integers
from ..lp.generation import RowGeneration, Vectors
from ..lp.simplex import Outcome
from ..lp.status import INFEASIBLE, OPTIMAL
from ..models.integer_form import without_slacks
from ..rationals import scaled
from .problem import Aim, LiftingProblem
from .relaxation import GroupSteps, LocalRelaxation

Result = dict[str, Any]
LIFTED, EMPTY = "lifted", "empty"
_STATUS = {OPTIMAL: LIFTED, INFEASIBLE: EMPTY}  # a result's name for the ending of its LP


class Lifter:
    """`source` lists the vectors z; without one, the dynamic program finds them."""

    def __init__(
        self,
        problem: LiftingProblem,
        relaxation: LocalRelaxation,
        source: Vectors | None = None,
        lift_slacks: bool = True,
    ) -> None:
        self.problem, self.relaxation = problem, relaxation
        columns, lifted, terms = relaxation.columns, set(problem.lifted), problem.inequality.terms
        self.lifted = [
            i
            for i, column in enumerate(columns)
            if column.variable in lifted or (lift_slacks and relaxation.voids(column))
        ]
        self._names = [column.name for column in columns]
        self._given = [
            terms.get(-1 if c.variable is None else c.variable, Fraction(0)) for c in columns
        ]
        numerators, self._scale = scaled(self._given)
        self.fixed, self._steps = integers(numerators), GroupSteps(relaxation)
        self._listed = source is not None
        self.rows = RowGeneration(source or self._steps, self.lifted, self.fixed)

    def _weights(self, aim: Aim) -> list[Fraction]:
        """A lifted slack counts only toward a point to cut off, by its distance from x*."""
        weights, point = list(aim.weights), self.problem.point
        for i in self.lifted[len(weights) :]:
            row, target = self.relaxation.columns[i].slack_of, aim.cut_off or point
            assert row is not None
            weights.append(Fraction(sum(a * (point[j] - target[j]) for j, a in row.terms.items())))
        return weights

    def _solve(self, weights: Exact) -> Outcome:
        return self.rows.maximise(weights)

    def _spread(self, base: list[Fraction], values: list[Fraction]) -> list[Fraction]:
        gains = list(base)
        for i, value in zip(self.lifted, values, strict=True):
            gains[i] = value
        return gains

    def _prove(self, gains: list[Fraction]) -> None:
        """Check a result from listed vectors by the dynamic program: a list may lack some."""
        exact = integers(scaled(gains)[0])
        if self._listed and dot(exact, self._steps.best(exact)) > 0:
            raise GirrError(
                "the stream lacks a vector z that the result violates: it is incomplete"
            )

    def _lifted(self, outcome: Outcome, weights: list[Fraction], aim: Aim) -> Result:
        model, y = self.problem.model, [value / self._scale for value in outcome.vector]
        gains = self._spread(self._given, y)
        self._prove(gains)
        pairs = list(zip(self.relaxation.columns, gains, strict=True))
        on_slacks = [(c.slack_of, gain) for c, gain in pairs if c.slack_of and gain]
        terms, _ = without_slacks(
            {c.variable: gain for c, gain in pairs if c.variable is not None}, on_slacks
        )
        coefficients = [terms.get(j, Fraction(0)) for j in range(len(model.variables))]
        point = self.problem.point
        rhs = sum(a * point[j] for j, a in terms.items() if point[j])  # it stays tight at x*
        slacks = {row.name: str(gain) for row, gain in on_slacks}
        shown = zip(model.variables, coefficients, strict=True)
        result: Result = {
            "coefficients": {v.name: str(a) for v, a in shown if v.integer},
            "rhs": str(rhs),
            "objective": str(sum(w * value for w, value in zip(weights, y, strict=True) if value)),
            "cuts_off": self.problem.cone.is_left_by(coefficients),
        }
        if aim.cut_off:
            level = sum(a * x for a, x in zip(coefficients, aim.cut_off, strict=True))
            result["violation"] = str(level - rhs)
        optional = {"slacks": slacks, "free": [self._names[self.lifted[i]] for i in outcome.free]}
        return result | {key: value for key, value in optional.items() if value}

    def _is_stuck(self, i: int) -> bool:
        unit = np.zeros(len(self._names), np.int64)
        unit[i] = 1
        return not (self._steps.best(unit)[i] or self._steps.best(-unit)[i])

    def _unbounded(self, outcome: Outcome, weights: list[Fraction]) -> Result:
        """The plainest cause comes first: variables that never leave 0."""
        stuck = [bool(w) and self._is_stuck(i) for i, w in zip(self.lifted, weights, strict=True)]
        ray = outcome.vector
        if any(stuck):
            ray = [Fraction(s * (1 if w > 0 else -1)) for s, w in zip(stuck, weights, strict=True)]
        self._prove(self._spread([Fraction(0)] * len(self._names), ray))
        common = math.gcd(*map(int, ray))
        named = {
            self._names[i]: str(r / common) for i, r in zip(self.lifted, ray, strict=True) if r
        }
        return {"variables": list(named), "ray": named, "always_zero": list(named) * any(stuck)}

    def _empty(self, outcome: Outcome) -> Result:
        common, steps = math.gcd(*outcome.witness.values()), []
        for number, multiplier in outcome.witness.items():
            z = zip(self._names, self.rows.pool[number].tolist(), strict=True)
            if multiplier:
                moves = {name: step for name, step in z if step}
                steps.append({"multiplier": str(multiplier // common), "z": moves})
        given = {name: str(a) for name, a in zip(self._names, self._given, strict=True) if a}
        lifted = [self._names[i] for i in self.lifted]
        return {"witness": steps, "inequality": given, "lifted": lifted}

    def lift(self, aim: Aim) -> Result:
        weights = self._weights(aim)
        outcome = self._solve(integers(scaled(weights)[0]))
        status = _STATUS.get(outcome.status, outcome.status)
        if status == LIFTED:
            found = self._lifted(outcome, weights, aim)
        else:
            found = self._empty(outcome) if status == EMPTY else self._unbounded(outcome, weights)
            point = zip(self.problem.model.names, self.problem.point, strict=True)
            found["point"] = {name: str(value) for name, value in point if value}
        moduli = list(self.relaxation.moduli) or [1]
        return {"status": status, **found, "modulus": moduli, **self.relaxation.to_record()}
