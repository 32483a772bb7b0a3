"""Runs one solver on one problem in a scratch folder, and sums up the vectors that it wrote."""

import shutil
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import api
from .report import Row
from .timing import CommandFailed, measure


class Summary(NamedTuple):
    """A set of vectors by its size and a sum of hashes; a peer that only counts has no hash."""

    size: int
    digest: int | None


Reader = Callable[[Path, str], Summary]  # from the folder and the command's output
Run = tuple[str, Reader]


def program(name: str) -> str | None:
    """One of 4ti2's, which some systems install with a prefix."""
    return shutil.which(f"4ti2-{name}") or shutil.which(name)


def _summary(batches: Iterable[Any], width: int) -> Summary:
    weights, size, digest = np.random.default_rng(0).integers(0, 1 << 64, width, np.uint64), 0, 0
    for rows in batches:
        linear = rows[:, :width].astype(np.uint64) @ weights
        size += len(rows)
        digest += int(((linear ^ linear >> np.uint64(29)) * linear).sum())
    return Summary(size, digest % (1 << 64))


def read_table(name: str, skipped: int, width: int, either_sign: bool = False) -> Reader:
    def read(folder: Path, output: str) -> Summary:
        lines = map(str.split, (folder / name).read_text().splitlines()[skipped:])
        rows = np.array([x[:width] for x in lines if len(x) >= width], np.int64).reshape(-1, width)
        if either_sign:
            rows *= np.sign(rows[np.arange(len(rows)), (rows != 0).argmax(axis=1)])[:, None]
        return _summary([rows], width)

    return read


def read_stream(width: int) -> Reader:
    return lambda folder, _: _summary(api.read(folder / "p.girr"), width)


def attempt(prepare: Callable[[Path], Run | None], timeout: float) -> tuple[Row, Summary | None]:
    """The row is empty if the solver does not take such problems."""
    with tempfile.TemporaryDirectory() as name:
        if (run := prepare(Path(name))) is None:
            return {}, None
        try:
            timing = measure(run[0], Path(name), timeout)
            summary = run[1](Path(name), timing.output)
        except TimeoutError:
            return {"note": f"over {timeout:g} s"}, None
        except (CommandFailed, OSError, LookupError, ValueError) as error:
            return {"note": f"failed: {error}"}, None
        figures = {"seconds": timing.seconds, "megabytes": timing.megabytes}
        return figures | {"solutions": summary.size}, summary
