"""Where the cutting-plane loop stands. Imports nothing heavy."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .cut import Cut

DEFAULT_FAMILIES = ("rows", "coefficients", "mixed", "gomory", "splits", "tableau", "objective")
FAMILIES = (*DEFAULT_FAMILIES, "pairs")


@dataclass(frozen=True)
class State:
    status: str | None = None
    round: int = 0
    lp_bound: float | None = None
    bound: float | None = None
    cuts: tuple["Cut", ...] = ()
    left_out: dict[str, str] = field(default_factory=dict)
