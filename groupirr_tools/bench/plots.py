"""Pictures of the peers and lifting experiments."""

from typing import Any, BinaryIO

from ..errors import GirrError
from .report import Row

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072B2", "#56B4E9", "#009E73", "#D55E00", "#E69F00", "#CC79A7", "#000000", "#777777")
_MARKERS = "osD^v<>x"


def _line(rows: list[Row], x: str, y: str) -> tuple[list[float], list[float]]:
    points = [(float(row[x]), float(row[y])) for row in rows if y in row and str(row[x]).isdigit()]
    return [a for a, _ in points], [b for _, b in points]


def _peers(figure: Any, rows: list[Row]) -> None:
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


def _lifting(figure: Any, rows: list[Row]) -> None:
    settings, sizes = (list(dict.fromkeys(row[key] for row in rows)) for key in ("setting", "n"))
    figure.set_size_inches(3.2 * len(settings) + 1.5, 3.6)
    panels = figure.subplots(1, len(settings), sharey=True, squeeze=False)[0]
    for axes, setting in zip(panels, settings, strict=True):
        for size, colour in zip(sizes, _COLOURS[::2] * len(sizes), strict=False):
            chosen = [row for row in rows if (row["setting"], row["n"]) == (setting, size)]
            axes.plot(*_line(chosen, "modulus", "percent_cuts"), color=colour, label=f"n = {size}")
            theirs = [row for row in chosen if float(row.get("paper_inf", 30)) < 30]
            axes.plot(
                *_line(theirs, "modulus", "paper_percent_cuts"),
                ":",
                color=colour,
                label="  the paper",
            )
        axes.set(title=setting, xlabel="modulus", ylim=(-3, 103))
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("liftings that cut off an LP point, %")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False)


def plot(rows: list[Row], file: BinaryIO, form: str) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise GirrError(
            "plots need matplotlib: install the extra with pip install '.[plot]'"
        ) from None
    figure = Figure(layout="constrained")
    try:
        (_peers if "peer" in rows[0] else _lifting)(figure, rows)
    except (LookupError, ValueError):
        raise GirrError("expected the TSV or jsonl of girr-bench peers or lifting") from None
    figure.savefig(file, format=form, dpi=110)
