"""What girr-augment achieves from the worst feasible point, and from an optimal one."""

import multiprocessing
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..errors import GirrError
from ..models.files.reading import read_model
from ..optimise.augment.driver import augment
from ..optimise.augment.improvement import RELAXATIONS, USUAL_RELAXATIONS, require_all_integer
from ..optimise.driver import Optimisation
from .cuts import model_files
from .report import Measurement

_SECONDS_FOR_A_START = 10


def _compare(seconds: float, method: str, relaxations: Sequence[str], path: Path) -> Measurement:
    """HiGHS finds both starting points, and shows how long it takes to the optimum."""
    model, row = read_model(path), {"model": path.name}
    try:
        require_all_integer(model)
    except GirrError as error:
        return row | {"note": f"skipped: {error}"}
    start = time.monotonic()
    best = Optimisation(model, start + seconds, ()).run("highs")
    figures: Measurement = {"optimum": str(best.objective)}
    figures["highs_seconds"] = time.monotonic() - start
    opposite = replace(model, maximise=not model.maximise)
    worst = Optimisation(opposite, time.monotonic() + _SECONDS_FOR_A_START, ()).run("highs")
    if best.status != "optimal":
        return row | {"note": "skipped: HiGHS found no optimum"}
    starts, agrees = {"from_optimum": best.point}, True
    if worst.point:
        figures["worst"], starts = str(worst.objective), {"from_worst": worst.point} | starts
    for name, point in starts.items():
        start, x = time.monotonic(), list(point or ())
        steps = augment(model, x, method, start + seconds, relaxations=relaxations)
        [last] = deque(steps, 1)
        figures[name] = f"{last.objective} {last.status}"
        figures[f"{name}_seconds"] = time.monotonic() - start
        figures[f"{name}_columns"] = last.columns
        agrees &= last.status != "optimal" or last.objective == best.objective
    return row | figures | {"ok": agrees}


def primal(
    path: str, time_limit: float, method: str, relaxations: Sequence[str] | None, jobs: int
) -> Iterator[Measurement]:
    relaxations = relaxations or USUAL_RELAXATIONS
    if not set(relaxations) <= set(RELAXATIONS):
        raise GirrError(f"--relaxations takes {', '.join(RELAXATIONS)}")
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(partial(_compare, time_limit, method, relaxations), model_files(path))
