"""Minimal Markov bases and reduced Gröbner bases, from a generating set. Imports nothing heavy."""

import math
from collections.abc import Callable, Generator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import PastMachineWords
from ..inputs.system import System
from ..lattices.plain import Vector
from ..lattices.steps import OutOfSteps, Steps
from .lattice import Lattice
from .orders import well_ordering
from .plain import PlainEngine
from .projection import Projection, limits_on
from .task import Engine, Limit, Task

if TYPE_CHECKING:
    from ..runs.run import Run

SMALL = 300_000  # steps of plain Python, which take a fifth as long as loading the kernels


class Job(NamedTuple):
    """Without `costs` it asks for a Markov basis, and else for a Gröbner basis."""

    system: System
    costs: Sequence[Sequence[int]] | None = None
    limits: Sequence[Limit] = ()


class Basis(NamedTuple):
    vectors: Any  # a list of tuples, or an array
    free: list[Vector]  # a basis of the moves that change only free columns


def _markov(
    lattice: Lattice, projection: Projection, engine: Engine, job: Job
) -> Generator[Any, None, Any]:
    """The graded part keeps the vectors that those of lower degree and earlier ones do not join."""
    columns, grading = projection.columns, lattice.partition.grading
    vectors = projection.vectors
    if columns:
        degrees, limits = [grading[j] for j in columns], limits_on(job.limits, columns)
        task = Task(
            0, degrees, [True] * len(columns), limits, "dropping needless moves", minimal=True
        )
        vectors = yield from engine.completed(vectors, task)
    unbounded = lattice.unbounded_moves(projection.hidden)
    return engine.joined(projection.whole(vectors, columns), unbounded, lattice.width)


def _groebner(
    lattice: Lattice, projection: Projection, engine: Engine, costs: list[Sequence[int]], job: Job
) -> Generator[Any, None, Any]:
    """Ties go to the point with more in the first column that differs, bounded columns first."""
    columns, grading = [*lattice.bounded, *lattice.unbounded], lattice.partition.grading
    vectors = projection.whole(projection.vectors, projection.columns)
    vectors = engine.joined(vectors, lattice.unbounded_moves(projection.hidden), lattice.width)
    if not columns:
        return vectors
    projection.add_pivots(lattice.unbounded)
    gains = [[-a for a in cost] for cost in costs]
    vectors = engine.mapped(vectors, list(range(lattice.width)), gains, 1, columns)
    degrees, graded = [grading.get(j, 1) for j in columns], [j in grading for j in columns]
    task = Task(
        len(costs),
        degrees,
        graded,
        limits_on(job.limits, columns),
        "the Gröbner basis",
        reduced=True,
    )
    vectors = yield from engine.completed(vectors, task)
    return projection.whole(vectors, [-1] * len(costs) + columns)


def _where_it_moves(lattice: Lattice, limit: Limit) -> Limit:
    """A limit waits for all columns that it weighs, and one that is always 0 is never taken."""
    weights = [a * any(v[j] for v in lattice.basis) for j, a in enumerate(limit.weights)]
    return Limit(weights, limit.most)


def _work(job: Job, lattice: Lattice, engine: Engine, steps: Steps) -> Generator[Any, None, Basis]:
    costs = None if job.costs is None else well_ordering(lattice, job.costs, steps)
    job = job._replace(limits=[_where_it_moves(lattice, limit) for limit in job.limits])
    projection = Projection(lattice, engine, job.limits, steps)
    yield from projection.generate()
    if costs is None:
        vectors = yield from _markov(lattice, projection, engine, job)
    else:
        vectors = yield from _groebner(lattice, projection, engine, costs, job)
    return Basis(engine.in_order(vectors, positive=costs is None), lattice.free_basis)


def _in_plain_python(job: Job, lattice: Lattice, steps: Steps) -> Basis:
    try:
        next(_work(job, lattice, PlainEngine(steps), steps))
    except StopIteration as end:
        return end.value
    raise AssertionError("the plain engine takes no turns")


def basis_of(
    job: Job,
    threads: int = 1,
    progress: Callable[[str], None] | None = None,
    run: "Run | None" = None,
    small: int = SMALL,
) -> Basis:
    """A `run` takes the place of `threads`."""
    endless = Steps(math.inf)
    lattice = Lattice(job.system, endless)
    try:
        steps = Steps(small - 20 * len(lattice.basis) ** 2 * lattice.width)
        steps.spend(0)  # a lattice of high rank would only waste the attempt
        return _in_plain_python(job, lattice, steps)
    except OutOfSteps:
        pass
    from ..runs.run import Run
    from .compiled.engine import CompiledEngine

    used = run or Run(threads)
    engine = CompiledEngine(used, [lattice.basis, lattice.columns, job.costs, job.limits])
    try:
        return used.finished(_work(job, lattice, engine, endless), progress)
    except PastMachineWords:
        return _in_plain_python(job, lattice, endless)
