"""Eight equality knapsacks that have no solution, and on which branch and bound is slow.

The instances are those of K. Aardal and A. K. Lenstra, "Hard equality constrained integer
knapsacks", Mathematics of Operations Research 29(3), 724-738, 2004, with the coefficients as
LattE (latte-int/latte) lists them. Each right-hand side is the Frobenius number of its
coefficients: the largest integer that is no nonnegative integer combination of them.
"""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..files import atomic_output
from .cuts import cuts
from .report import Measurement


class Knapsack(NamedTuple):
    name: str
    coefficients: tuple[int, ...]
    frobenius_number: int

    def lp_text(self) -> str:
        variables = [f"x{j}" for j in range(1, len(self.coefficients) + 1)]
        terms = [f"{a} {x}" for a, x in zip(self.coefficients, variables, strict=True)]
        return (
            f"\\ {self.name} of Aardal and Lenstra (2004), at its Frobenius number: infeasible.\n"
            "Minimize\n"
            f" obj: {' + '.join(variables)}\n"
            "Subject To\n"
            f" knapsack: {' + '.join(terms)} = {self.frobenius_number}\n"
            "General\n"
            f" {' '.join(variables)}\n"
            "End\n"
        )


KNAPSACKS = (
    Knapsack("cuww1", (12223, 12224, 36674, 61119, 85569), 89643481),
    Knapsack("cuww2", (12228, 36679, 36682, 48908, 61139, 73365), 89716838),
    Knapsack("cuww3", (12137, 24269, 36405, 36407, 48545, 60683), 58925134),
    Knapsack("cuww4", (13211, 13212, 39638, 52844, 66060, 79268, 92482), 104723595),
    Knapsack("cuww5", (13429, 26850, 26855, 40280, 40281, 53711, 53714, 67141), 45094583),
    Knapsack("prob1", (25067, 49300, 49717, 62124, 87608, 88025, 113673, 119169), 33367335),
    Knapsack("prob2", (11948, 23330, 30635, 44197, 92754, 123389, 136951, 140745), 14215206),
    Knapsack("prob3", (39559, 61679, 79625, 99658, 133404, 137071, 159757, 173977), 58424799),
)


def write_models(folder: Path) -> None:
    """Write NAME.lp for each knapsack. The folder is made if it is missing."""
    folder.mkdir(parents=True, exist_ok=True)
    for knapsack in KNAPSACKS:
        with atomic_output(folder / f"{knapsack.name}.lp") as file:
            file.write(knapsack.lp_text().encode())


def frobenius(
    path: str | None, time_limit: float, families: Sequence[str]
) -> Iterator[Measurement]:
    """The cuts experiment on the eight knapsacks. The folder `path` gets a copy of their files."""
    if path is not None:
        write_models(Path(path))
    # A folder of our own, since `path` may hold other models.
    with tempfile.TemporaryDirectory() as folder:
        write_models(Path(folder))
        yield from cuts(folder, time_limit, families, None)
