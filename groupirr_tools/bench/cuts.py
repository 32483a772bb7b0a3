"""What girr-cut gains on a folder of models, and what it costs HiGHS afterwards."""

import json
import shlex
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import GirrError
from ..lp import highs
from ..lp.highs import Status
from ..models.files.reading import read_model
from ..models.model import Model
from .mixed_integer_cuts import bound_after
from .report import Row
from .timing import CommandFailed, measure, tool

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


def _compare(path: Path, seconds: float, families: Sequence[str], known: float | None) -> Row:
    """With a `known` optimum, HiGHS runs only its root."""
    model = read_model(path)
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


def listed_optimum(path: Path, optima: dict[str, float]) -> float | None:
    return optima.get(path.name, optima.get(Path(path.name.removesuffix(".gz")).stem))


def model_files(folder: Path) -> list[Path]:
    endings = (".lp", ".mps", ".lp.gz", ".mps.gz")
    paths = sorted(path for path in folder.iterdir() if path.name.lower().endswith(endings))
    if not paths:
        raise GirrError(f"{folder} holds no LP or MPS file")
    return paths


def cuts(
    folder: Path, seconds: float, families: Sequence[str], optima: dict[str, float]
) -> Iterator[Row]:
    for path in model_files(folder):
        try:
            row = _compare(path, seconds, families, listed_optimum(path, optima))
        except (CommandFailed, GirrError) as error:
            row = {"note": f"skipped: {error}"}
        yield {"model": path.name} | row
