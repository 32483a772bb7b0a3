"""A system as one lattice with bounds, whose minimal vectors are its irreducible solutions."""

from typing import Any, NamedTuple

from .system import System

UNLIMITED = 1 << 62


class Homogenised(NamedTuple):
    """The columns are each unknown's step from its origin, each inequality's slack, and last the
    number of times that the right-hand side is used: 0 or 1, as in the paper's Theorem 5.

    The rows are equations with right-hand side 0, and congruences where the modulus is not 0.
    """

    rows: list[list[int]]
    moduli: list[int]
    down: list[int]  # how far each column may go below 0
    up: list[int]
    free: list[bool]

    @classmethod
    def of(cls, system: System, unlimited: Any = UNLIMITED) -> "Homogenised":
        slacks = [i for i, c in enumerate(system.constraints) if c.sense != "="]
        origins = [unknown.origin for unknown in system.unknowns]
        rows = []
        for i, (coefficients, sense, rhs, _) in enumerate(system.constraints):
            left = rhs - sum(a * x for a, x in zip(coefficients, origins, strict=True) if x)
            sign = -1 if sense == ">=" else 1
            rows.append([*coefficients, *(sign * (i == k) for k in slacks), -left])
        down, up = (
            [unlimited if step is None else min(abs(step), unlimited) for step in steps]
            for steps in zip(*(unknown.reach for unknown in system.unknowns), strict=True)
        )
        return cls(
            rows,
            [constraint.modulus for constraint in system.constraints],
            down + [0] * (len(slacks) + 1),
            up + [unlimited] * len(slacks) + [int(not system.homogeneous)],
            [unknown.free for unknown in system.unknowns] + [False] * (len(slacks) + 1),
        )

    def one_of_each_pair(self, steps: Any, modulo_free: bool = False) -> Any:
        """Drop x if it starts with a negative entry and -x is a solution as well.

        `steps` must hold the slacks. Modulo a free lattice, only the distances of x and -x are
        sure to be opposite.
        """
        import numpy as np

        width = steps.shape[1]
        distances = steps[:, np.logical_not(self.free[:width])] if modulo_free else steps
        if not distances.size:
            return steps
        leading = distances[np.arange(len(steps)), (distances != 0).argmax(axis=1)]
        paired = (steps <= self.down[:width]) & (-steps <= np.array(self.up[:width]))
        return steps[(leading > 0) | ~paired.all(axis=1)]

    def lattice(self, system: System) -> Any:
        """Generators of the integer vectors that satisfy the rows, whatever the bounds."""
        import numpy as np

        from ..lattices.hermite import split

        width, height = len(self.up), len(self.rows)
        vectors = np.eye(width, dtype=int).astype(object)
        if system.lattice is not None:
            padded = [[*row, *[0] * (width - system.width)] for row in system.lattice]
            vectors[-1, : system.width] = [-unknown.origin for unknown in system.unknowns]
            given = np.array(padded, object).reshape(-1, width)
            vectors = np.vstack([given, vectors[system.width :]])
        rows = np.array(self.rows, object).reshape(height, width)
        values = rows.T if system.lattice is None else vectors @ rows.T
        wraps = np.zeros((height, height + width), object)
        wraps[range(height), range(height)] = self.moduli
        generators = np.vstack([np.hstack([values, vectors]), wraps[np.flatnonzero(self.moduli)]])
        fixed = [height + j for j in range(width) if not (self.down[j] or self.up[j])]
        for column in [*fixed, *range(height)]:
            generators = split(generators, column)[1]
        return generators[:, height:]
