"""Completion as a method. It finds all parts at once, and holds them in memory."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...array_types import Exact, Integers
from ...errors import TooLarge
from ...runs.run import Run
from ...runs.turns import Turn
from ..homogenised import Homogenised
from ..system import System
from .projection import free_lattice, minimal_vectors

MAX_COLUMNS = 2000
_BATCH = 1 << 19  # entries
_LATTICE_ENTRY = 30  # effort, for each row that is eliminated


class Completion:
    def __init__(self, system: System, run: Run) -> None:
        self._system, self._run = system, run
        self._minimal: Integers | TooLarge | None = None
        self._work = self._complete()  # one part goes on where another has left it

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

    def _complete(self) -> Iterator[Turn]:
        try:
            yield Turn(_LATTICE_ENTRY * len(self._form.up) ** 2 * len(self._form.rows))
            form, run = self._form, self._run
            vectors = yield from minimal_vectors(self._generators, self.free_basis, form, run)
            self._minimal = vectors[np.lexsort(-vectors.T[::-1])]
        except TooLarge as refusal:
            self._minimal = refusal

    def turns(self, part: str, counting: bool) -> Iterator[Turn]:
        while turn := next(self._work, None):  # `yield from` would close it with a lost race
            yield turn
        if not isinstance(self._minimal, np.ndarray):
            raise self._minimal or AssertionError("an earlier error has ended the completion")
        steps, width = self._minimal[self._minimal[:, -1] == (part == "inhom")], self._system.width
        if part == "graver":
            steps = self._form.one_of_each_pair(steps, len(self.free_basis) > 0)
        for first in range(0, len(steps), size := max(1, _BATCH // width)):
            yield Turn(0, steps[first : first + size, :width])
