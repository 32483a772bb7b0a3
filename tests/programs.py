"""Small random integer programs, with everything about them found by enumeration."""

import random
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
import oracles


@dataclass
class Program:
    matrix: np.ndarray
    senses: list
    sides: np.ndarray
    lower: list
    upper: list
    costs: list
    point: np.ndarray

    @property
    def names(self):
        return [f"x{j + 1}" for j in range(len(self.lower))]

    def expression(self, values):
        return " ".join(f"{int(a):+} {name}" for a, name in zip(values, self.names, strict=False))

    def save(self, name="model.lp"):
        lines = ["Minimize", self.expression(self.costs), "Subject To"]
        for i, row in enumerate(self.matrix):
            lines.append(f"r{i}: {self.expression(row)} {self.senses[i]} {self.sides[i]}")
        limits = zip(self.lower, self.names, self.upper, strict=True)
        lines += ["Bounds", *(f"{low} <= {x} <= {high}" for low, x, high in limits)]
        Path(name).write_text("\n".join([*lines, "General", *self.names, "End"]))
        return name

    def feasible(self):
        points = oracles.box(self.lower, self.upper)
        for row, sense, side in zip(self.matrix, self.senses, self.sides, strict=True):
            level = points @ row
            points = points[{"=": level == side, "<=": level <= side, ">=": level >= side}[sense]]
        return points

    def assert_valid(self, coefficients, rhs):
        exact = np.array([Fraction(coefficients.get(name, 0)) for name in self.names])
        assert all(self.feasible().astype(object) @ exact <= Fraction(rhs))


def random_program(seed, senses=("=",), size=None, fixed=3, gub=False, spread=9):
    """Its point is 0 past the first `fixed` variables. It has zero and repeated columns."""
    draw = random.Random(seed)
    size, height = size or draw.randint(4, 6), draw.randint(1, 3)
    upper = [draw.choice([1, 1, 1, 2, 3, 5] if size < 7 else [1, 1, 2]) for _ in range(size)]
    lower = [draw.choice([0, 0, 0, 0, -1]) for _ in range(size)]
    matrix = np.array([[draw.randint(-spread, spread) for _ in range(size)] for _ in range(height)])
    matrix[:, draw.randrange(size)] = matrix[:, draw.randrange(size)] * draw.choice([0, 1, 1])
    matrix[~matrix.any(axis=1), 0] = 1
    point = np.array(
        [
            draw.choice([upper[j], draw.randint(lower[j], upper[j])]) * (j < fixed)
            for j in range(size)
        ]
    )
    if point[0] > 1 and draw.random() < 0.3:
        lower[0] = 1
    kinds = [draw.choice(senses) for _ in range(height)]
    room = [{"=": 0, "<=": 1, ">=": -1}[kind] * draw.randint(0, 4) for kind in kinds]
    if gub:
        members = [fixed - 1, size - 2, size - 1]
        for j in members:
            lower[j], upper[j], point[j] = 0, 1, j < fixed
        matrix = np.vstack([matrix, np.isin(range(size), members)])
        kinds, room = [*kinds, draw.choice(["=", "<="])], [*room, 0]
    costs = [draw.randint(-9, 9) for _ in range(size)]
    return Program(matrix, kinds, matrix @ point + room, lower, upper, costs, point)


def assert_steps_to_the_optimum(program, points, gains, x, steps, last):
    """Each step of girr-augment from x improves and stays feasible, and the last is optimal."""
    for step in steps:
        vector = np.array([step.vector.get(j, 0) for j in range(len(x))])
        x = x + vector
        assert vector @ gains > 0
        assert (points == x).all(axis=1).any()
        assert step.objective == x @ program.costs
    assert (last.status, last.point) == ("optimal", x.tolist())
    assert x @ gains == (points @ gains).max()
