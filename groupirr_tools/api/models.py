"""Cuts, augmentation and lifting for integer programs."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import GirrError
from ..rationals import whole_number
from .arguments import Number, Point, seconds_of, spelled

if TYPE_CHECKING:
    from ..models.model import Model


def _model(model: Any, literal: bool) -> Model:
    from ..models.files.reading import read_model
    from ..models.from_doubles import model_of_highs

    if isinstance(model, str | Path):
        return read_model(model, literal)
    if not hasattr(model, "getLp"):
        raise GirrError("the model must be a file's path or a highspy.Highs")
    return model_of_highs(model, literal)


def _families(names: str | Sequence[str] | None) -> Sequence[str] | None:
    from ..cuts.progress import require_families

    names = names.split(",") if isinstance(names, str) else names
    require_families(names or ())
    return names


@dataclass(frozen=True)
class Cuts:
    """`status` is as in girr-cut. Each of `rows` says coefficients . x <= rhs, by variable name.

    `records` are the same cuts with their proofs, as girr-check reads them from jsonl.
    """

    status: str
    lp_bound: float | None
    bound: float | None
    rows: list[tuple[dict[str, Fraction], Fraction]] = field(repr=False)
    records: list[dict[str, Any]] = field(repr=False)
    names: list[str] = field(repr=False)
    _allowances: dict[int, Fraction] = field(default_factory=dict, repr=False)  # by row

    def add_to(self, highs: Any) -> None:
        """Append the cuts to a `highspy.Highs` that holds the same model.

        Rows of rounded numbers are widened as in the model that girr-cut writes.
        """
        if highs.getNumCol() != len(self.names):
            raise GirrError(
                f"the cuts are for {len(self.names)} variables, not {highs.getNumCol()}"
            )
        for i, spare in self._allowances.items():
            _, lower, upper, _ = highs.getRow(i)
            highs.changeRowBounds(i, lower - float(spare), upper + float(spare))
        column = {name: j for j, name in enumerate(self.names)}
        for terms, rhs in self.rows:
            columns, values = [column[name] for name in terms], list(map(float, terms.values()))
            highs.addRow(-float("inf"), float(rhs), len(terms), columns, values)


def cuts(
    model: Any,
    *,
    families: str | Sequence[str] | None = None,
    time_limit: float = 60.0,
    literal: bool = False,
) -> Cuts:
    """The rounds of girr-cut on an LP or MPS file, or on a `highspy.Highs`, which stays as is."""
    from ..cuts.progress import DEFAULT_FAMILIES
    from ..cuts.results import Results
    from ..cuts.rounds import cutting_planes
    from ..lp.highs import apart
    from ..models.tolerance import allowances_beside_cuts

    deadline = time.monotonic() + seconds_of(time_limit)
    chosen = _families(families) or DEFAULT_FAMILIES
    exact = _model(model, literal)
    [last] = deque(apart(cutting_planes(exact, chosen, deadline)), maxlen=1)
    results, names = Results(exact, last.cuts), exact.names
    added = results.stronger_model().rows[len(exact.rows) :]
    spare = allowances_beside_cuts(exact, set(exact.rounded)) if added else {}
    rows = [({names[j]: a for j, a in r.terms.items()}, r.upper or Fraction(0)) for r in added]
    records = list(results.records())
    return Cuts(str(last.status), last.lp_bound, last.bound, rows, records, names, spare)


def add_separator(
    scip: Any, *, families: str | Sequence[str] | None = None, literal: bool = False
) -> Any:
    """Add our cuts to a `pyscipopt.Model`, before it is solved. Returns the separator.

    Its `cuts` are those that SCIP was given, `seconds` its time, and `error` what stopped it.
    """
    from ..optimise.scip_model import from_scip
    from ..optimise.scip_separator import ScipSeparator

    separator: ScipSeparator = ScipSeparator(
        lambda deadline: from_scip(separator.model, literal, deadline), _families(families)
    )
    separator.include_in(scip)
    return separator


@dataclass(frozen=True)
class Augmentation:
    """`status` is as in girr-augment. Each of `steps` is a vector and the objective after it."""

    status: str
    objective: Fraction
    point: dict[str, int]
    steps: list[tuple[dict[str, int], Fraction]] = field(repr=False)
    ray: dict[str, int] | None = None


def augment(
    model: Any,
    point: Point,
    *,
    time_limit: float = 60.0,
    max_columns: int | None = None,
    literal: bool = False,
    method: str = "branch",
) -> Augmentation:
    """As girr-augment, from a point of an all-integer model: a file, or a `highspy.Highs`."""
    from ..lp.highs import apart
    from ..models.arguments import parse_point
    from ..models.tolerance import widened
    from ..optimise.augment import driver
    from ..optimise.augment.improvement import MAX_COLUMNS

    deadline = time.monotonic() + seconds_of(time_limit)
    exact = widened(_model(model, literal), strict=True)
    start = parse_point(point, exact)
    most = whole_number(max_columns or MAX_COLUMNS, "max_columns")
    *steps, last = apart(driver.augment(exact, start, method, deadline, most))
    names = exact.names
    vectors = [{names[j]: a for j, a in step.vector.items()} for step in [*steps, last]]
    taken = [(vector, step.objective) for vector, step in zip(vectors, steps, strict=False)]
    reached = dict(zip(names, last.point, strict=True))
    return Augmentation(str(last.status), last.objective, reached, taken, vectors[-1] or None)


@dataclass(frozen=True)
class Lifting:
    """`status` is "lifted", "empty" or "unbounded". `record` is the result as jsonl shows it."""

    status: str
    coefficients: dict[str, Fraction]
    rhs: Fraction | None
    objective: Fraction | None
    cuts_off: bool
    record: dict[str, Any] = field(repr=False)


def _lifting(record: dict[str, Any]) -> Lifting:
    coefficients = {name: Fraction(a) for name, a in record.get("coefficients", {}).items()}
    rhs, objective = (Fraction(record[k]) if k in record else None for k in ("rhs", "objective"))
    cuts_off = record.get("cuts_off", False)
    return Lifting(record["status"], coefficients, rhs, objective, cuts_off, record)


def lift(
    model: str | Path,
    point: Point,
    inequality: str,
    modulus: int | str | Sequence[int],
    *,
    weights: Sequence[Sequence[Number]] = (),
    cut_off: Sequence[Point] = (),
    subspace: Sequence[str] | None = None,
    rows: Sequence[str] | None = None,
    gub: bool = False,
    method: str = "group",
    time_limit: float = 10.0,
    literal: bool = False,
) -> list[Lifting]:
    """Algorithm 16 on an LP or MPS file: one result for each weight vector and point to cut off.

    A printed double is read as the fraction that it rounds, unless `literal` is set.
    """
    from ..lifting.moduli import Settings, lift_model
    from ..lifting.problem import LiftingProblem
    from ..lp.highs import apart
    from ..models.files.reading import read_model
    from ..models.tolerance import widened

    problem = LiftingProblem.of(widened(read_model(model, literal)), point, inequality, subspace)
    if isinstance(modulus, Iterable) and not isinstance(modulus, str):
        modulus = ",".join(str(spelled(d, "a modulus")) for d in modulus)
    moduli = str(spelled(modulus, "the modulus"))
    settings = Settings(moduli, rows, gub, method, seconds_of(time_limit))

    def results() -> Iterator[dict[str, Any]]:
        yield from lift_model(problem, problem.aims(weights, cut_off), settings)

    return [_lifting(result | problem.model.reading()) for result in apart(results())]
