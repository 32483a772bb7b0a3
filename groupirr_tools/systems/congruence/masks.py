"""The method for many columns in a small group: the search of girr-enum, on those columns alone."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...array_types import Integers
from ...groups.group import Group
from ...groups.packing import dense
from ...groups.sequences import Sequences
from ...irreducibles import search
from ...irreducibles.job import Job
from ...runs.run import Run
from ...runs.turns import MILLISECOND, Turn
from .reduction import Element

_VECTOR = 100  # effort
_STEP = MILLISECOND // 10


def _solutions(job: Job, indices: Integers, tasks: Sequences) -> Iterator[Turn]:
    for result in search.run_unit(job, tasks, write=True):
        yield Turn(_STEP)
        for x in () if result.lists is None else dense(result.lists, job.group.order):
            yield Turn(_VECTOR * len(x), x[:, indices - 1].astype(np.int64))
    yield Turn(_STEP)


def by_masks(moduli: tuple[int, ...], elements: Sequence[Element], run: Run) -> Iterator[Turn]:
    """The homogeneous irreducible solutions, whatever their bounds."""
    group = Group(moduli)
    indices = np.array([group.index(element) for element in elements])
    job = Job(group, support=tuple(sorted(indices.tolist())), shard=run.shard)
    units, meaning = list(search.units(job)), [Job.PLAN, moduli, indices]
    return run.in_order(partial(_solutions, job, indices), units, meaning)
