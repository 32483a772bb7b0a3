"""The circuits of a matrix: the vectors of its kernel whose supports are minimal."""

from collections.abc import Sequence

import numpy as np

from ..array_types import Exact
from ..lattices.integers import dot, sorted_rows
from .polyhedron import Describe

FREE, NONNEGATIVE, NONPOSITIVE, EITHER = 0, 1, -1, 2  # as in 4ti2's files of signs


def circuits(
    equations: Exact,
    signs: Sequence[int],
    describe: Describe,
    inequalities: Exact | None = None,
) -> tuple[Exact, Exact]:
    """The circuits of equations . x = 0 that have these signs, and a basis of the lines.

    A free column is no part of a support, but the slack of each of inequalities . x >= 0 is. If x
    and -x both qualify, the one is given whose support starts with a positive entry. `describe`
    finishes a double description from its rows and its equations.
    """
    width, kinds = len(signs), np.array(signs, np.int64)
    either, units = np.flatnonzero(kinds == EITHER), np.eye(width, dtype=np.int64)
    one_sided = (units * kinds)[abs(kinds) == 1]
    if inequalities is not None:
        one_sided = np.vstack([one_sided, inequalities])
    # A column of either sign gets a further unknown t, its negative part: t >= 0 and x + t >= 0.
    parts = np.eye(len(either), dtype=np.int64)
    splits = np.block([[0 * units[either], parts], [units[either], parts]])

    def widened(rows: Exact) -> Exact:
        return np.hstack([rows, np.zeros((len(rows), len(either)), np.int64)])

    cone = describe(np.vstack([widened(one_sided), splits]), widened(equations))
    rays = cone.sorted_rays()[:, :width]
    is_kept = (dot(rays, one_sided.T) != 0).any(axis=1)
    if len(either):
        entries = rays[:, either]
        is_kept |= entries[np.arange(len(rays)), (entries != 0).argmax(axis=1)] > 0
    return sorted_rows(rays[is_kept]), cone.lines[:, :width]
