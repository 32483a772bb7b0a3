"""What girr-cut gains on a folder of models, and what it costs HiGHS afterwards."""

import json
import shlex
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import GirrError
from ..lp import highs
from ..lp.highs import Status
from ..models.files.reading import read_model
from ..models.model import Model
from .mixed_integer_cuts import bound_after
from .report import Measurement, read_rows
from .timing import measure, tool

_GOMORY_ROUNDS = 10


class _Solved(NamedTuple):
    optimum: float | str | None  # None if undecided
    bound: float | None
    nodes: int | None
    seconds: float | None


def solved_by_highs(model: Model, seconds: float, **options: Any) -> _Solved:
    solver = highs.load(
        model, integer=True, mip_rel_gap=0.0, threads=1, time_limit=seconds, **options
    )
    start = time.perf_counter()
    solver.run()
    info, status = solver.getInfo(), solver.getModelStatus()
    optimum = {
        Status.kOptimal: info.objective_function_value,
        Status.kInfeasible: "infeasible",
    }.get(status)
    return _Solved(optimum, info.mip_dual_bound, info.mip_node_count, time.perf_counter() - start)


def gap_closed(lp_bound: float, bound: float, optimum: float) -> float | None:
    """The percentage of the way from the LP bound to the optimum, or None if they are equal."""
    gap = optimum - lp_bound
    return None if abs(gap) < 1e-6 else round(100 * (bound - lp_bound) / gap, 1) + 0.0


def _compare(
    seconds: float, families: Sequence[str], optima: dict[str, float], path: Path
) -> Measurement:
    """If the model's optimum is known, HiGHS runs only its root."""
    model, known = read_model(path), listed_optimum(path, optima)
    with tempfile.TemporaryDirectory() as folder:
        source = shlex.quote(str(path.absolute()))
        limits = f"--time-limit {seconds} --families {','.join(families)}"
        command = f"{tool('cut')} {source} -o out.mps --cuts cuts {limits}"
        timing = measure(f"{command} --format jsonl", Path(folder))
        verdict = measure(f"{tool('check')} --model {source} cuts; [ $? -le 1 ]", Path(folder))
        stronger = read_model(Path(folder, "out.mps"))
    ours = json.loads(timing.output.splitlines()[-1])
    root, plain = solved_by_highs(model, seconds, mip_max_nodes=1), _Solved(known, None, None, None)
    helped, gomory, gomory_seconds = plain, None, None
    if known is None:
        plain, helped = solved_by_highs(model, seconds), solved_by_highs(stronger, seconds)
        start = time.perf_counter()
        gomory = bound_after(model, _GOMORY_ROUNDS, seconds)
        gomory_seconds = time.perf_counter() - start
    optimum = helped.optimum if plain.optimum is None else plain.optimum

    def closed(bound: float | None) -> float | None:
        if bound is None or not isinstance(optimum, float):
            return None
        return gap_closed(ours["lp_bound"], bound, optimum)

    same = None in (plain.optimum, helped.optimum) or plain.optimum == helped.optimum
    if isinstance(plain.optimum, float) and isinstance(helped.optimum, float):
        same = abs(plain.optimum - helped.optimum) <= 1e-6 * max(1, abs(plain.optimum))
    return {
        "status": ours["status"],
        "cuts": ours["cuts"],
        "gap_closed": closed(ours["bound"]),
        "seconds": timing.seconds,
        "gomory_gap": closed(gomory),
        "gomory_seconds": gomory_seconds,
        "root_gap": closed(root.bound),
        "root_seconds": root.seconds,
        "optimum": f"{round(optimum, 6) + 0.0:.10g}" if isinstance(optimum, float) else optimum,
        "nodes": plain.nodes,
        "nodes_with_cuts": helped.nodes,
        "solve_seconds": plain.seconds,
        "solve_seconds_with_cuts": helped.seconds,
        "check_seconds": verdict.seconds,
        "megabytes": timing.megabytes,
        "ok": same and verdict.output.startswith("ok"),
        "note": "HiGHS ran out of time" if None in (plain.optimum, helped.optimum) else None,
    }


def read_optima(name: str) -> dict[str, float]:
    rows = read_rows(name)
    try:
        optima = {row["model"]: float(row["optimum"]) for row in rows if "optimum" in row}
    except (KeyError, ValueError):
        optima = {}
    if not optima:
        raise GirrError(f"{name} needs the columns model and optimum, a number")
    return optima


def listed_optimum(path: Path, optima: dict[str, float]) -> float | None:
    return optima.get(path.name, optima.get(Path(path.name.removesuffix(".gz")).stem))


def model_files(name: str) -> list[Path]:
    folder = Path(name)
    endings = (".lp", ".mps", ".lp.gz", ".mps.gz")
    paths = sorted(path for path in folder.iterdir() if path.name.lower().endswith(endings))
    if not paths:
        raise GirrError(f"{folder} holds no LP or MPS file")
    return paths


def for_each_model(folder: str, examine: Callable[[Path], Measurement]) -> Iterator[Measurement]:
    """A model that cannot be examined gets a note that says why."""
    for path in model_files(folder):
        try:
            row = examine(path)
        except GirrError as error:
            row = {"note": f"skipped: {error}"}
        yield {"model": path.name} | row


def cuts(
    path: str, time_limit: float, families: Sequence[str], optima: str | None
) -> Iterator[Measurement]:
    known = {} if optima is None else read_optima(optima)
    return for_each_model(path, partial(_compare, time_limit, families, known))
