"""Small models with bounds from 10^7 to 10^12, and their optima by a textbook branch and bound."""

import heapq
import itertools
import math
import random
from fractions import Fraction
from pathlib import Path

from rational_lp import optimal_point


class Wide:
    """Minimises. Three seeds in four have positive costs, and so an optimum near the origin."""

    def __init__(self, seed):
        draw = random.Random(seed)
        size, self.wild = draw.randint(3, 6), seed % 4 == 0

        def number():
            return draw.choice([1, draw.randint(1, 30), draw.randint(1, 10 ** draw.randint(2, 4))])

        top = draw.choice([10**7, 10**8, 10**9, 2**31 - 1, 10**10, 10**12])
        self.bounds = [(-top * (self.wild and draw.random() < 0.3), top) for _ in range(size)]
        self.integer = [j < 2 or draw.random() < 0.7 for j in range(size)]
        self.costs = [
            number() * (-1 if self.wild and draw.random() < 0.3 else 1) for _ in range(size)
        ]
        point, self.rows = [draw.randint(0, 30) for _ in range(size)], []
        for _ in range(draw.randint(1, 3)):
            row = [number() * draw.choice([1, -1, 1, -1, 0]) for _ in range(size)]
            row[draw.randrange(size)] = number()
            sense, level = draw.choice(["=", "=", "<=", ">="]), dot(row, point)
            self.rows.append(
                (row, sense, level + draw.randint(0, 50) * {"<=": 1, ">=": -1, "=": 0}[sense])
            )

    def save(self, name="m.lp"):
        def spelled(row):
            return " ".join(f"{a:+} x{j}" for j, a in enumerate(row))

        lines = ["Minimize", spelled(self.costs), "Subject To"]
        lines += [f"{spelled(row)} {sense} {side}" for row, sense, side in self.rows]
        lines += ["Bounds", *(f"{low} <= x{j} <= {up}" for j, (low, up) in enumerate(self.bounds))]
        lines += ["General", *(f"x{j}" for j, whole in enumerate(self.integer) if whole), "End"]
        Path(name).write_text("\n".join(lines))
        return name

    def optimum(self, nodes):
        """None if that takes more nodes."""
        rows = [(row, side) for row, sense, side in self.rows if sense != ">="]
        rows += [([-a for a in row], -side) for row, sense, side in self.rows if sense != "<="]
        waiting, numbers = [], itertools.count(0, -1)

        def add(bounds):
            if (x := optimal_point(self.costs, rows, bounds)) is not None:
                heapq.heappush(waiting, (dot(self.costs, x), next(numbers), x, bounds))

        add(self.bounds)
        for _ in range(nodes):
            value, _, x, bounds = heapq.heappop(waiting)
            broken = [j for j, whole in enumerate(self.integer) if whole and x[j].denominator > 1]
            if not broken:
                return Fraction(value)
            j = max(broken, key=lambda j: max(abs(row[j]) for row, _ in rows))
            for part in ((bounds[j][0], math.floor(x[j])), (math.ceil(x[j]), bounds[j][1])):
                add([*bounds[:j], part, *bounds[j + 1 :]])
        return None


def dot(a, x):
    return sum(p * q for p, q in zip(a, x, strict=True))
