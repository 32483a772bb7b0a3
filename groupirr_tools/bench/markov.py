"""Minimal Markov bases beside 4ti2. Each side reads p.mat and writes p.mar, on one thread.

Such a basis is not unique, but its degrees are, if the matrix has a positive grading.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import GirrError
from ..inputs.fourti2 import LatticeProject
from .contest import OURS, PATIENCE, Run, Summary, attempt, contest, program
from .hilbert import lines
from .paper import EXAMPLES
from .report import Measurement
from .timing import tool

# The number of moves. Only we have found those of tables-345 and binary-13x28.
MOVES = {
    "tables-335": 2670,
    "tables-344": 4068,
    "tables-345": 31380,
    "cycle6-binary": 688,
    "cycle4-2333": 1953,
    "k4-2233": 9099,
    "k5-binary": 5538,
    "random-4x14": 2585,
    "random-4x16": 8395,
    "binary-12x26": 1074,
    "binary-13x28": 28972,
    "tables-444": 148968,
}
_ON_REQUEST = "tables-444"


def _margins(name: str) -> list[list[int]]:
    """Tables with the margins on a graph's edges. The name gives the graph, then the levels."""
    graph, levels = name.split("-")
    shape = [2] * int(graph[-1]) if levels == "binary" else list(map(int, levels))
    axes, cells = range(len(shape)), list(itertools.product(*map(range, shape)))
    cycle = [*itertools.pairwise(axes), (axes[-1], 0)]
    return [
        [int((cell[i], cell[j]) == pair) for cell in cells]
        for i, j in (cycle if graph.startswith("cycle") else itertools.combinations(axes, 2))
        for pair in itertools.product(range(shape[i]), range(shape[j]))
    ]


def matrix_of(name: str, folder: Path = EXAMPLES / "markov") -> Any:
    if (folder / f"{name}.mat").exists():
        return np.array(LatticeProject(str(folder / name)).rows("mat"), object)
    return np.array(_margins(name), object)


def _entrant(command: str, ungraded: list[bool], matrix: Any, folder: Path) -> Run:
    def read(folder: Path, output: str) -> Summary:
        moves = np.array((folder / "p.mar").read_text().split()[2:], np.int64)
        moves = moves.reshape(-1, matrix.shape[1])
        ungraded.append(bool(((moves >= 0).all(axis=1) | (moves <= 0).all(axis=1)).any()))
        degrees = np.maximum(moves, 0) @ matrix.T.astype(np.int64)
        return Summary(len(moves), hash(tuple(sorted(map(tuple, degrees.tolist())))))

    (folder / "p.mat").write_text(lines([matrix.shape, *matrix]))
    return command, read


def markov(
    path: str | None, problems: Sequence[str] | None, time_limit: float
) -> Iterator[Measurement]:
    """Both sides have the same time limit."""
    known = sorted(file.stem for file in Path(path).glob("*.mat")) if path else list(MOVES)
    if not known:
        raise GirrError(f"{path} holds no .mat file")
    if strangers := set(problems or ()).difference(known):
        raise GirrError(f"there is no problem {min(strangers)}: choose from {', '.join(known)}")
    commands, ungraded = {OURS: f"{tool('solve')} --as markov p -q -j 1"}, list[bool]()
    if program("markov"):
        commands["4ti2"] = f"{program('markov')} -q -p 64 p"
    entrants = {name: partial(_entrant, command, ungraded) for name, command in commands.items()}
    attempt(entrants[OURS], matrix_of("cycle6-binary"), PATIENCE)  # compiles the kernels
    for name in problems or [name for name in known if path or name != _ON_REQUEST]:
        ungraded.clear()
        matrix = matrix_of(name, Path(path)) if path else matrix_of(name)
        for peer, row in contest(matrix, entrants, time_limit, time_limit).items():
            if any(ungraded) and row.pop("ok", None) is not None:
                row["note"] = "no grading: not compared"
            if peer == OURS and row.get("note", "").startswith("failed"):
                row["ok"] = False
            if (count := row.pop("solutions", None)) is not None and not path:
                row["ok"] = row.get("ok", True) and count == MOVES[name]
            yield {"problem": name, "moves": count} | row
    if "4ti2" not in entrants:
        yield {"peer": "4ti2", "note": "not installed: skipped"}
