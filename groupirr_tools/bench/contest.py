"""Times us and our peers on one problem, each in a scratch folder, and compares the answers."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..groups.packing import unpack
from ..stream.reader import read_sections
from .report import Measurement
from .timing import CommandFailed, measure


class Summary(NamedTuple):
    """A set of vectors by its size and a sum of hashes; a peer that only counts has no hash."""

    size: int
    digest: int | None = None

    def agrees_with(self, other: "Summary") -> bool:
        only_counted = None in (self.digest, other.digest)
        return self.size == other.size if only_counted else self == other


Reader = Callable[[Path, str], Summary]  # from the folder and the command's output
Run = tuple[str, Reader]  # a shell command, and the reader of its answer
Task = TypeVar("Task")
# An entrant writes its input into the folder. It returns None if it does not take the problem.
Entrant = Callable[[Task, Path], Run | None]

OURS = "girr"
PATIENCE = 600  # seconds for a run that is expected to finish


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


def attempt(
    entrant: Entrant[Task], task: Task, seconds: float
) -> tuple[Measurement, Summary | None]:
    """The figures of one run, or a note on why there are none."""
    with tempfile.TemporaryDirectory() as name:
        if (run := entrant(task, Path(name))) is None:
            return {"note": "does not take it"}, None
        command, read = run
        try:
            timing = measure(command, Path(name), seconds)
            summary = read(Path(name), timing.output)
        except TimeoutError:
            return {"note": f"over {seconds:g} s"}, None
        except (CommandFailed, OSError, LookupError, ValueError) as error:
            return {"note": f"failed: {error}"}, None
        figures = {"seconds": timing.seconds, "megabytes": timing.megabytes}
        return figures | {"solutions": summary.size}, summary


def contest(
    task: Task, entrants: Mapping[str, Entrant[Task]], our_limit: float, limit: float
) -> dict[str, Measurement]:
    """Each entrant's figures. `ok` compares an answer with the first, so OURS should come first."""
    rows: dict[str, Measurement] = {}
    reference = None
    for name, entrant in entrants.items():
        row, summary = attempt(entrant, task, our_limit if name == OURS else limit)
        rows[name] = {"peer": name} | row
        if summary and reference:
            rows[name]["ok"] = summary.agrees_with(reference)
            if "seconds" in rows.get(OURS, {}):
                rows[name]["times_ours"] = row["seconds"] / rows[OURS]["seconds"]
        reference = reference or summary
    return rows
