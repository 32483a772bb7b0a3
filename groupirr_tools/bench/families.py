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
from .cuts import gap_closed, listed_optimum, model_files, solved_by_highs
from .paper import EXAMPLES
from .report import Row, read_rows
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


def read_optima(name: str) -> dict[str, float]:
    rows = read_rows(name)
    try:
        optima = {row["model"]: float(row["optimum"]) for row in rows if "optimum" in row}
    except (KeyError, ValueError):
        optima = {}
    if not optima:
        raise GirrError(f"{name} needs the columns model and optimum, a number")
    return optima


def _optimum(path: Path, optima: dict[str, float] | None) -> float:
    if optima is None:
        found = solved_by_highs(read_model(path), _SECONDS_FOR_AN_OPTIMUM).optimum
    else:
        found = listed_optimum(path, optima)
    if not isinstance(found, float):
        raise GirrError("its optimum is not known")
    return found


def _last_report(path: Path, seconds: float, names: Sequence[str]) -> Row:
    options = f"--time-limit {seconds} --families {','.join(names)} --format jsonl"
    output = measure(f"{tool('cut')} {shlex.quote(str(path.absolute()))} {options}").output
    return dict(json.loads(output.splitlines()[-1]))


def _shares(reports: Sequence[Row], optimum: float) -> Row:
    """A run that ended before its first LP has closed nothing."""
    known = [report["lp_bound"] for report in reports if report["lp_bound"] is not None]
    if not known:
        raise GirrError("its LP was not solved in time")
    bounds = (known[0] if report["bound"] is None else report["bound"] for report in reports)
    shares = [gap_closed(known[0], bound, optimum) for bound in bounds]
    if None in shares:
        raise GirrError("it has no gap")
    return dict(zip(_COLUMNS, shares, strict=True))


def families(
    folder: Path, seconds: float, optima: dict[str, float] | None, jobs: int
) -> Iterator[Row]:
    """Percentages for each model, and then their means. Without `optima`, HiGHS finds them."""
    paths, measured = model_files(folder), []
    _last_report(EXAMPLES / "example17.lp", 600, DEFAULT_FAMILIES)  # compiles the kernels
    with ThreadPoolExecutor(jobs) as pool:
        for path in paths:
            try:
                optimum = _optimum(path, optima)
                reports = pool.map(partial(_last_report, path, seconds), _COLUMNS.values())
                row = _shares(list(reports), optimum)
                measured.append(row)
            except GirrError as error:
                row = {"note": f"skipped: {error}"}
            yield {"model": path.name} | row
    if measured:
        means = {name: statistics.fmean(row[name] for row in measured) for name in _COLUMNS}
        yield {"model": "mean"} | means
