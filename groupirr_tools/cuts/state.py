"""Where the cutting-plane loop stands. Imports nothing heavy."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..models.model import Model, unused_name

if TYPE_CHECKING:
    from .proof import Cut

DEFAULT_FAMILIES = ("rows", "coefficients", "tableau")
FAMILIES = (*DEFAULT_FAMILIES, "pairs")


@dataclass(frozen=True)
class State:
    status: str | None = None
    round: int = 0
    lp_bound: float | None = None
    bound: float | None = None
    cuts: tuple["Cut", ...] = ()
    left_out: dict[str, str] = field(default_factory=dict)

    def named(self, model: Model) -> dict[str, "Cut"]:
        taken = {row.name for row in model.rows}
        return {unused_name(f"cut{k}", taken): cut for k, cut in enumerate(self.cuts, 1)}

    def records(self, model: Model) -> list[dict[str, Any]]:
        """The cuts with their proofs."""
        names = model.names
        return [
            cut.record(name, names) | model.reading() for name, cut in self.named(model).items()
        ]
