"""The families of cuts. Each is built once for a model, and then asked at each LP optimum."""

from collections.abc import Sequence

from .family import Family
from .group.coefficients import Coefficients
from .group.pairs import Pairs
from .group.single_rows import SingleRows
from .group.tableau import TableauCongruences
from .knapsack.binary_rows import BinaryRows
from .mixed.roundings import Roundings
from .mixed.row_sums import RowSums
from .mixed.splits import Splits
from .mixed.tableau_rows import TableauRows
from .problem import CutProblem

BY_NAME: dict[str, list[type[Family]]] = {
    "rows": [BinaryRows, SingleRows],
    "coefficients": [Coefficients],
    "mixed": [RowSums],
    "gomory": [TableauRows],
    "splits": [Splits],
    "tableau": [TableauCongruences],
    "pairs": [Pairs],
    "objective": [],  # see `ObjectiveRounding`
}


def build(problem: CutProblem, names: Sequence[str]) -> list[Family]:
    chosen = (kind(problem) for name in dict.fromkeys(names) for kind in BY_NAME[name])
    return [Roundings(problem), *chosen]
