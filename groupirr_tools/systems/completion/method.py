"""Completion as a method. It finds all parts at once, and holds them in memory."""

from collections.abc import Generator, Iterator
from functools import cached_property

import numpy as np

from ...array_types import Exact, Integers
from ...errors import TooLarge
from ...inputs.homogenised import Homogenised
from ...inputs.system import System
from ...runs.run import Run
from ...runs.turns import Lasting, Turn
from ..question import Part
from .projection import Projection, free_lattice

MAX_COLUMNS = 2000
_BATCH = 1 << 19  # entries
_LATTICE_ENTRY = 30  # effort, for each row that is eliminated


def _descending(vectors: Integers) -> Integers:
    """The lexicographic order, from the greatest. Rows of bytes sort quickest as strings."""
    if vectors.itemsize > 1:
        return np.lexsort(-vectors.T[::-1])
    strings = (np.uint8(127) - vectors.view(np.uint8)).view(f"V{vectors.shape[1]}")
    return np.argsort(strings.ravel(), kind="stable")


class Completion:
    def __init__(self, system: System, run: Run) -> None:
        self._system, self._run = system, run
        self._work = Lasting(self._projected())

    @cached_property
    def _form(self) -> Homogenised:
        system = self._system
        if system.width + sum(c.sense != "=" for c in system.constraints) > MAX_COLUMNS:
            raise TooLarge(f"such a system may have {MAX_COLUMNS} unknowns and inequalities")
        return Homogenised.of(system)

    @cached_property
    def _generators(self) -> Exact:
        return self._form.lattice(self._system)

    @cached_property
    def free_basis(self) -> Exact:
        return free_lattice(self._generators, self._form)

    def _projected(self) -> Generator[Turn, None, Exact]:
        yield Turn(_LATTICE_ENTRY * len(self._form.up) ** 2 * len(self._form.rows))
        form, free_basis = self._form, self.free_basis
        projection = Projection(self._generators, form, self._run.threads)
        checkpoint = self._run.checkpoint(
            "completion", self._generators, form.down, form.up, form.free
        )
        if saved := checkpoint and checkpoint.load():
            projection.restore(saved)
            yield Turn(saved.pop("effort") - self._work.effort)
            del saved
        for turn in projection.turns():
            if checkpoint:
                checkpoint.offer(lambda: projection.saved() | {"effort": self._work.effort})
            yield turn
        vectors = projection.whole_vectors(free_basis)
        return vectors[_descending(vectors)]

    def turns(self, part: Part, counting: bool) -> Iterator[Turn]:
        minimal = yield from self._work.result()
        steps = minimal[minimal[:, -1] == part.holds_solutions]
        width = self._system.width
        if part.up_to_sign:
            steps = self._form.one_of_each_pair(steps, len(self.free_basis) > 0)
        for first in range(0, len(steps), size := max(1, _BATCH // width)):
            yield Turn(0, steps[first : first + size, :width].astype(np.int64))
