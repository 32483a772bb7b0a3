"""The arrays that one step of a search kernel fills, and what they then hold."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..groups.sequences import Lists, element_type
from .job import Counts, Job

LISTS, ELEMENTS, INHOMOGENEOUS = range(3)  # slots of the tally


class Output(NamedTuple):
    shared: NDArray[Any]
    norms: NDArray[Any]
    elements: NDArray[Any]
    tally: NDArray[np.int64]  # the lists, their elements, and the inhomogeneous solutions
    by_norm: NDArray[np.int64]

    @classmethod
    def empty(cls, job: Job, lists: int, elements: int) -> "Output":
        """With room for so many lists and elements. Without room, the kernel only counts."""
        kind = element_type(job.group.order)
        return cls(
            np.empty(lists, kind),
            np.empty(lists, kind),
            np.empty(elements, kind),
            np.zeros(3, np.int64),
            np.zeros(job.longest + 2, np.int64),
        )

    def result(self) -> tuple[Counts, Lists | None]:
        lists, filled, inhomogeneous = self.tally.tolist()
        counts = Counts.of(lists, self.by_norm.tolist(), inhomogeneous)
        if not (lists and len(self.norms)):
            return counts, None
        return counts, Lists(self.shared[:lists], self.norms[:lists], self.elements[:filled])
