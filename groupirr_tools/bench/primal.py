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
from ..optimise.augment.improvement import require_all_integer
from ..optimise.driver import Optimisation
from .cuts import model_files
from .report import Row

_SECONDS_FOR_A_START = 10


def _compare(seconds: float, method: str, relaxations: Sequence[str], path: Path) -> Row:
    """HiGHS finds both starting points, and shows how long it takes to the optimum."""
    model, row = read_model(path), {"model": path.name}
    try:
        require_all_integer(model)
    except GirrError as error:
        return row | {"note": f"skipped: {error}"}
    start = time.monotonic()
    best = Optimisation(model, start + seconds, ()).run("highs")
    figures: Row = {"optimum": str(best.objective), "highs_seconds": time.monotonic() - start}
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
    folder: Path, seconds: float, method: str, relaxations: Sequence[str], jobs: int
) -> Iterator[Row]:
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(partial(_compare, seconds, method, relaxations), model_files(folder))
