"""A cut with its proof, and its forms as a row of a model and as a record."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..array_types import Floats, Integers
from ..models.files.written_numbers import is_misread
from ..models.model import Row
from ..models.sparse import SparseRows

MAX_CUT_COEFFICIENT = 1 << 26  # eight digits, which every solver reads without loss
MAX_RHS = 10**15
MIN_EFFICACY = 1e-5
_LARGEST_WRITTEN = 10_000  # a row is divided by a power of ten to stay below this
_serial = itertools.count()


class Derivation(NamedTuple):
    """The proof of a cut from a sum of rows. `mixed.proof` explains it."""

    rows: "Sequence[str | Cut]"  # the model's by name, and earlier cuts
    multipliers: Sequence[int]
    modulus: int | None
    upper_variables: Integers
    upper_rows: "Sequence[str | Cut]"
    scale: Fraction

    def record(self, names: Sequence[str], name_of: "Callable[[str | Cut], str]") -> dict[str, Any]:
        rows = {name_of(row): str(m) for row, m in zip(self.rows, self.multipliers, strict=True)}
        proof: dict[str, Any] = {"rows": rows, "scale": str(self.scale)}
        if self.modulus:
            proof["modulus"] = str(self.modulus)
            proof["upper"] = [names[j] for j in self.upper_variables.tolist()]
            proof["upper_rows"] = list(map(name_of, self.upper_rows))
        return {"sum": proof}


@dataclass(eq=False, slots=True)
class Cut:
    """values . x[columns] <= rhs, in integers."""

    columns: NDArray[np.int32]
    values: NDArray[np.int32]
    rhs: int
    proof: dict[str, Any] | Derivation
    number: int = field(default_factory=_serial.__next__)  # greater than those that it builds on

    @classmethod
    def of(cls, terms: Mapping[int, int], rhs: int, proof: dict[str, Any]) -> "Cut":
        columns, values = np.array([list(terms), list(terms.values())], np.int32)
        return cls(columns, values, rhs, proof)

    @property
    def key(self) -> tuple[bytes, bytes, int]:
        return self.columns.tobytes(), self.values.tobytes(), self.rhs

    @property
    def premises(self) -> list["Cut"]:
        rows = self.proof.rows if isinstance(self.proof, Derivation) else ()
        return [row for row in rows if isinstance(row, Cut)]

    def efficacy(self, point: Floats) -> float:
        """How far the point lies beyond the cut."""
        values = self.values.astype(float)
        return float(values @ point[self.columns] - self.rhs) / (math.sqrt(values @ values) or 1.0)

    def exact_row(self, name: str = "", divisor: int = 1, spare: int = 0) -> Row:
        pairs = zip(self.columns.tolist(), self.values.tolist(), strict=True)
        terms = {j: Fraction(a, divisor) for j, a in pairs}
        return Row(name, terms, upper=Fraction(self.rhs + spare, divisor))

    def row(self, name: str) -> Row:
        """The row for a file. Its numbers are moderate, as a solver's tolerances are absolute."""
        divisor, spare = 1, 0
        while int(np.abs(self.values).max(initial=0)) > _LARGEST_WRITTEN * divisor:
            divisor *= 10
        while is_misread(Fraction(self.rhs + spare, divisor)):
            spare += 1
        return self.exact_row(name, divisor, spare)

    def record(self, names: Sequence[str], name_of: "Callable[[str | Cut], str]") -> dict[str, Any]:
        named = map(names.__getitem__, self.columns.tolist())
        coefficients = dict(zip(named, map(str, self.values.tolist()), strict=True))
        proof = self.proof if isinstance(self.proof, dict) else self.proof.record(names, name_of)
        return {"name": name_of(self), "coefficients": coefficients, "rhs": str(self.rhs)} | proof


class Candidate(NamedTuple):
    """A cut in floating point. A proof costs more than finding it, so only chosen ones get one."""

    columns: NDArray[Any]
    values: NDArray[Any]
    rhs: float
    prove: Callable[[], Cut | None]
    proved: bool = False

    @classmethod
    def of(cls, cut: Cut) -> "Candidate":
        return cls(cut.columns, cut.values, cut.rhs, lambda: cut, True)


def stacked(cuts: Iterable[Cut | Candidate]) -> SparseRows:
    cuts = list(cuts)
    return SparseRows(
        np.cumsum([0, *(len(cut.columns) for cut in cuts)]),
        np.concatenate([np.zeros(0, np.int64), *(cut.columns for cut in cuts)]),
        np.concatenate([np.zeros(0), *(cut.values for cut in cuts)]),
        np.full(len(cuts), -np.inf),
        np.array([cut.rhs for cut in cuts], float),
    )
