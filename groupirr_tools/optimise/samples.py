"""Solutions drawn uniformly and with replacement: from their counts, from a box, or from a list."""

import random
from collections.abc import Generator, Iterator

import numpy as np

from ..array_types import Exact
from ..errors import TooLarge
from ..inputs.system import System
from ..lattices.hermite import echelon
from ..lattices.integers import integers
from ..lp.status import UNBOUNDED
from ..parallel import require_memory
from ..polyhedra.half_spaces import exact_lp, half_spaces, integer_table
from ..runs.race import Entrant, race
from ..runs.turns import MILLISECOND, Turn
from ..systems.counting.layers import Layers
from ..systems.solver import Solver
from .models_of_systems import model_of

_LEAST_BATCH = 4096
_MAX_BOX_DIMENSIONS = 10
_FRAME_EFFORT = 30  # times the cube of the width
_ROW_EFFORT = 100  # a quick listing reports no effort of its own


def has_endless_direction(system: System) -> bool:
    """Whether the solutions are infinitely many, if there is one."""
    polytope = system.polytope()
    if polytope.is_empty or None not in polytope.least + polytope.most:
        return False
    model = model_of(system)
    cone = integer_table(half_spaces(model), len(model.variables)).astype(object)
    cone[:, -1] = 0
    if len(echelon(cone)) < len(model.variables):
        return True  # it holds a line
    return (
        exact_lp(integers(cone)).maximise(integers(-cone[:, :-1].sum(axis=0))).status == UNBOUNDED
    )


def _from_counts(system: System, count: int, seed: int | None) -> Iterator[Turn]:
    layers, draw = Layers(system.polytope()), random.Random(seed)
    if total := (yield from layers.count()):
        yield Turn(0, layers.points([draw.randrange(total) for _ in range(count)]))


def _from_a_box(system: System, count: int, seed: int | None) -> Iterator[Turn]:
    """For few dimensions and huge numbers, where the states would be too many."""
    from ..systems.bounded.frame import Frame
    from ..systems.bounded.rational import random_points

    yield Turn(_FRAME_EFFORT * system.width**3)
    if (polytope := system.polytope()).is_empty or (frame := Frame(polytope)).is_empty:
        return
    if not 0 < len(frame.basis) <= _MAX_BOX_DIMENSIONS:
        raise TooLarge(f"drawing from a box takes 1 to {_MAX_BOX_DIMENSIONS} dimensions")
    drawn, found = [], 0
    for turn in random_points(frame, random.Random(seed)):
        yield Turn(turn.effort, None, f"{found:,} drawn")
        if turn.count:
            drawn.append(turn.rows)
            found += turn.count
        if found >= count:
            yield Turn(0, np.concatenate(drawn)[:count])
            return


def _from_the_list(solver: Solver, count: int, seed: int | None) -> Iterator[Turn]:
    """Each place holds a uniform draw from the solutions so far, which a later one may replace."""
    draw, seen, held = np.random.default_rng(seed), 0, list[Exact]()
    drawn = np.zeros((count, solver.system.width), np.int64)

    def mix_in() -> None:
        nonlocal drawn, seen
        rows = np.concatenate(held)
        places = draw.integers(seen + len(rows), size=count) - seen
        drawn = np.where((places >= 0)[:, None], rows[np.maximum(places, 0)], drawn)
        seen += len(rows)
        held.clear()

    for turn in solver.turns("inhom", False):
        yield Turn(turn.effort + _ROW_EFFORT * turn.count, None, turn.status)
        if turn.count:
            held.append(turn.rows.copy())
            if sum(map(len, held)) >= max(count, _LEAST_BATCH):
                mix_in()
    if held:
        mix_in()
    if seen:
        yield Turn(0, drawn + integers(solver.system.origin))


def samples(
    solver: Solver, method: str, count: int, seed: int | None
) -> Generator[Turn, None, Exact]:
    """The system must have finitely many solutions, all of them irreducible."""
    system = solver.system
    require_memory(64 * count * system.width, count)
    if system.homogeneous:
        return np.zeros((count, system.width), np.int64)
    entrants = []
    if method in ("auto", "counting"):
        entrants.append(Entrant(_from_counts(system, count, seed)))
    if method == "auto":
        entrants.append(Entrant(_from_a_box(system, count, seed), 2, 200 * MILLISECOND))
    if method != "counting":
        entrants.append(Entrant(_from_the_list(solver, count, seed), 8, 40 * MILLISECOND))
    for turn in race(entrants, credit=0):
        if turn.count:
            return turn.rows
        yield turn
    return np.zeros((0, system.width), np.int64)
