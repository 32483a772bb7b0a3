"""Irreducible solutions over a whole group, the vertices among them, and streams."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import GirrError
from ..groups.group import parse_group
from ..rationals import whole_number
from .arguments import spelled, threads_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..irreducibles.job import Counts, Job
    from ..irreducibles.output import Step
    from ..stream.header import Section


def _job(group: int | str, max_norm: int | None, support: Iterable[int] | None) -> Job:
    from ..irreducibles.job import Job

    parsed = parse_group(spelled(group, "the group"))
    norm = None if max_norm is None else whole_number(max_norm, "max_norm")
    if support is None:
        return Job(parsed, norm)
    if not isinstance(support, Iterable):
        raise GirrError(f"the support must be a list of elements, not {support!r:.40}")
    return Job(parsed, norm, parsed.support(spelled(g, "an element") for g in support))


def _steps(job: Job, jobs: int | None, write: bool) -> Iterator[Step | None]:
    from ..irreducibles import search
    from ..runs.run import Run

    return search.steps(job, Run(threads_of(jobs)), write)


def _section(job: Job, jobs: int | None) -> Section:
    from ..irreducibles import search
    from ..stream.header import Section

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
    from ..irreducibles.search import total

    return total(_steps(_job(group, max_norm, support), jobs, write=False))


def representatives(
    group: int | str, *, max_norm: int | None = None, jobs: int | None = None
) -> Iterator[NDArray[Any]]:
    """The greatest vector of each orbit of homogeneous solutions, in batches of rows.

    >>> sorted(row for batch in representatives(3) for row in batch.tolist())
    [[1, 1], [3, 0]]
    """
    from ..stream.export import vectors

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
    from ..irreducibles.inhomogeneous import inhomogeneous
    from ..irreducibles.orbits import expand
    from ..stream.export import vectors
    from ..stream.filters import filtered

    job = _job(group, max_norm, support)
    if not (side := job.group.element(spelled(rhs, "rhs"))):
        return vectors(expand(_section(job, jobs)))
    # The search must hold the element that closes these solutions.
    wider = None if job.support is None else [*job.support, job.group.negative(side)]
    longer = job.max_norm and job.max_norm + 1
    section = inhomogeneous(_section(_job(group, longer, wider), jobs), side)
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
    from ..corner.vertices import require_searchable, searched
    from ..runs.run import Run
    from ..runs.turns import batches

    parsed = parse_group(spelled(group, "the group"))
    require_searchable(parsed, target := parsed.element(spelled(rhs, "rhs")))
    found, width = batches(searched(parsed, target, Run(threads_of(jobs)))), parsed.order - 1
    return ((rows[:, :width], rows[:, width:]) for rows in found)


def read(path: str | Path) -> Iterator[NDArray[Any]]:
    """The vectors of a stream file, in batches of rows. Damage raises `StreamError`."""
    from ..stream.export import vectors
    from ..stream.reader import read_sections

    return (rows for section in read_sections([path]) for rows in vectors(section))
