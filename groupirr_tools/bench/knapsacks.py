"""The paper's random equality knapsacks, lifted from x1, x2, x3."""

import itertools
import random
from fractions import Fraction
from typing import NamedTuple

from ..lifting.problem import Aim, LiftingProblem
from ..models.model import Model, Row, Variable


class Setting(NamedTuple):
    upper: int
    inequality: int  # the paper's number: (8) is x1 + x2 + x3 <= 3, and (9) is x1 - x2 <= 0

    def __str__(self) -> str:
        return f"u={self.upper},({self.inequality})"

    @property
    def terms(self) -> tuple[int, int, int]:
        return (1, 1, 1) if self.inequality == 8 else (1, -1, 0)


SETTINGS = (Setting(1, 8), Setting(1, 9), Setting(2, 8))


def _valid_on_subspace(a: list[int], setting: Setting) -> bool:
    def dot(left: tuple[int, ...] | list[int], x: tuple[int, ...]) -> int:
        return sum(c * v for c, v in zip(left, x, strict=False))

    points = itertools.product(range(setting.upper + 1), repeat=3)
    return all(
        dot(setting.terms, x) <= sum(setting.terms) for x in points if dot(a, x) == sum(a[:3])
    )


def _violates_9(a: list[int]) -> bool:
    """Whether a binary solution has x1 = 1 and x2 = 0."""
    sums = {a[0]}
    for coefficient in a[2:]:
        sums |= {s + coefficient for s in sums}
    return sum(a[:3]) in sums


class Instance(NamedTuple):
    coefficients: list[int]
    aims: list[Aim]

    @classmethod
    def draw(
        cls, seed: int, size: int, setting: Setting, number: int, objectives: int
    ) -> "Instance":
        draw = random.Random(f"{seed} {size} {setting} {number}")
        while True:
            a = [draw.randint(-50, 50) for _ in range(size)]
            if _valid_on_subspace(a, setting) and (setting.inequality == 8 or _violates_9(a)):
                break
        weights = ([Fraction(draw.randint(0, 50)) for _ in a[3:]] for _ in range(objectives))
        return cls(a, [Aim(w) for w in weights])

    def problem(self, setting: Setting, level: int = 1) -> LiftingProblem:
        """At the point x1 = x2 = x3 = level."""
        a = self.coefficients
        variables = [
            Variable(f"x{j + 1}", Fraction(0), Fraction(setting.upper), True) for j in range(len(a))
        ]
        side = Fraction(level * sum(a[:3]))
        row = Row("knapsack", {j: Fraction(c) for j, c in enumerate(a) if c}, side, side)
        left = " ".join(f"{c:+} x{j + 1}" for j, c in enumerate(setting.terms))
        point = [level] * 3 + [0] * (len(a) - 3)
        return LiftingProblem.of(
            Model(variables, [row]), point, f"{left} <= {level * sum(setting.terms)}"
        )
