"""What one step of a search gives, and the arrays that a kernel fills for it."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..groups.sequences import Lists, element_type
from .job import Counts, Job

LISTS, ELEMENTS, INHOMOGENEOUS = range(3)  # slots of the tally


class Step(NamedTuple):
    counts: Counts
    lists: Lists | None = None


class Output(NamedTuple):
    shared: NDArray[Any]
    norms: NDArray[Any]
    elements: NDArray[Any]
    tally: NDArray[np.int64]
    by_norm: NDArray[np.int64]


def steps_of(advance: Callable[[Output], bool], job: Job, room: int, norm: int) -> Iterator[Step]:
    """Call a kernel until it is done, with room for so many lists of `norm` new elements each.

    Without room, the kernel only counts.
    """
    kind, more = element_type(job.group.order), True
    while more:
        shared, norms, elements = (np.empty(size, kind) for size in (room, room, norm * room))
        tally, by_norm = np.zeros(3, np.int64), np.zeros(job.longest + 2, np.int64)
        more = advance(Output(shared, norms, elements, tally, by_norm))
        found, filled, inhomogeneous = tally.tolist()
        lists = Lists(shared[:found], norms[:found], elements[:filled]) if found and room else None
        yield Step(Counts.of(found, by_norm.tolist(), inhomogeneous), lists)
