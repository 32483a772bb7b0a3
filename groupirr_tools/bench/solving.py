"""Each solver with and without our cuts, on a folder of models. Our own time is counted.

Where our separator runs in SCIP's tree, it switches some of SCIP's own separators off. So SCIP has
a third arm, the *control*: SCIP alone with just those switched off.
"""

import itertools
import math
import multiprocessing
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from ..cuts.progress import SOLVERS
from ..models.files.reading import read_model
from ..optimise.driver import Optimisation
from .cuts import model_files
from .paper import EXAMPLES
from .report import Measurement

_TIME_SHIFT = 1.0
_NODE_SHIFT = 100.0


class _Arm(NamedTuple):
    suffix: str  # of its columns
    families: Sequence[str] | None  # empty for the solver alone
    is_control: bool = False


class _Run(NamedTuple):
    path: Path
    solver: str
    seed: int
    arm: _Arm
    seconds: float


class _Outcome(NamedTuple):
    solved: bool
    objective: float | None
    seconds: float
    nodes: int


def _solve(run: _Run) -> _Outcome:
    model, start = read_model(run.path), time.monotonic()
    optimisation = Optimisation(model, start + run.seconds, run.arm.families, run.seed)
    if run.arm.is_control:
        from ..optimise.scip_separator import REDUNDANT_SEPARATORS

        state = optimisation.with_scip(**dict.fromkeys(REDUNDANT_SEPARATORS, -1))
    else:
        state = optimisation.run(run.solver)
    solved = state.status not in ("time_limit", "numerical")
    objective = None if state.objective is None else float(state.objective)
    return _Outcome(solved, objective, min(time.monotonic() - start, run.seconds), state.nodes or 0)


def _warm_up(solvers: Sequence[str]) -> None:
    for solver in solvers:
        _solve(_Run(EXAMPLES / "example17.lp", solver, 0, _Arm("", None), 600))


def _mean(values: Sequence[float], shift: float) -> float:
    return math.exp(sum(math.log(value + shift) for value in values) / len(values)) - shift


def _same(a: float | None, b: float | None) -> bool:
    return a == b if a is None or b is None else math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-6)


def _row(
    name: str, solver: str, arms: Sequence[_Arm], trials: Sequence[list[_Outcome]]
) -> Measurement:
    """A trial is one model and seed, with an outcome for each arm."""
    row: Measurement = {"model": name, "solver": solver, "runs": len(trials)}
    for (suffix, *_), outcomes in zip(arms, zip(*trials, strict=True), strict=True):
        row[f"solved{suffix}"] = sum(outcome.solved for outcome in outcomes)
        row[f"seconds{suffix}"] = _mean([outcome.seconds for outcome in outcomes], _TIME_SHIFT)
        row[f"nodes{suffix}"] = round(_mean([outcome.nodes for outcome in outcomes], _NODE_SHIFT))
        if suffix == "_with_us":
            row["time_ratio"] = row["seconds_with_us"] / row["seconds"]
            optima = [[end.objective for end in trial if end.solved] for trial in trials]
            row["ok"] = all(_same(values[0], value) for values in optima for value in values)
    if "seconds_control" in row:
        row["time_ratio_control"] = row["seconds_control"] / row["seconds"]
    return row


def solve(
    path: str,
    time_limit: float,
    solver: str | None,
    seeds: int,
    families: Sequence[str] | None,
    jobs: int,
) -> Iterator[Measurement]:
    """Times and nodes are shifted geometric means. A run that is stopped counts with the limit."""
    installed = [name for name in SOLVERS if name != "scip" or find_spec("pyscipopt")]
    solvers = [solver] if solver else installed
    paths, context = model_files(path), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(jobs, context, _warm_up, (solvers,)) as pool:
        for solver in solvers:
            arms = [_Arm("", ()), _Arm("_with_us", families)]
            if solver == "scip":
                arms.append(_Arm("_control", (), is_control=True))
            plan = itertools.product(paths, [solver], range(seeds), arms, [time_limit])
            outcomes = pool.map(_solve, itertools.starmap(_Run, plan))
            every: list[list[_Outcome]] = []
            for model in paths:
                trials = [[next(outcomes) for _ in arms] for _ in range(seeds)]
                every += trials
                yield _row(model.name, solver, arms, trials)
            if alone := [trial for trial in every if trial[0].solved]:
                yield _row("those solved without us", solver, arms, alone)
            yield _row("all", solver, arms, every)
