"""Small models of every kind that people write, with their truth found in exact arithmetic."""

import itertools
import math
import random
from fractions import Fraction as F
from pathlib import Path

from rational_lp import maximum

SIZES = {
    "small": lambda draw: F(draw.randint(1, 12)),
    "large": lambda draw: F(draw.randint(10**8, 10**9)),
    "wide": lambda draw: draw.randint(1, 99) * F(10) ** draw.randint(-6, 7),
    "thirds": lambda draw: F(draw.randint(1, 9), draw.choice([1, 3, 7, 10])),
    "nearly equal": lambda draw: F(1500000 + draw.randint(0, 2)),
}


def spelled(value):
    """Exactly if that is possible, and else with the twelve digits that PuLP writes."""
    if 10**8 % value.denominator:
        return f"{float(value):+.12g}"
    whole, rest = divmod(abs(value) * 10**8, 10**8)
    return f"{'-' if value < 0 else '+'}{whole}.{int(rest):08}".rstrip("0").rstrip(".")


class Wild:
    """Its variables may be continuous, free, fixed or unbounded. `point` is mostly feasible."""

    def __init__(self, seed, continuous=0.25):
        draw = random.Random(seed)
        size, number = draw.randint(2, 4), SIZES[draw.choice(list(SIZES))]
        self.names = [f"x{j}" for j in range(size)]
        self.integer = [j == 0 or draw.random() > continuous for j in range(size)]
        self.point = [draw.randint(-1, 2) * (j < 2) for j in range(size)]
        reaches = [(0, 0), (0, 1), (1, 0), (1, 2), (2, 1), (0, None), (None, 1), (None, None)]
        self.bounds = [
            (None if down is None else F(x - down), None if up is None else F(x + up))
            for x in self.point
            for down, up in [draw.choice(reaches)]
        ]
        self.rows = []
        for _ in range(draw.randint(1, 6)):
            a = [number(draw) * draw.choice([-1, 0, 1, 1]) for _ in range(size)]
            a[0] = a[0] if any(a) else number(draw)
            sign = draw.choice([1, 1, 1, -1, -1, 0])
            spare = draw.choice([0, 1, 1, F(1, 2), F(1, 2), F(1, 2), -1]) * number(draw)
            level = sum(v * x for v, x in zip(a, self.point, strict=True))
            self.rows.append((a, sign, level + (sign or draw.random() < 0.2) * spare))
        self.costs = [number(draw) * draw.choice([-1, 1]) for _ in range(size)]

    def save(self, name="wild.lp"):
        def linear(a):
            return " ".join(f"{spelled(v)} {x}" for v, x in zip(a, self.names, strict=True))

        lines = ["Maximize", linear(self.costs), "Subject To"]
        for i, (a, sign, side) in enumerate(self.rows):
            lines.append(f"r{i}: {linear(a)} {['=', '<=', '>='][sign]} {spelled(side)}")
        lines.append("Bounds")
        for x, (low, high) in zip(self.names, self.bounds, strict=True):
            lines.append(
                f"{'-inf' if low is None else low} <= {x} <= {'inf' if high is None else high}"
            )
        lines += ["General", *itertools.compress(self.names, self.integer), "End"]
        Path(name).write_text("\n".join(lines))
        return name

    def inequalities(self):
        found = []
        for j, (low, high) in enumerate(self.bounds):
            unit = [int(k == j) for k in range(len(self.names))]
            found += [([-v for v in unit], -low)] if low is not None else []
            found += [(unit, high)] if high is not None else []
        for a, sign, side in self.rows:
            found += [([s * v for v in a], s * side) for s in ([sign] if sign else [1, -1])]
        return found

    def relaxed(self):
        return maximum(self.costs, self.inequalities())

    def slices(self):
        """Each feasible choice of the integers near `point`, with the rows on the others."""
        rows, others = self.inequalities(), [not whole for whole in self.integer]
        near = [
            range(x - 3, x + 4) if whole else [0]
            for x, whole in zip(self.point, self.integer, strict=True)
        ]
        for x in itertools.product(*near):
            left = [(list(itertools.compress(a, others)), b - dot(a, x)) for a, b in rows]
            if all(any(a) or b >= 0 for a, b in left):
                left = [(a, b) for a, b in left if any(a)]
                if maximum([0] * sum(others), left) == 0:
                    yield x, left

    def most(self, gains, slices):
        """The maximum of gains . x on these slices."""
        on_others = [g for g, whole in zip(gains, self.integer, strict=True) if not whole]
        tops = ((dot(gains, x), maximum(on_others, left)) for x, left in slices)
        return max(
            (math.inf if t == "unbounded" else base + t for base, t in tops), default=-math.inf
        )


def dot(a, x):
    return sum(v * value for v, value in zip(a, x, strict=True) if value)
