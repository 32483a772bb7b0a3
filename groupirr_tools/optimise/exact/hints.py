"""HiGHS as a source of points. Each costs one exact check, and its verdicts count for nothing."""

import itertools
import time
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ...errors import TooLarge
from ...models.model import Model, Row
from ...runs.run import Run
from ...runs.turns import MILLISECOND, Turn
from .incumbent import Incumbent

_LARGEST = 10**15
_ITERATION_ENTRY, _NODE = 5, 100_000  # effort


def _in_whole_numbers(best: Incumbent) -> Model:
    variables = [
        replace(variable, lower=bound.low, upper=bound.high, cost=Fraction(gain))
        for variable, bound, gain in zip(best.model.variables, best.bounds, best.gains, strict=True)
    ]
    return Model(variables, [Row("", *row[:3]) for row in best.rows], maximise=True)


def hints(best: Incumbent, run: Run) -> Iterator[Turn]:
    """It starts again with ten times the nodes, since a limit in seconds could not be repeated."""
    if not all(best.is_integer) or best.largest_number > _LARGEST:
        raise TooLarge("HiGHS takes numbers up to 10^15")
    from ...lp import highs
    from ...polyhedra.rays import improving_ray

    model, ends = _in_whole_numbers(best), highs.Status
    for power in itertools.count(1):
        seconds = min(max(run.deadline - time.monotonic(), 0.0), 1e9)
        options = {"mip_max_nodes": min(10**power, 2**31 - 1), "time_limit": seconds}
        solver = highs.load(model, integer=True, mip_rel_gap=0.0, **options)
        solver.run()
        info, status = solver.getInfo(), solver.getModelStatus()
        if info.primal_solution_status == 2:
            best.offer(list(map(round, solver.getSolution().col_value)))
        if status in (ends.kUnbounded, ends.kUnboundedOrInfeasible) and (
            ray := improving_ray(model)
        ):
            best.ray = [ray.get(j, 0) for j in range(best.size)]
        iterations = max(info.simplex_iteration_count, 0) * (
            _ITERATION_ENTRY * best.entries + 10_000
        )
        yield Turn(50 * MILLISECOND + iterations + _NODE * max(info.mip_node_count, 0))
        if status != ends.kSolutionLimit:
            raise TooLarge("HiGHS's word is no proof")
