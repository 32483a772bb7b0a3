"""The families of cuts. Each is built once for a model, and then asked at each LP optimum."""

from collections.abc import Sequence

from ..subject import Subject
from .base import Family
from .binary_rows import BinaryRows
from .coefficients import Coefficients
from .gomory import Gomory
from .mixed_rows import MixedRows
from .pairs import Pairs
from .roundings import Roundings
from .single_rows import SingleRows
from .splits import Splits
from .tableau import Tableau

BY_NAME: dict[str, list[type[Family]]] = {
    "rows": [BinaryRows, SingleRows],
    "coefficients": [Coefficients],
    "mixed": [MixedRows],
    "gomory": [Gomory],
    "splits": [Splits],
    "tableau": [Tableau],
    "pairs": [Pairs],
    "objective": [],  # see `ObjectiveRounding`
}


def build(subject: Subject, names: Sequence[str]) -> list[Family]:
    chosen = (kind(subject) for name in dict.fromkeys(names) for kind in BY_NAME[name])
    return [Roundings(subject), *chosen]
