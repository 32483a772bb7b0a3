"""Where the cutting-plane loop stands. Imports nothing heavy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING

from ..errors import GirrError

if TYPE_CHECKING:
    from .cut import Cut

DEFAULT_FAMILIES = ("rows", "coefficients", "mixed", "gomory", "splits", "tableau", "objective")
FAMILIES = (*DEFAULT_FAMILIES, "pairs")
# Before and inside a search. The solvers have mixed-integer cuts of their own.
SEARCH_FAMILIES = ("rows", "coefficients", "tableau")
SOLVERS = ("highs", "scip")
NO_SOLUTION = ("infeasible", "lp_infeasible")
NO_OPTIMUM = (*NO_SOLUTION, "lp_unbounded")


def require_families(names: Sequence[str]) -> None:
    if unknown := sorted(set(names) - set(FAMILIES)):
        raise GirrError(f"--families takes {', '.join(FAMILIES)}, not {unknown[0]}")


@dataclass(frozen=True)
class Progress:
    status: str | None = None
    round: int = 0
    lp_bound: float | None = None
    bound: float | None = None
    cuts: tuple["Cut", ...] = ()
    left_out: dict[str, str] = field(default_factory=dict)
    # The best integer point so far, checked against the model, and its objective value.
    point: Sequence[Fraction] | None = None
    objective: Fraction | None = None
    nodes: int | None = None  # of the solver's search, once that has begun
    solver: str | None = "highs"  # whose floating-point word the bound is; None if it is exact

    @property
    def grace(self) -> float:
        """A solver that is told to stop needs a moment to hand in its last point and bound."""
        return 0.0 if self.nodes is None else 2.0

    def ended(self, status: str) -> "Progress":
        return replace(self, status=status)


Report = Callable[[Progress], None]
