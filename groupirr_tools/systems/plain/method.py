"""All parts of a small system: by a search where its rows bound it, and else by completion."""

import math
from collections.abc import Sequence

from ...inputs.homogenised import Homogenised
from ...inputs.system import System
from ...lattices.plain import Vector, minus, solution_lattice
from ...lattices.steps import OutOfSteps, Steps
from ..question import FREE, Part
from .completion import minimal_vectors

_MAX_ENTRIES = 1000  # of the matrix; a larger one would only waste the budget


def _points(form: Homogenised, steps: Steps) -> list[Vector]:
    """All solutions of equations whose coefficients are nonnegative."""
    columns, last = list(zip(*form.rows, strict=True))[:-1], len(form.up) - 2
    order = sorted(range(len(columns)), key=lambda j: -sum(columns[j]))
    # What the later columns add to a row is a multiple of these.
    divisors = [
        [math.gcd(*(row[j] for j in order[k + 1 :])) for row in form.rows] for k in range(last + 1)
    ]
    x, found = [0] * len(columns), []

    def extend(k: int, rest: Sequence[int]) -> None:
        column = columns[j := order[k]]
        most = min(form.up[j], *[b // a for a, b in zip(column, rest, strict=True) if a])
        least = max(most, 0) if k == last else 0  # the last unknown must use up what is left
        for x[j] in range(most, least - 1, -1):
            steps.spend(12 + 2 * len(rest))
            left = [b - a * x[j] for a, b in zip(column, rest, strict=True)]
            if not any(b % d if d else b for b, d in zip(left, divisors[k], strict=True)):
                if k == last:
                    found.append((*x, 1))
                else:
                    extend(k + 1, left)

    extend(0, [-row[-1] for row in form.rows])
    return found


def _is_knapsack(form: Homogenised) -> bool:
    """Whether no unknown can grow without using up a right-hand side."""
    columns = list(zip(*form.rows, strict=True))[:-1]
    plain = columns and not (any(form.down) or any(form.free) or any(form.moduli))
    return bool(plain) and all(min(column) >= 0 and any(column) for column in columns)


def _lattice(system: System, form: Homogenised, steps: Steps) -> list[Vector]:
    fixed = [j for j, ends in enumerate(zip(form.down, form.up, strict=True)) if not any(ends)]
    return solution_lattice(
        form.rows, form.moduli, len(form.up), form.generators(system), fixed, steps
    )


def _is_first_of_its_pair(x: Vector, form: Homogenised, modulo_free: bool) -> bool:
    """Whether to keep x rather than -x, by the rule of `Homogenised.one_of_each_pair`."""
    counted = (a for a, free in zip(x, form.free, strict=True) if not (free and modulo_free))
    leading = next(filter(None, counted))
    ranges = zip(minus(x, 2, x), form.down, form.up, strict=True)
    return leading > 0 or not all(-down <= a <= up for a, down, up in ranges)


def solved(system: System, parts: Sequence[Part], budget: int) -> dict[str, list[Vector]] | None:
    """Each part's steps from the origin. None if the system is not small."""
    if (system.width + len(system.constraints)) * (len(system.constraints) + 10) > _MAX_ENTRIES:
        return None
    form, steps = Homogenised.of(system, unlimited=math.inf), Steps(budget)
    try:
        if system.lattice is None and not system.homogeneous and _is_knapsack(form):
            vectors, free = _points(form, steps), list[Vector]()
        else:
            vectors, free = minimal_vectors(_lattice(system, form, steps), form, steps)
    except OutOfSteps:
        return None
    vectors.sort(reverse=True)
    found = {
        part.name: [
            x
            for x in vectors
            if x[-1] == part.holds_solutions
            and (not part.up_to_sign or _is_first_of_its_pair(x, form, bool(free)))
        ]
        for part in parts
    }
    found |= {FREE: free} if free else {}
    return {name: [x[: system.width] for x in rows] for name, rows in found.items()}
