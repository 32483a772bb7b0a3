"""Hilbert and Graver bases of equations: girr-solve beside 4ti2 and Normaliz, on one thread.

`seconds` is the whole process, with start-up and output. `times_ours` is a peer's over ours.
"""

import random
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from .contest import OURS, PATIENCE, Run, attempt, contest, program, read_table
from .hilbert import Problem, girr_solve, lines, other_solvers, seconds_without_start
from .report import Measurement
from .timing import tool


def _rows(text: str) -> list[list[int]]:
    return [list(map(int, row.split())) for row in text.split(";")]


def magic_squares(n: int) -> list[list[int]]:
    """Each row, column and diagonal has the sum of the first row."""
    rows = [range(i * n, i * n + n) for i in range(1, n)]
    columns = [range(j, n * n, n) for j in range(n)]
    diagonals = [range(0, n * n, n + 1), range(n - 1, n * n - 1, n - 1)]
    others = rows + columns + diagonals
    return [[(cell < n) - (cell in line) for cell in range(n * n)] for line in others]


def _random_rows(height: int, width: int, spread: int) -> Problem:
    """Their Hilbert bases have large entries, unlike those of tables and partitions."""
    draw = random.Random(height)
    rows = [[draw.randint(-spread, spread) for _ in range(width)] for _ in range(height)]
    return Problem(f"rows{height}-{width}-{spread}", rows)


# Random coefficients. A name gives the rows, the columns and the bound on the coefficients.
_CASES = [
    Problem("one-4-100000", _rows("-7413 12005 -11125 47325")),
    Problem("one-6-1000", _rows("-856 174 -754 829 -686 875")),
    Problem("one-8-300", _rows("-158 129 -109 19 -298 82 -221 202")),
    Problem("one-10-100", _rows("-93 66 -48 70 -57 65 -35 5 -4 47")),
    Problem("one-12-60", _rows("-30 21 -25 28 -34 11 -36 12 -16 15 -2 53")),
    Problem("one-16-40", _rows("-21 12 -9 33 -37 24 -36 39 -29 26 -14 35 -17 25 -34 19")),
    Problem(
        "one-20-30", _rows("-12 30 -28 15 -6 25 -13 23 -27 21 -17 8 -16 9 -18 20 -22 24 -26 11")
    ),
    Problem(
        "one-24-30",
        _rows("-29 15 -30 12 -19 24 -18 28 -16 8 -11 6 -9 22 -10 5 -13 27 -25 14 -20 17 -7 3"),
    ),
    Problem("one-16-100", _rows("-94 27 -63 66 -47 88 -80 10 -44 93 -2 25 -96 14 -8 74")),
    Problem("two-8-20", _rows("-17 -3 17 -6 -14 13 -12 -3;-5 -7 -17 7 -18 -17 3 3")),
    Problem("two-12-10", _rows("-6 -9 -10 1 9 10 -7 -1 0 5 -10 -1;4 7 9 -9 -2 2 9 -6 5 -3 -8 0")),
    Problem(
        "two-16-6",
        _rows("-5 -6 1 6 -4 2 3 6 0 1 2 -1 -4 -1 -2 -2;3 0 4 -6 5 2 -4 4 -6 -2 -6 -4 -4 -4 -5 1"),
    ),
    Problem(
        "four-12-3",
        _rows(
            "-3 1 -1 -1 2 -1 -1 -3 3 2 0 -3;"
            "-3 -1 -2 3 3 2 3 -3 3 0 -3 0;"
            "2 0 0 -2 1 1 -3 -3 -1 -3 -1 -1;"
            "2 -3 -2 3 0 -2 -3 1 -1 0 2 0"
        ),
    ),
    *(
        _random_rows(*shape)
        for shape in [(2, 12, 9), (3, 12, 5), (4, 13, 3), (5, 14, 2), (6, 15, 2)]
    ),
    Problem("magic-5", magic_squares(5)),
    Problem("congruence-4", _rows("75955 561914 861169 1234567"), 10000019),
]
_PARTITIONS = 20
COUNT = len(_CASES) + 1


def _our_graver(n: int, folder: Path) -> Run:
    """Writes the Graver basis of (1, ..., n) as text, as 4ti2's ppi does."""
    (folder / "p.mat").write_text(f"1 {n}\n{lines([range(1, n + 1)])}")
    return f"{tool('solve')} --as graver p -j 1", read_table("p.gra", 1, n, either_sign=True)


def _ppi(n: int, folder: Path) -> Run:
    return f"{program('ppi')} {n}", read_table(f"ppi{n}.gra", 1, n, either_sign=True)


def time_equations(count: int, time_limit: float) -> Iterator[Measurement]:
    """A peer that runs out of time twice running is not tried again on as many rows."""
    late = Counter[tuple[str, int]]()
    for case in _CASES[:count]:
        height = 0 if case.modulus else len(case.rows)
        peers = {name: s for name, s in other_solvers().items() if s and late[name, height] < 2}
        bare = seconds_without_start(case)  # first, since it also compiles the kernels
        rows = contest(case, {OURS: girr_solve} | peers, PATIENCE, time_limit)
        rows[OURS]["seconds_without_start"] = bare
        for name, row in rows.items():
            late[name, height] = 0 if "seconds" in row else late[name, height] + 1
            if "seconds" in row and "seconds" not in rows[OURS]:
                row["ok"] = False  # it has an answer, and we have none
            yield {"problem": case.name} | row
    if count >= COUNT:
        attempt(_our_graver, _PARTITIONS, PATIENCE)  # compiles the kernels
        entrants = {OURS: _our_graver} | ({"4ti2-ppi": _ppi} if program("ppi") else {})
        for row in contest(_PARTITIONS, entrants, PATIENCE, 10 * time_limit).values():
            yield {"problem": f"graver-{_PARTITIONS}"} | row
