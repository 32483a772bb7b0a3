"""A system's irreducible solutions as part of the Hilbert basis of one cone.

The cone's last coordinate, the *level*, says how often the right-hand side is used. The method
works in a basis of the lattice that the cone spans, modulo the cone's lines.
"""

from collections.abc import Callable, Generator, Iterator
from functools import cached_property

import numpy as np

from ...array_types import Exact
from ...errors import TooLarge
from ...inputs.system import System
from ...lattices.hermite import echelon, reduced, solution_lattice
from ...lattices.integers import dot, integers, magnitude, primitive, sorted_rows
from ...lattices.reduction import shortened
from ...parallel import require_memory
from ...polyhedra.description import DoubleDescription, first_simplex, in_a_good_order, kernel_basis
from ...runs.run import Run
from ...runs.turns import MILLISECOND, Lasting, Turn
from ..question import Part
from .candidates import Candidates
from .minimal import minimal
from .pyramids import simplices

MAX_COLUMNS = 400
_SIMPLICES_IN_A_UNIT, _LEAST_UNITS = 512, 32
_SETUP_EFFORT = 30  # times the cube of the width


def _within(lattice: Exact, equations: Exact) -> Exact:
    rows = equations.tolist()
    return echelon(solution_lattice(rows, [0] * len(rows), lattice.shape[1], lattice.tolist()))


def _in_a_basis(lattice: Exact, rays: Exact, lines: Exact) -> tuple[Exact, Exact]:
    """A basis of the lattice modulo the lines, and each ray's first lattice point in that basis."""
    forms = kernel_basis(lines).T.astype(object)
    size, both = forms.shape[1], echelon(np.hstack([lattice @ forms, lattice]))
    both = both[(both[:, :size] != 0).any(axis=1)]
    both = shortened(both, np.ones(size, object)) if magnitude(both) > 16 else both
    basis = integers(both[:, :size])
    duals = first_simplex(basis, np.eye(size, dtype=np.int64))[1].astype(object)
    heights = (duals * basis).sum(axis=1)
    inverse = integers(forms @ duals.T * (np.lcm.reduce(heights) // heights))
    return both[:, size:], primitive(dot(rays, inverse))


def _grading(generators: Exact, facets: Exact) -> Exact:
    """One in which all generators have the same degree, or else the sum of the facets."""
    same = kernel_basis(np.column_stack([generators, -np.ones(len(generators), np.int64)]))
    if len(same):
        return same[0, :-1] if same[0, -1] > 0 else -same[0, :-1]
    return primitive(dot(np.ones((1, len(facets)), np.int64), facets))[0]


class Triangulation:
    def __init__(self, system: System, solve: Callable[[System], Iterator[Turn]], run: Run) -> None:
        """`solve` gives the Hilbert basis of congruences, for simplices of large determinant."""
        self._system, self._solve, self._run = system, solve, run
        self._work = Lasting(self._solved())

    @cached_property
    def _lattice(self) -> Exact:
        system, equations = self._system, [c for c in self._system.constraints if c.sense == "="]
        rows = [[*c.coefficients(system.width), c.level(system.origin) - c.rhs] for c in equations]
        within = None
        if system.lattice is not None:
            within = [*([*v, 0] for v in system.lattice), [*(-a for a in system.origin), 1]]
        fixed = [j for j, unknown in enumerate(system.unknowns) if unknown.reach == (0, 0)]
        fixed += [system.width] * system.homogeneous
        return solution_lattice(
            rows, [c.modulus for c in equations], system.width + 1, within, fixed
        )

    @cached_property
    def free_basis(self) -> Exact:
        distances = self._system.distances()
        independent = first_simplex(distances, np.eye(distances.shape[1], dtype=np.int64))[0]
        return _within(self._lattice, distances[independent])

    def _rays(self) -> Generator[Turn, None, tuple[Exact, Exact]]:
        """And the lines."""
        system = self._system
        distances, span = system.distances(), kernel_basis(integers(self._lattice))
        if system.generators is not None:
            rays = integers(system.generators).reshape(-1, system.width + 1)
            rays = rays - dot(rays[:, -1:], integers([[*system.origin, 0]]))
            rays = rays[rays[:, -1] == 0] if system.homogeneous else rays
            # They generate all solutions, and maybe more: then a further constraint cuts one off.
            if (dot(rays, distances.T) >= 0).all() and not dot(rays, span.T).any():
                return rays, kernel_basis(np.vstack([distances, span]))
        cone = DoubleDescription(in_a_good_order(distances), span, self._run.threads)
        for effort in cone.efforts():
            yield Turn(effort, None, f"finding the rays, {cone.status}")
        return cone.rays, cone.lines

    def _points(self, search: Candidates, tasks: Exact, run: Run) -> Generator[Turn, None, Exact]:
        found, count = [search.generators[:0]], 0
        units = max(len(tasks) // _SIMPLICES_IN_A_UNIT, _LEAST_UNITS)
        for effort, rows, status in run.over_tasks(search.turns, tasks, units, list(search[:5])):
            if rows is not None:
                found.append(rows)
                count += len(rows)
                require_memory(40 * count * tasks.shape[1], count)
            yield Turn(effort, None, f"{len(tasks):,} simplices, {status}")
        return np.concatenate(found)

    def _hilbert_basis(self, generators: Exact, level: Exact) -> Generator[Turn, None, Exact]:
        """Up to level 1. A shard gives those of its own simplices."""
        cone = DoubleDescription(in_a_good_order(generators), None, self._run.threads)
        tasks, generators = (yield from simplices(cone)), cone.rows
        grading, run = _grading(generators, cone.rays), self._run
        degrees = dot(generators, grading)
        inner = dot(np.ones(len(level), np.int64), generators[tasks[0]])
        search = Candidates(
            generators, degrees, dot(generators, level), inner, 1 << 62, self._solve
        )
        points = yield from self._points(search, tasks, run)
        own, corners = len(points), generators[cone.used]
        points = np.vstack([points, corners[dot(corners, level) <= 1]])
        if not len(points):
            return points
        is_kept = yield from minimal(points, cone.rays, grading)
        if not run.is_sharded:
            return points[is_kept]
        # Other shards' simplices may hold reducers, but only those of half the degree matter.
        own = int(is_kept[: None if run.is_first_shard else own].sum())
        points = points[is_kept]
        if most := magnitude(dot(points[:own], grading)) // 2:
            others = yield from self._points(search._replace(most=most), tasks, run.unsharded())
            known = set(map(tuple, points.tolist()))
            is_new = np.array([tuple(x) not in known for x in others.tolist()], bool)
            points = np.vstack([points, others[is_new]])
        return points[:own][(yield from minimal(points, cone.rays, grading))[:own]]

    def _solved(self) -> Generator[Turn, None, Exact]:
        system = self._system
        if system.width > MAX_COLUMNS or any(u.signed for u in system.unknowns):
            raise TooLarge(
                f"--method triangulation takes {MAX_COLUMNS} unknowns, none of either sign"
            )
        yield Turn(
            5 * MILLISECOND
            + _SETUP_EFFORT * system.width**2 * (system.width + len(system.constraints) // 16)
        )
        rays, lines = yield from self._rays()
        lattice = _within(self._lattice, kernel_basis(np.vstack([rays, lines])))
        vectors = np.zeros((0, system.width + 1), np.int64)
        if len(lattice) > len(lines):
            basis, generators = _in_a_basis(lattice, rays, lines)
            found = yield from self._hilbert_basis(generators, integers(basis[:, -1]))
            vectors = dot(found, integers(basis))
        if len(lines) and len(vectors):
            vectors = integers(reduced(vectors.astype(object), self.free_basis))
        for j, (down, up) in enumerate(unknown.reach for unknown in system.unknowns):
            if down or up:  # a second bound only leaves vectors out
                vectors = vectors[abs(vectors[:, j]) <= abs(down or up or 0)]
        return sorted_rows(vectors)[::-1]

    def turns(self, part: Part, counting: bool) -> Iterator[Turn]:
        basis = yield from self._work.result()
        yield Turn(0, basis[basis[:, -1] == part.holds_solutions, :-1])
