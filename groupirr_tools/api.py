"""The Python API. It imports lazily, so that `--help` does not wait for numpy or numba."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import GirrError
from .groups.group import parse_group
from .rationals import whole_number

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from .irreducibles.job import Counts, Job
    from .irreducibles.search import PartialResult
    from .models.model import Model
    from .stream.header import Section
    from .systems.solver import Solver

Number = int | float | str | Fraction
Bounds = int | float | Sequence[int | float | None]
Point = str | Mapping[str, Number] | Sequence[Number]


def _spelled(value: Any, what: str) -> int | str:
    """A number as an integer. Anything else is left to the parsers, as text."""
    return whole_number(value, what) if isinstance(value, Real) else str(value)


def _seconds(time_limit: Any) -> float:
    if not isinstance(time_limit, Real) or math.isnan(time_limit):
        raise GirrError(f"time_limit must be a number of seconds, not {time_limit!r:.40}")
    return float(time_limit)


def _job(group: int | str, max_norm: int | None, support: Iterable[int] | None) -> Job:
    from .irreducibles.job import Job

    parsed = parse_group(_spelled(group, "the group"))
    norm = None if max_norm is None else whole_number(max_norm, "max_norm")
    if support is None:
        return Job(parsed, norm)
    if not isinstance(support, Iterable):
        raise GirrError(f"the support must be a list of elements, not {support!r:.40}")
    return Job(parsed, norm, parsed.support(_spelled(g, "an element") for g in support))


def _threads(jobs: int | None) -> int:
    from .parallel import usable_cores

    threads = usable_cores() if jobs is None else whole_number(jobs, "jobs")
    if threads < 1:
        raise GirrError(f"jobs must be at least 1, not {jobs}")
    return threads


def _steps(job: Job, jobs: int | None, write: bool) -> Iterator[PartialResult]:
    from .irreducibles import search

    return search.on_threads(_threads(jobs))(job, search.units(job), write)


def _section(job: Job, jobs: int | None) -> Section:
    from .irreducibles import search
    from .stream.header import Section

    return Section(job.header(), search.batches(_steps(job, jobs, write=True)))


def count(
    group: int | str,
    *,
    max_norm: int | None = None,
    support: Iterable[int] | None = None,
    jobs: int | None = None,
) -> Counts:
    """Count the homogeneous irreducible solutions, their orbits, and what Algorithm 7 gives.

    >>> count(12)
    Counts(orbits=107, solutions=366, inhomogeneous=1079)
    """
    from .irreducibles.search import total

    return total(_steps(_job(group, max_norm, support), jobs, write=False))


def representatives(
    group: int | str, *, max_norm: int | None = None, jobs: int | None = None
) -> Iterator[NDArray[Any]]:
    """The greatest vector of each orbit of homogeneous solutions, in batches of rows.

    >>> sorted(row for batch in representatives(3) for row in batch.tolist())
    [[1, 1], [3, 0]]
    """
    from .stream.export import vectors

    return vectors(_section(_job(group, max_norm, None), jobs))


def solutions(
    group: int | str,
    rhs: int = 0,
    *,
    max_norm: int | None = None,
    support: Iterable[int] | None = None,
    jobs: int | None = None,
) -> Iterator[NDArray[Any]]:
    """Every irreducible solution with this right-hand side (Definition 1), in batches of rows.

    >>> sorted(row for batch in solutions(3, rhs=2) for row in batch.tolist())
    [[0, 1], [2, 0]]
    """
    from .irreducibles.inhomogeneous import inhomogeneous
    from .irreducibles.orbits import expand
    from .stream.export import vectors
    from .stream.filters import filtered

    job = _job(group, max_norm, support)
    if not (side := job.group.element(_spelled(rhs, "rhs"))):
        return vectors(expand(_section(job, jobs)))
    # The search must hold the element that closes these solutions.
    wider = None if job.support is None else [*job.support, job.group.negative(side)]
    section = inhomogeneous(
        _section(_job(group, job.max_norm and job.max_norm + 1, wider), jobs), side
    )
    if job.support is not None:
        section = filtered(section, None, None, [str(g) for g in job.support])
    return vectors(section)


def vertices(
    group: int | str, rhs: int | str, *, jobs: int | None = None
) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
    """The vertices of the corner polyhedron on all nonzero elements, in batches (x, costs).

    Each row of x is the only solution of least cost, for the same row of costs.

    >>> sorted(row for x, costs in vertices(4, 3) for row in x.tolist())
    [[0, 0, 1], [1, 1, 0], [3, 0, 0]]
    """
    from .corner.vertices import require_searchable, searched
    from .runs.run import Run
    from .runs.turns import batches

    parsed = parse_group(_spelled(group, "the group"))
    require_searchable(parsed, target := parsed.element(_spelled(rhs, "rhs")))
    found, width = batches(searched(parsed, target, Run(_threads(jobs)))), parsed.order - 1
    return ((rows[:, :width], rows[:, width:]) for rows in found)


def read(path: str | Path) -> Iterator[NDArray[Any]]:
    """The vectors of a stream file, in batches of rows. Damage raises `StreamError`."""
    from .stream.export import vectors
    from .stream.reader import read_sections

    return (rows for section in read_sections([path]) for rows in vectors(section))


def _batches(solver: Solver, part: str) -> Iterator[NDArray[Any]]:
    for rows in solver.rows(part):
        yield rows if rows.dtype == object else rows.astype("int64", copy=False)


class Parts(Iterator[tuple[str, "NDArray[Any]"]]):
    """An iterator of batches. `dict` prefers its `keys` and indexing, which give whole parts."""

    def __init__(self, new_solver: Callable[[], Solver]) -> None:
        solver = new_solver()
        self._new_solver, self._names = new_solver, solver.parts
        self._indexed: Solver | None = None
        self._pairs = ((part, rows) for part in solver.parts for rows in _batches(solver, part))

    def __next__(self) -> tuple[str, NDArray[Any]]:
        return next(self._pairs)

    def close(self) -> None:
        self._pairs.close()

    def keys(self) -> list[str]:
        return list(self._names)

    def __contains__(self, part: object) -> bool:
        return part in self._names

    def __getitem__(self, part: str) -> NDArray[Any]:
        import numpy as np

        if part not in self:
            raise KeyError(part)
        # It has its own search, since the iteration may be under way, and keeps no batch.
        self._indexed = self._indexed or self._new_solver()
        empty = np.empty((0, self._indexed.system.width), np.int64)
        return np.concatenate([empty, *_batches(self._indexed, part)])


def solve(
    matrix: Sequence[Sequence[int]] | str | Path | Sequence[str | Path],
    rhs: Sequence[int] | None = None,
    moduli: Sequence[int | None] | None = None,
    *,
    upper: Bounds | None = None,
    lower: Bounds | None = None,
    senses: str | Sequence[str] | None = None,
    graver: bool = False,
    jobs: int | None = None,
) -> Parts:
    """The irreducible solutions of matrix . x = rhs (mod moduli), in batches of rows.

    A modulus of 0 or None makes its row an equation, or with `senses` an inequality. Constraints
    as strings, or the path of a file, may take the matrix's place. Each batch is marked with its
    part: "inhom" (C), then "hom" (D), or else "graver"; then "free". `dict` of the result
    has each part as one array.

    >>> [(kind, sorted(rows.tolist())) for kind, rows in solve([[1, 2]], [1], [3])]
    [('inhom', [[0, 2], [1, 0]]), ('hom', [[0, 3], [1, 1], [3, 0]])]
    >>> sorted(row for _, rows in solve("x + 2y = 3z") for row in rows.tolist())
    [[0, 3, 2], [1, 1, 1], [3, 0, 1]]
    """
    from .inputs.arrays import system_of
    from .systems.solver import Solver

    system = system_of(matrix, rhs, moduli, senses, lower, upper, graver)
    threads = _threads(jobs)
    return Parts(lambda: Solver(system, threads=threads))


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


def _model(model: Any, literal: bool) -> Model:
    from .models.files.reading import read_model
    from .models.from_doubles import model_of_highs

    if isinstance(model, str | Path):
        return read_model(model, literal)
    if not hasattr(model, "getLp"):
        raise GirrError("the model must be a file's path or a highspy.Highs")
    return model_of_highs(model, literal)


def _families(names: str | Sequence[str] | None) -> Sequence[str] | None:
    from .cuts.progress import require_families

    names = names.split(",") if isinstance(names, str) else names
    require_families(names or ())
    return names


def cuts(
    model: Any,
    *,
    families: str | Sequence[str] | None = None,
    time_limit: float = 60.0,
    literal: bool = False,
) -> Cuts:
    """The rounds of girr-cut on an LP or MPS file, or on a `highspy.Highs`, which stays as is."""
    from .cuts.progress import DEFAULT_FAMILIES
    from .cuts.results import Results
    from .cuts.rounds import cutting_planes
    from .lp.highs import apart
    from .models.tolerance import allowances_beside_cuts

    deadline, chosen = (
        time.monotonic() + _seconds(time_limit),
        _families(families) or DEFAULT_FAMILIES,
    )
    exact = _model(model, literal)
    [last] = deque(apart(cutting_planes(exact, chosen, deadline)), maxlen=1)
    results, names = Results(exact, last.cuts), exact.names
    added = results.stronger_model().rows[len(exact.rows) :]
    spare = allowances_beside_cuts(exact, set(exact.rounded)) if added else {}
    rows = [({names[j]: a for j, a in r.terms.items()}, r.upper or Fraction(0)) for r in added]
    return Cuts(
        str(last.status), last.lp_bound, last.bound, rows, list(results.records()), names, spare
    )


def add_separator(
    scip: Any, *, families: str | Sequence[str] | None = None, literal: bool = False
) -> Any:
    """Add our cuts to a `pyscipopt.Model`, before it is solved. Returns the separator.

    Its `cuts` are those that SCIP was given, `seconds` its time, and `error` what stopped it.
    """
    from .optimise.scip_model import from_scip
    from .optimise.scip_separator import ScipSeparator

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
    from .lp.highs import apart
    from .models.arguments import parse_point
    from .models.improvement import MAX_COLUMNS
    from .models.tolerance import widened
    from .optimise import augmenting

    deadline, exact = (
        time.monotonic() + _seconds(time_limit),
        widened(_model(model, literal), strict=True),
    )
    *steps, last = apart(
        augmenting.augment(
            exact,
            parse_point(point, exact),
            method,
            deadline,
            whole_number(max_columns or MAX_COLUMNS, "max_columns"),
        )
    )
    names = exact.names
    vectors = [{names[j]: a for j, a in step.vector.items()} for step in [*steps, last]]
    taken = [(vector, step.objective) for vector, step in zip(vectors, steps, strict=False)]
    reached = dict(zip(names, last.point, strict=True))
    return Augmentation(str(last.status), last.objective, reached, taken, vectors[-1] or None)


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
    from .lifting.moduli import Settings, lift_model
    from .lifting.problem import LiftingProblem
    from .lp.highs import apart
    from .models.files.reading import read_model
    from .models.tolerance import widened

    problem = LiftingProblem.of(widened(read_model(model, literal)), point, inequality, subspace)
    if isinstance(modulus, Iterable) and not isinstance(modulus, str):
        modulus = ",".join(str(_spelled(d, "a modulus")) for d in modulus)
    settings = Settings(
        str(_spelled(modulus, "the modulus")), rows, gub, method, _seconds(time_limit)
    )

    def results() -> Iterator[dict[str, Any]]:
        yield from lift_model(problem, problem.aims(weights, cut_off), settings)

    return [_lifting(result | problem.model.reading()) for result in apart(results())]
