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
from ..models.files import read_model
from ..optimise.branching.improvement import require_all_integer
from ..optimise.branching.search import augment
from ..optimise.driver import Optimisation
from .cuts import model_files
from .report import Row

_SECONDS_FOR_A_START = 10


def _compare(seconds: float, relaxations: Sequence[str], path: Path) -> Row:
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
    if best.status != "optimal" or not worst.point:
        return row | {"note": "skipped: HiGHS found no optimum, or no worst point"}
    figures["worst"], agrees = str(worst.objective), True
    for name, point in (("from_worst", worst.point), ("from_optimum", best.point)):
        start = time.monotonic()
        [last] = deque(
            augment(model, list(point or ()), start + seconds, relaxations=relaxations), 1
        )
        figures |= {
            name: f"{last.objective} {last.status}",
            f"{name}_seconds": time.monotonic() - start,
        }
        figures[f"{name}_columns"] = last.columns
        agrees &= last.status != "optimal" or last.objective == best.objective
    return row | figures | {"ok": agrees}


def primal(folder: Path, seconds: float, relaxations: Sequence[str], jobs: int) -> Iterator[Row]:
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(partial(_compare, seconds, relaxations), model_files(folder))
