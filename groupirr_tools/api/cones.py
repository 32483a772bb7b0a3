"""Rays, facets, and the Hilbert basis of a cone that is given by generators."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from ..errors import GirrError
from ..rationals import scaled, whole_number
from .arguments import Bounds, run_of
from .request import whole

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..inputs.generators import Generators
    from ..inputs.system import System
    from ..runs.run import Run


def _generators(points: Any, rays: Any, lines: Any) -> tuple[int, Generators]:
    """With the length of their vectors."""
    from ..inputs.arrays import listed
    from ..inputs.generators import Generators

    def row(vector: Any, level: int) -> list[int]:
        entries = listed(vector, "a generator")
        exact = [a if isinstance(a, Fraction) else whole_number(a, "an entry") for a in entries]
        return scaled(list(map(Fraction, [*exact, level])))[0]

    def rows(vectors: Any, level: int) -> list[list[int]]:
        return [row(vector, level) for vector in listed(vectors, "the generators")]

    generators = Generators(rows(points, 1) + rows(rays, 0), rows(lines, 0))
    if len(widths := {len(vector) - 1 for part in generators for vector in part}) != 1:
        raise GirrError("there must be a generator, and all must have the same length")
    return widths.pop(), generators


def _parts(
    system: System, generators: Generators | None, run: Run, wants_rays: bool
) -> dict[str, NDArray[Any]]:
    from ..inputs.generators import described
    from ..inputs.polyhedra import side_of
    from ..polyhedra.polyhedron import Polyhedron

    describe = partial(described, run=run)
    return Polyhedron(side_of(system, generators, describe), describe).side(wants_rays).parts()


def rays(
    matrix: Any,
    rhs: Any = None,
    *,
    senses: Any = None,
    lower: Bounds | None = None,
    upper: Bounds | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
) -> dict[str, NDArray[Any]]:
    """The parts "ray", "vertex" and "line" of the real solutions of matrix . x = rhs, x >= 0.

    The arguments are those of `solve`. A vertex ends in its denominator. A cone lists no vertex,
    and an empty polyhedron nothing at all.

    >>> rays([[1, 2, -3]])["ray"].tolist()
    [[0, 3, 2], [3, 0, 1]]
    """
    from ..inputs.arrays import problem_of

    run = run_of(jobs, time_limit)
    statement, system = problem_of(matrix, rhs, None, senses, lower, upper, False, None)
    return _parts(system, statement.generators, run, wants_rays=True)


def facets(
    points: Any = (),
    rays: Any = (),
    lines: Any = (),
    *,
    time_limit: float | None = None,
    jobs: int | None = None,
) -> dict[str, NDArray[Any]]:
    """The parts "facet" and "equation" of what these generate. Without a point, that is a cone.

    A row (a, c) stands for a . x + c >= 0, or = 0. The entries given may be `Fraction`s.

    >>> facets([[0, 0], [2, 0], [0, 3]])["facet"].tolist()
    [[-3, -2, 6], [0, 1, 0], [1, 0, 0]]
    """
    from ..inputs.system import System, Unknown, numbered

    run, (width, generators) = run_of(jobs, time_limit), _generators(points, rays, lines)
    space = System([Unknown(unknown.name, None) for unknown in numbered(width)], [])
    return _parts(space, generators, run, wants_rays=False)


def cone_hilbert_basis(
    rays: Any, *, time_limit: float | None = None, jobs: int | None = None
) -> NDArray[Any]:
    """The Hilbert basis of the integer points in the cone of these rays, with one in each row.

    If the cone holds lines, a basis of them comes last, with both signs.

    >>> sorted(cone_hilbert_basis([[1, 0], [1, 2]]).tolist())
    [[1, 0], [1, 1], [1, 2]]
    """
    import numpy as np

    from ..inputs.statement import Statement
    from ..inputs.system import Unknown, numbered
    from ..optimise.answers import Answers
    from ..systems.question import HOM, Question

    run, (width, generators) = run_of(jobs, time_limit), _generators((), rays, ())
    unknowns = [Unknown(unknown.name, None) for unknown in numbered(width)]
    statement = Statement(unknowns, [], has_ranges=True, generators=generators)
    solver = Answers(statement.with_facets(run).system(), Question((HOM,)), run=run)
    free = whole(solver, "free")
    return np.concatenate([whole(solver, "hom"), free, -free])
