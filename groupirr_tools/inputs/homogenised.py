"""A system as one lattice with bounds, whose minimal vectors are its irreducible solutions."""

from typing import Any, NamedTuple

from .system import System

UNLIMITED = 1 << 61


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
        origin, rows = system.origin, []
        for i, c in enumerate(system.constraints):
            sign = -1 if c.sense == ">=" else 1
            own_slack = (sign * (i == k) for k in slacks)
            rows.append([*c.coefficients(system.width), *own_slack, c.level(origin) - c.rhs])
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
        from ..lattices.hermite import solution_lattice

        fixed = [j for j, ends in enumerate(zip(self.down, self.up, strict=True)) if not any(ends)]
        return solution_lattice(
            self.rows, self.moduli, len(self.up), self.generators(system), fixed
        )

    def generators(self, system: System) -> list[list[int]] | None:
        """Of the vectors whose unknowns lie in the system's own lattice, if it has one."""
        if system.lattice is None:
            return None
        width = len(self.up)
        units = [[int(j == k) for j in range(width)] for k in range(system.width, width)]
        units[-1][: system.width] = [-a for a in system.origin]
        return [*([*row, *[0] * (width - system.width)] for row in system.lattice), *units]
