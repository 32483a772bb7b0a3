"""Each solver with and without our cuts, on a folder of models. Our own time is counted."""

import itertools
import math
import multiprocessing
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from ..models.files import read_model
from ..optimise.driver import Optimisation
from .cuts import model_files
from .paper import EXAMPLES
from .report import Row

_TIME_SHIFT, _NODE_SHIFT = 1.0, 100.0


class _Run(NamedTuple):
    path: Path
    solver: str
    seed: int
    families: Sequence[str] | None  # empty for the solver alone
    seconds: float


class _Outcome(NamedTuple):
    solved: bool
    objective: float | None
    seconds: float
    nodes: int


def _solve(run: _Run) -> _Outcome:
    model, start = read_model(run.path), time.monotonic()
    state = Optimisation(model, start + run.seconds, run.families, run.seed).run(run.solver)
    solved = state.status not in ("time_limit", "numerical")
    objective = None if state.objective is None else float(state.objective)
    return _Outcome(solved, objective, min(time.monotonic() - start, run.seconds), state.nodes or 0)


def _warm_up(solvers: Sequence[str]) -> None:
    for solver in solvers:
        _solve(_Run(EXAMPLES / "example17.lp", solver, 0, None, 600))


def _mean(values: Sequence[float], shift: float) -> float:
    return math.exp(sum(math.log(value + shift) for value in values) / len(values)) - shift


def _row(name: str, solver: str, pairs: Sequence[tuple[_Outcome, _Outcome]]) -> Row:
    row: Row = {"model": name, "solver": solver, "runs": len(pairs)}
    for suffix, outcomes in zip(("", "_with_us"), zip(*pairs, strict=True), strict=True):
        row[f"solved{suffix}"] = sum(outcome.solved for outcome in outcomes)
        row[f"seconds{suffix}"] = _mean([outcome.seconds for outcome in outcomes], _TIME_SHIFT)
        row[f"nodes{suffix}"] = round(_mean([outcome.nodes for outcome in outcomes], _NODE_SHIFT))
    values = [(a.objective, b.objective) for a, b in pairs if a.solved and b.solved]
    same = all(
        a == b or (None not in (a, b) and math.isclose(a or 0, b or 0, rel_tol=1e-6, abs_tol=1e-6))
        for a, b in values
    )
    return row | {"time_ratio": row["seconds_with_us"] / row["seconds"], "ok": same}


def solving(
    folder: Path,
    solvers: Sequence[str],
    seeds: int,
    seconds: float,
    families: Sequence[str] | None,
    jobs: int,
) -> Iterator[Row]:
    """Times and nodes are shifted geometric means. A run that is stopped counts with the limit."""
    paths, context = model_files(folder), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(jobs, context, _warm_up, (solvers,)) as pool:
        for solver in solvers:
            plan = itertools.product(paths, range(seeds), ((), families))
            outcomes = pool.map(_solve, [_Run(p, solver, seed, f, seconds) for p, seed, f in plan])
            every: list[tuple[_Outcome, _Outcome]] = []
            for path in paths:
                every += (pairs := [(next(outcomes), next(outcomes)) for _ in range(seeds)])
                yield _row(path.name, solver, pairs)
            if alone := [pair for pair in every if pair[0].solved]:
                yield _row("those solved without us", solver, alone)
            yield _row("all", solver, every)
