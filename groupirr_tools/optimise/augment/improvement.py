"""What both methods of girr-augment take and report. Imports nothing heavy."""

from fractions import Fraction
from typing import NamedTuple

from ...errors import GirrError
from ...models.model import Model

MAX_COLUMNS = 100_000
METHODS = ("branch", "tableau")
# Those by which the method "branch" may split a box.
USUAL_RELAXATIONS = ("row", "modulo")
RELAXATIONS = (*USUAL_RELAXATIONS, "corner")


class Improvement(NamedTuple):
    """An augmenting vector and where it leads. With a status it is the end, and may hold a ray."""

    point: list[int]
    objective: Fraction
    vector: dict[int, int]
    status: str | None = None
    columns: int = 0  # that have been looked at
    trace: str = ""  # if set, the point has not moved, and this says what was done instead

    @property
    def grace(self) -> float:
        return 0.0

    def ended(self, status: str) -> "Improvement":
        return self._replace(vector={}, status=status, trace="")


def require_all_integer(model: Model) -> None:
    for variable in model.variables:
        if not variable.integer:
            raise GirrError(f"{variable.name} is continuous, and every variable must be integer")
