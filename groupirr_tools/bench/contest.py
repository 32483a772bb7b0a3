"""Runs one solver on one problem in a scratch folder, and sums up the vectors that it wrote."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..groups.packing import unpack
from ..stream.reader import read_sections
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


def _weights(width: int) -> Any:
    return np.random.default_rng(0).integers(0, 1 << 64, width, np.uint64)


def _summary(weighted_sums: Iterable[Any]) -> Summary:
    size = digest = 0
    for sums in weighted_sums:
        size += len(sums)
        digest += int(((sums ^ sums >> np.uint64(29)) * sums).sum())
    return Summary(size, digest % (1 << 64))


def read_table(name: str, skipped: int, width: int, either_sign: bool = False) -> Reader:
    def read(folder: Path, output: str) -> Summary:
        lines = map(str.split, (folder / name).read_text().splitlines()[skipped:])
        rows = np.array([x[:width] for x in lines if len(x) >= width], np.int64).reshape(-1, width)
        if either_sign:
            rows *= np.sign(rows[np.arange(len(rows)), (rows != 0).argmax(axis=1)])[:, None]
        return _summary([rows.astype(np.uint64) @ _weights(width)])

    return read


def read_stream(width: int) -> Reader:
    weights = _weights(width)
    by_element = np.insert(weights, 0, 0)

    def weighted_sums(path: Path) -> Iterator[Any]:
        for header, batches in read_sections([path]):
            for batch in batches:
                if header.group is None:
                    yield batch.astype(np.uint64) @ weights
                else:  # as lists, which are far shorter than vectors
                    pieces = unpack(batch, header.group.order)
                    yield from (piece.total(by_element).view(np.uint64) for piece in pieces)

    return lambda folder, _: _summary(weighted_sums(folder / "p.girr"))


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
