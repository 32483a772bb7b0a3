"""Pictures of the experiments. The columns of the rows tell which one they are from."""

import re
from collections.abc import Callable
from typing import Any, BinaryIO

from ..errors import GirrError
from .report import Measurement

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072B2", "#56B4E9", "#009E73", "#D55E00", "#E69F00", "#CC79A7", "#000000", "#777777")
_SERIES_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000")
_MARKERS = "osD^v<>x"


def _line(rows: list[Measurement], x: str, y: str) -> tuple[list[float], list[float]]:
    points = [(float(row[x]), float(row[y])) for row in rows if y in row and str(row[x]).isdigit()]
    return [a for a, _ in points], [b for _, b in points]


def _peers(figure: Any, rows: list[Measurement]) -> None:
    rows = [row for row in rows if row.get("problem", "").startswith("Z_")]
    figure.set_size_inches(8, 4)
    axes = figure.subplots()
    for k, peer in enumerate(dict.fromkeys(row["peer"] for row in rows)):
        line = _line([row for row in rows if row["peer"] == peer], "modulus", "seconds")
        style = {"color": _COLOURS[k % 8], "marker": _MARKERS[k % 8], "markersize": 4}
        axes.plot(*line, label=peer, linewidth=2.5 if peer == "girr" else 1.2, **style)
    axes.set(yscale="log", xlabel="n", ylabel="seconds, whole process")
    axes.set_title("All irreducible solutions of $Z_n$ (a line ends at the time-out)", loc="left")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)


def _lifting(figure: Any, rows: list[Measurement]) -> None:
    settings, sizes = (list(dict.fromkeys(row[key] for row in rows)) for key in ("setting", "n"))
    figure.set_size_inches(3.2 * len(settings) + 1.5, 3.6)
    panels = figure.subplots(1, len(settings), sharey=True, squeeze=False)[0]
    for axes, setting in zip(panels, settings, strict=True):
        for size, colour in zip(sizes, _COLOURS[::2] * len(sizes), strict=False):
            chosen = [row for row in rows if (row["setting"], row["n"]) == (setting, size)]
            axes.plot(*_line(chosen, "modulus", "percent_cuts"), color=colour, label=f"n = {size}")
            theirs = [row for row in chosen if float(row.get("paper_inf", 30)) < 30]
            line = _line(theirs, "modulus", "paper_percent_cuts")
            axes.plot(*line, ":", color=colour, label="  the paper")
        axes.set(title=setting, xlabel="modulus", ylim=(-3, 103))
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("liftings that cut off an LP point, %")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False)


def _dots(axes: Any, names: list[str], series: dict[str, list[Any]], title: str) -> None:
    """A line for each name, with a dot for each series that has a value there."""
    for k, (label, values) in enumerate(series.items()):
        points = [(float(value), y) for y, value in enumerate(values) if value is not None]
        if points:
            style = {"color": _SERIES_COLOURS[k % 4], "marker": _MARKERS[k % 4]}
            fill = "none" if k else "full"
            axes.plot(*zip(*points, strict=True), ls="", fillstyle=fill, label=label, **style)
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.set_title(title, loc="left")
    axes.grid(alpha=0.3)


def _panels(figure: Any, lines: int, count: int = 1) -> Any:
    figure.set_size_inches(8, 1.7 + 0.21 * lines)
    return figure.subplots(1, count, sharey=True, squeeze=False)[0]


def _legend(figure: Any, axes: Any) -> None:
    entries = axes.get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=4, frameon=False)


def _names(rows: list[Measurement]) -> list[str]:
    return [re.sub(r"\.(lp|mps)(\.gz)?$", "", row["model"]) for row in rows]


def _columns(rows: list[Measurement], labels: dict[str, str]) -> dict[str, list[Any]]:
    return {label: [row.get(column) for row in rows] for column, label in labels.items()}


def _equation_rows(rows: list[Measurement]) -> list[Measurement]:
    return [row for row in rows if "problem" in row and "modulus" not in row]


def _problem(row: Measurement) -> str:
    """One input may be asked several questions, and each needs its own line."""
    return ", ".join(row[column] for column in ("problem", "question") if column in row)


def _equations(figure: Any, rows: list[Measurement]) -> None:
    rows = _equation_rows(rows)
    names = list(dict.fromkeys(map(_problem, rows)))
    seconds = {
        (_problem(row), row["peer"].removesuffix("-ppi")): row.get("seconds") for row in rows
    }
    series = {peer: [seconds.get((name, peer)) for name in names] for _, peer in seconds}
    [axes] = _panels(figure, len(names))
    _dots(axes, names, series, "No dot: out of time, or not tried")
    axes.set(xscale="log", xlabel="seconds, whole process")
    _legend(figure, axes)


def _cuts(figure: Any, rows: list[Measurement]) -> None:
    rows = sorted((r for r in rows if "gap_closed" in r), key=lambda r: -float(r["gap_closed"]))
    gaps, times = _panels(figure, len(rows), 2)
    labels = {"gap_closed": "girr-cut", "root_gap": "HiGHS's root"}
    _dots(gaps, _names(rows), _columns(rows, labels), "Gap closed, %")
    labels = {"seconds": "girr-cut", "root_seconds": "HiGHS's root"}
    _dots(times, _names(rows), _columns(rows, labels), "Seconds")
    times.set_xscale("log")
    _legend(figure, gaps)


def _families(figure: Any, rows: list[Measurement]) -> None:
    [mean] = [row for row in rows if row["model"] == "mean"]
    names = [name for name in mean if name != "model"]
    [axes] = _panels(figure, len(names))
    labels, shares = [name.replace("_", " ") for name in names], [float(mean[n]) for n in names]
    axes.bar_label(axes.barh(labels, shares, color=_COLOURS[0]), fmt="%.1f", padding=3)
    axes.invert_yaxis()
    models = sum("all" in row for row in rows) - 1
    axes.set(xlim=(0, 108), xlabel=f"gap closed, %, mean of {models} models")
    axes.set_title("girr-cut with and without each family of cuts", loc="left")


def _solve(figure: Any, rows: list[Measurement]) -> None:
    solvers = list(dict.fromkeys(row["solver"] for row in rows))
    names = list(dict.fromkeys(_names(rows)))
    labels = {
        "seconds_with_us": "with our cuts",
        "seconds": "alone",
        "seconds_control": "alone, fewer separators (control)",
    }
    for axes, solver in zip(_panels(figure, len(names), len(solvers)), solvers, strict=True):
        chosen = [row for row in rows if row["solver"] == solver]
        by_name = dict(zip(_names(chosen), chosen, strict=True))
        series = _columns([by_name.get(name, {}) for name in names], labels)
        _dots(axes, names, series, {"highs": "HiGHS", "scip": "SCIP"}[solver])
        axes.set(xscale="log", xlabel="seconds to the optimum, or the time limit")
    _legend(figure, axes)


def _vertices(figure: Any, rows: list[Measurement]) -> None:
    figure.set_size_inches(8, 4)
    axes = figure.subplots()
    labels = {"vertices": "vertices", "irreducible": "irreducible solutions"}
    for k, (column, label) in enumerate(labels.items()):
        style = {"color": _SERIES_COLOURS[k], "marker": _MARKERS[k], "markersize": 3}
        axes.plot(*_line(rows, "order", column), label=label, linewidth=1, **style)
    axes.set(yscale="log", xlabel="n", ylabel="number")
    axes.set_title("The corner polyhedron of $Z_n$ with right-hand side n - 1", loc="left")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)


def _picture(rows: list[Measurement]) -> Callable[[Any, list[Measurement]], None]:
    columns = {name for row in rows for name in row}
    if "peer" in columns:
        orders = {row["problem"] for row in rows if row.get("problem", "").startswith("Z_")}
        return _equations if len(orders) < 2 and _equation_rows(rows) else _peers
    marks = {"gap_closed": _cuts, "only_mixed_integer": _families, "seconds_with_us": _solve}
    marks |= {"vertices": _vertices}
    return next((draw for column, draw in marks.items() if column in columns), _lifting)


def plot(rows: list[Measurement], file: BinaryIO, form: str) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise GirrError(
            "plots need matplotlib: install the extra with pip install '.[plot]'"
        ) from None
    figure = Figure(layout="constrained")
    try:
        if not rows:
            raise ValueError
        _picture(rows)(figure, rows)
    except (LookupError, ValueError):
        raise GirrError(
            "expected the TSV or jsonl of girr-bench peers or lifting, cuts, families, solve, "
            "bounded, questions, markov, cones or vertices"
        ) from None
    figure.savefig(file, format=form, dpi=110)
