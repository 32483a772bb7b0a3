"""Seeded small systems of every kind, and their solutions by brute force."""

import itertools
import random
from collections import Counter
from fractions import Fraction

from groupirr_tools.inputs.system import System, Unknown
from groupirr_tools.polyhedra.constraints import Constraint


def dot(a, x):
    return sum(p * q for p, q in zip(a, x, strict=True))


class Case:
    """All solutions lie in `window` if it is `finite`. A row is (a, sense, side, modulus)."""

    def __init__(self, seed, finite=True):
        self.draw = draw = random.Random(seed)
        self.width, self.unknowns, self.rows, self.window = draw.randint(1, 4), [], [], []
        self.is_homogeneous = draw.random() < 0.1
        self.huge = draw.choice([0, 0, 0, 0, 0, 10**9, 10**12, 10**17, 10**25]) * (
            not self.is_homogeneous
        )
        for j in range(self.width):
            self._add_unknown(j, finite)
        planted, in_blocks = [draw.choice(values) for values in self.window], draw.random() < 0.25
        for _ in range(draw.randint(0, 3)):
            self._add_row(planted, draw.randrange(2) if in_blocks else None)
        self.lattice = None
        if draw.random() < 0.15:  # triangular, so that membership is plain
            self.lattice = [
                [0] * j + [draw.randint(1, 2)] + draw.choices([-1, 0, 1], k=self.width - j - 1)
                for j in range(self.width)
                if j == 0 or draw.random() < 0.9
            ]
        constraints = [Constraint.of(*row) for row in self.rows]
        self.system = System(self.unknowns, constraints, self.lattice)
        self.points = [x for x in itertools.product(*self.window) if self.holds(x)]
        sizes = [0, 0, 1, 1, -1, 2, -3, Fraction(2, 3), self.huge + 5]
        self.costs = draw.choices(sizes, k=self.width)

    def _add_unknown(self, j, finite):
        """A bound that the unknown lacks is a row, or else is missing."""
        draw, unit = self.draw, [int(k == j) for k in range(self.width)]
        low = draw.choice([0, 0, 0, -2, -5, 1]) + self.huge * draw.choice([0, 0, 1, -1])
        low = 0 if self.is_homogeneous else low
        high = low + draw.choice([0, 1, 1, 2, 3, 8 - self.width])
        lower, upper = draw.choice([(low, high)] * 2 + [(low, None), (None, high), (None, None)])
        signed = low <= 0 <= high and draw.random() < 0.07
        self.unknowns.append(Unknown(f"x{j}", lower, upper, signed))
        if lower is None and (finite or draw.random() < 0.2):
            self.rows.append((unit, ">=", low, 0))
        elif lower is None:
            low -= 3
        if upper is None and (finite or draw.random() < 0.2):
            self.rows.append((unit, "<=", high, 0))
        elif upper is None:
            high += 3
        self.window.append(range(low, high + 1))

    def _add_row(self, planted, block):
        draw = self.draw
        a = [
            (draw.randint(-3, 4) + self.huge * (draw.random() < 0.1)) * (block in (None, j % 2))
            for j in range(self.width)
        ]
        side = 0 if self.is_homogeneous else dot(a, planted) + draw.choice([0, 0, 0, 0, 1, -2])
        sense, modulus = draw.choice([("=", 0), ("<=", 0), (">=", 0), ("=", draw.randint(2, 6))])
        self.rows.append((a, sense, side, modulus))

    def _in_lattice(self, x):
        for vector in self.lattice:
            j = next(j for j, a in enumerate(vector) if a)
            x = [p - x[j] // vector[j] * q for p, q in zip(x, vector, strict=True)]
        return not any(x)

    def holds(self, x):
        for (_, lower, upper, _), value in zip(self.unknowns, x, strict=True):
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                return False
        for a, sense, side, modulus in self.rows:
            excess = (dot(a, x) - side) % modulus if modulus else dot(a, x) - side
            if not {"=": excess == 0, "<=": excess <= 0, ">=": excess >= 0}[sense]:
                return False
        return self.lattice is None or self._in_lattice(x)

    def distances(self, x):
        own = [p - u.origin for p, u in zip(x, self.unknowns, strict=True) if not u.free]
        return own + [dot(a, x) - side for a, sense, side, _ in self.rows if sense != "="]

    def is_irreducible(self, x, among):
        mine = self.distances(x)
        return not any(
            theirs != mine
            and all(min(q, 0) <= p <= max(q, 0) for p, q in zip(theirs, mine, strict=True))
            for theirs in map(self.distances, among)
        )

    def irreducible(self, points):
        found = []
        for x in sorted(points, key=lambda x: sum(map(abs, self.distances(x)))):
            if self.is_irreducible(x, found):
                found.append(x)
        return sorted(found)


def listed(solver, part):
    return [tuple(x) for rows in solver.rows(part) for x in rows.tolist()]


def is_uniform(drawn, points):
    """Pearson's test. The statistic must lie within five standard deviations of its mean."""
    seen, expected, freedom = Counter(drawn), len(drawn) / len(points), len(points) - 1
    statistic = sum((seen[x] - expected) ** 2 / expected for x in points)
    return set(seen) == set(points) and abs(statistic - freedom) <= 5 * (2 * freedom) ** 0.5
