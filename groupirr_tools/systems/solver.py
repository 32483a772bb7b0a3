"""The irreducible solutions of any system: chooses the method, and names the parts."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import GirrError, TooLarge
from ..stream.header import LINEAR, Header
from .congruence.reduction import MAX_ROWS, CongruenceSystem
from .congruence_solver import CongruenceSolver
from .homogenised import Homogenised
from .limits import as_words
from .run import Run
from .system import System

if TYPE_CHECKING:
    from .bounded.polytope import Polytope
    from .equation.search import EquationSearch

Rows = Iterator[NDArray[Any]]
METHODS = ("auto", "mask", "staircase", "completion")
MAX_COMPLETION_COLUMNS = 2000
_QUICK_MASK_BYTES = 1 << 26
_BATCH = 1 << 19  # entries


def _as_congruences(system: System) -> CongruenceSystem | None:
    """If it is nothing but congruences over x >= 0."""
    rows, unknowns = system.constraints, system.unknowns
    plain = all(unknown.lower == 0 and not unknown.signed for unknown in unknowns)
    if not (plain and system.lattice is None and not system.graver and 0 < len(rows) <= MAX_ROWS):
        return None
    if not all(0 < row.modulus < 1 << 63 for row in rows):
        return None
    matrix, _, rhs, moduli = zip(*rows, strict=True)
    upper = [unknown.upper for unknown in unknowns]
    return CongruenceSystem(matrix, rhs, moduli, upper if set(upper) != {None} else None)


class Solver:
    def __init__(
        self,
        system: System,
        method: str = "auto",
        threads: int = 1,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        if method not in METHODS:
            raise GirrError(f"the method is one of {', '.join(METHODS)}, not '{method}'")
        self.system, self._method, self._threads, self._progress = system, method, threads, progress
        self._congruences: CongruenceSolver | None = None
        self._masks: EquationSearch | None = None
        if congruences := _as_congruences(system):
            self._congruences = CongruenceSolver(congruences, method, threads, progress)
        elif method == "staircase":
            raise GirrError("--method staircase takes only congruences, over x >= 0")
        else:
            self._form = Homogenised.of(system)
            self._masks = None if method == "completion" else self._mask_search(method == "mask")

    def _mask_search(self, forced: bool) -> "EquationSearch | None":
        from .equation.search import MAX_MASK_BYTES, EquationSearch, Size

        size = None if self.system.lattice is not None else Size.of(self._form)
        many = self.system.width > MAX_COMPLETION_COLUMNS
        if size and size.mask_bytes <= (MAX_MASK_BYTES if forced or many else _QUICK_MASK_BYTES):
            # Which of x and -x are solutions also depends on the slack.
            width = len(self._form.up) - 1 if self.system.graver else self.system.width
            return EquationSearch(self._form, size, width, self._threads)
        if forced:
            raise GirrError(
                "--method mask takes one equation or inequality with small coefficients and "
                "moduli, and no free unknown"
            )
        return None

    @cached_property
    def _lattices(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """That of all solutions, and the free one."""
        from .completion.projection import free_lattice

        if len(self._form.up) > MAX_COMPLETION_COLUMNS:
            raise TooLarge(
                f"such a system may have {MAX_COMPLETION_COLUMNS} unknowns and inequalities"
            )
        generators = self._form.lattice(self.system)
        return generators, free_lattice(generators, self._form)

    @cached_property
    def _polytope(self) -> "Polytope | None":
        from .bounded.polytope import Polytope

        if self.system.homogeneous or self._method != "auto":
            return None
        return Polytope.of(self._lattices[0], self._form)

    @cached_property
    def _minimal(self) -> NDArray[np.int64]:
        from .completion.projection import minimal_vectors

        vectors = minimal_vectors(*self._lattices, self._form, Run(self._threads, self._progress))
        return vectors[np.lexsort(-vectors.T[::-1])]

    @cached_property
    def parts(self) -> list[str]:
        parts = ["graver"] if self.system.graver else ["inhom", "hom"]
        has_free = any(unknown.free for unknown in self.system.unknowns) and len(self._lattices[1])
        return [*parts, "free"] if has_free else parts

    def _one_of_each_pair(self, steps: NDArray[Any]) -> NDArray[Any]:
        """Drop x if it starts with a negative entry and -x is a solution as well."""
        form, width = self._form, steps.shape[1]
        # Modulo a free lattice, only the distances of x and -x are sure to be opposite.
        distances = steps[:, np.logical_not(form.free[:width])] if "free" in self.parts else steps
        if not distances.size:
            return steps
        leading = distances[np.arange(len(steps)), (distances != 0).argmax(axis=1)]
        paired = (steps <= form.down[:width]) & (-steps <= np.array(form.up[:width]))
        return steps[(leading > 0) | ~paired.all(axis=1)]

    def _by_masks(self, part: str, counting: bool) -> Rows:
        assert self._masks is not None
        form = self._form
        if part != "graver":
            yield from self._masks.batches(part == "inhom", False, counting, self._progress)
        elif form.down == form.up:
            for steps in self._masks.batches(False, True, counting, self._progress):
                yield steps if counting else _leading_positive(steps)
        else:
            for steps in self._masks.batches(False, False, False, self._progress):
                yield self._one_of_each_pair(steps)[:, : self.system.width]

    def _steps(self, part: str, counting: bool = False) -> Rows:
        if part == "free":
            if "free" in self.parts:
                yield as_words(self._lattices[1][:, : self.system.width])
        elif self._masks:
            yield from self._by_masks(part, counting)
        elif self._polytope:
            points = self._polytope.points() if part == "inhom" else ()
            yield from (steps[:, : self.system.width] for steps in points)
        else:
            steps = self._minimal[self._minimal[:, -1] == (part == "inhom")]
            steps = self._one_of_each_pair(steps) if part == "graver" else steps
            size = max(1, _BATCH // self.system.width)
            for first in range(0, len(steps), size):
                yield steps[first : first + size, : self.system.width]

    def rows(self, part: str) -> Rows:
        if self._congruences:
            return self._congruences.rows(part) if part in self.parts else iter(())
        origins = [unknown.origin for unknown in self.system.unknowns]
        if part == "inhom" and any(origins):
            return (steps + as_words(np.array(origins, object)) for steps in self._steps(part))
        return self._steps(part)

    def count(self, part: str) -> int:
        return sum(map(len, self.rows(part) if self._congruences else self._steps(part, True)))

    def has_solution(self) -> bool:
        return self.system.homogeneous or any(len(rows) for rows in self.rows("inhom"))

    def header(self, part: str) -> Header:
        names = tuple(unknown.name for unknown in self.system.unknowns)
        if self._congruences:
            return self._congruences.header(part, names)
        return Header(LINEAR, columns=names, details={"part": part} | self.system.to_record())


def _leading_positive(steps: NDArray[Any]) -> NDArray[Any]:
    leading = steps[np.arange(len(steps)), (steps != 0).argmax(axis=1)]
    return steps * np.sign(leading)[:, None]
