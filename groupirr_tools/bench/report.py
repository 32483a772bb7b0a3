"""An experiment's rows as aligned text, TSV or jsonl."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import GirrError
from ..files import read_lines

Measurement = dict[str, Any]  # one line of an experiment's table, by the names of its columns


def _cell(value: Any, empty: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return empty if value is None else str(value)


def lines(rows: list[Measurement], form: str | None) -> Iterator[str]:
    if form == "jsonl":
        yield from map(json.dumps, rows)
        return
    names = list(dict.fromkeys(name for row in rows for name in row))
    empty = "" if form == "tsv" else "-"
    table = [names, *([_cell(row.get(name), empty) for name in names] for row in rows)]
    if form == "tsv":
        yield from map("\t".join, table)
        return
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    wordy = [any(isinstance(row.get(name), str) for row in rows) for name in names]
    for cells in table:
        columns = zip(cells, widths, wordy, strict=True)
        yield "  ".join(c.ljust(w) if left else c.rjust(w) for c, w, left in columns).rstrip()


def read_rows(name: str | Path) -> list[Measurement]:
    """TSV or jsonl. Empty cells are left out."""
    text = [line for line in read_lines(name, "results") if line.strip()]
    try:
        if text and text[0].startswith("{"):
            return [{k: v for k, v in json.loads(line).items() if v is not None} for line in text]
    except (AttributeError, ValueError):
        raise GirrError(f"{name} is not jsonl") from None
    names = text[0].split("\t") if text else []
    return [{k: v for k, v in zip(names, line.split("\t"), strict=False) if v} for line in text[1:]]
