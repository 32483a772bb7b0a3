"""What each family of cuts adds: the share of the gap that girr-cut closes with and without it."""

import json
import shlex
import statistics
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from ..cuts.progress import DEFAULT_FAMILIES
from ..errors import GirrError
from ..models.files.reading import read_model
from .contest import PATIENCE
from .cuts import for_each_model, gap_closed, listed_optimum, read_optima, solved_by_highs
from .paper import EXAMPLES
from .report import Measurement
from .timing import measure, tool

_SECONDS_FOR_AN_OPTIMUM = 60
# The families that each column is measured with.
_COLUMNS: dict[str, Sequence[str]] = {
    "all": DEFAULT_FAMILIES,
    **{
        f"without_{absent}": [name for name in DEFAULT_FAMILIES if name != absent]
        for absent in DEFAULT_FAMILIES
    },
    "only_group_and_knapsack": ("rows", "coefficients", "tableau"),
    "only_mixed_integer": ("mixed", "gomory", "splits"),
}


def _optimum(path: Path, optima: dict[str, float] | None) -> float:
    if optima is None:
        found = solved_by_highs(read_model(path), _SECONDS_FOR_AN_OPTIMUM).optimum
    else:
        found = listed_optimum(path, optima)
    if not isinstance(found, float):
        raise GirrError("its optimum is not known")
    return found


def _last_report(path: Path, seconds: float, names: Sequence[str]) -> Measurement:
    options = f"--time-limit {seconds} --families {','.join(names)} --format jsonl"
    output = measure(f"{tool('cut')} {shlex.quote(str(path.absolute()))} {options}").output
    return dict(json.loads(output.splitlines()[-1]))


def _shares(reports: Sequence[Measurement], optimum: float) -> Measurement:
    """A run that ended before its first LP has closed nothing."""
    known = [report["lp_bound"] for report in reports if report["lp_bound"] is not None]
    if not known:
        raise GirrError("its LP was not solved in time")
    bounds = (known[0] if report["bound"] is None else report["bound"] for report in reports)
    shares = [gap_closed(known[0], bound, optimum) for bound in bounds]
    if None in shares:
        raise GirrError("it has no gap")
    return dict(zip(_COLUMNS, shares, strict=True))


def families(path: str, time_limit: float, optima: str | None, jobs: int) -> Iterator[Measurement]:
    """Percentages for each model, and then their means. Without `optima`, HiGHS finds them."""
    known, measured = None if optima is None else read_optima(optima), list[Measurement]()

    def examine(model: Path) -> Measurement:
        optimum = _optimum(model, known)
        with ThreadPoolExecutor(jobs) as pool:
            reports = list(pool.map(partial(_last_report, model, time_limit), _COLUMNS.values()))
        measured.append(_shares(reports, optimum))
        return measured[-1]

    _last_report(EXAMPLES / "example17.lp", PATIENCE, DEFAULT_FAMILIES)  # compiles the kernels
    yield from for_each_model(path, examine)
    if measured:
        means = {name: statistics.fmean(row[name] for row in measured) for name in _COLUMNS}
        yield {"model": "mean"} | means
