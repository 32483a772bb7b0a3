"""Solves a market split by girr-solve's enumeration in a reduced lattice.

That is a model of a few dense equations in bounded integers, perhaps with slacks that the objective
minimises (Cornuéjols and Dawande, 1999). Branching on its variables gets nowhere.
"""

import itertools
import math
import time
from collections import Counter
from fractions import Fraction

from ..errors import TooLarge
from ..inputs.system import System, Unknown
from ..lattices.integers import dot, integers
from ..models.integer_form import equation
from ..models.model import Model
from ..polyhedra.constraints import Constraint
from ..runs.run import Run
from ..runs.turns import MILLISECOND
from ..systems.bounded.points import Enumeration
from ..systems.methods import TREES
from .exact_search import Finding

_MAX_VARIABLES, _MAX_ROWS = 120, 12
_LEAST_COEFFICIENT = 10  # that the largest of each row must reach
_MAX_POINTS = 10_000  # where there are more, a solver has no trouble
_TRIAL = 1000 * MILLISECOND  # after which a search that is expected to take too long is given up


def _slacks(model: Model) -> set[int]:
    """The variables from 0 up that stand in one row, and that the objective would rather have 0."""
    uses, gains = Counter(j for row in model.rows for j in row.terms), model.whole_gains()
    return {
        j
        for j, v in enumerate(model.variables)
        if uses[j] == 1 and v.lower == 0 and (v.upper == 0 or (gains[j] < 0 and v.upper != 1))
    }


def _as_system(model: Model, slacks: set[int]) -> System | None:
    """None if it is no market split. A continuous slack must be whole at every optimum."""
    size, constraints = len(model.variables), []
    for row in model.rows:
        own = [a for j, a in row.terms.items() if j not in slacks]
        if row.upper is None or row.lower != row.upper or 2 * len(own) < size - len(slacks):
            return None
        if max(map(abs, own), default=0) < _LEAST_COEFFICIENT:
            return None
        if loose := [j for j in row.terms if not model.variables[j].integer]:
            whole = all(a.denominator == 1 for a in [row.upper, *row.terms.values()])
            if not whole or any(j not in slacks or abs(row.terms[j]) != 1 for j in loose):
                return None
        e = equation(row)
        constraints.append(Constraint.of(e.terms, "=", e.rhs))
        if e.room:  # its side is no multiple of its steps
            return None
    unknowns = []
    for j, v in enumerate(model.variables):
        bounds = [b for b in (v.lower, v.upper) if b is not None]
        if any(b.denominator > 1 for b in bounds) or (j not in slacks and len(bounds) < 2):
            return None
        if not (v.integer or j in slacks) or bounds[0] > bounds[-1]:
            return None
        unknowns.append(Unknown("", int(bounds[0]), None if v.upper is None else int(v.upper)))
    return System(unknowns, constraints)


def _best(
    system: System, gains: list[int], enough: int | None, run: Run, deadline: float
) -> Finding:
    """Of all its points, or the first that gains `enough`."""
    best, record, exact = None, 0, integers(gains)
    enumeration, spent, found = Enumeration(system.polytope(), run), 0, 0
    for effort, rows, _ in enumeration.turns(TREES["trees"]):
        spent += effort
        if rows is not None and len(rows):
            values, found = dot(rows, exact), found + len(rows)
            if best is None or values.max() > record:
                best, record = list(map(Fraction, rows[values.argmax()].tolist())), values.max()
            if record == enough:
                break
        needed = enumeration.expected_effort / 1e9 if spent > _TRIAL else 0
        if found > _MAX_POINTS or time.monotonic() + needed > deadline:
            return Finding(None, False)
    return Finding(best, True)


def market_split(model: Model, threads: int, deadline: float) -> Finding:
    """Where the objective is on the slacks, they are allowed to cost 0, then 1, 2, 4 and so on."""
    if len(model.variables) > _MAX_VARIABLES or not 0 < len(model.rows) <= _MAX_ROWS:
        return Finding(None, False)
    slacks, gains, run = _slacks(model), model.whole_gains(), Run(threads)
    system, on_slacks = (
        _as_system(model, slacks),
        all(j in slacks for j, a in enumerate(gains) if a),
    )
    if system is None or (slacks and not on_slacks):
        return Finding(None, False)
    try:
        if not slacks:
            return _best(system, gains, 0 if on_slacks else None, run, deadline)
        common, least = math.gcd(*gains), 0
        for most in itertools.chain([0], (common << k for k in range(20))):
            within = [*system.constraints, Constraint.of(gains, ">=", -most)]
            finding = _best(System(system.unknowns, within), gains, -least, run, deadline)
            if finding.point or not finding.complete:
                return finding
            least = most + common
    except TooLarge:
        pass
    return Finding(None, False)
