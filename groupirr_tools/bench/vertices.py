"""The vertices of the corner polyhedra of Z_n with right-hand side n - 1."""

import time
from collections.abc import Iterator, Sequence

from ..corner.vertices import searched
from ..groups.group import Group
from ..irreducibles import search
from ..irreducibles.inhomogeneous import inhomogeneous
from ..irreducibles.job import Job
from ..runs.run import Run
from ..runs.turns import batches
from ..stream.header import Section
from .report import Measurement

_MAX_LISTED = 72  # the irreducible solutions of larger orders take far longer than the vertices


def _irreducible(group: Group, threads: int) -> int:
    job = Job(group)
    found = search.batches(search.steps(job, Run(threads), write=True))
    section = inhomogeneous(Section(job.header(), found), group.order - 1, threads)
    return sum(lists.size for lists in section.batches)


def vertices(orders: Sequence[int], jobs: int) -> Iterator[Measurement]:
    for n in orders:
        group, start = Group((n,)), time.monotonic()
        count = sum(map(len, batches(searched(group, n - 1, Run(jobs), counting=True))))
        row: Measurement = {"order": n, "vertices": count, "seconds": time.monotonic() - start}
        yield row | ({"irreducible": _irreducible(group, jobs)} if n <= _MAX_LISTED else {})
