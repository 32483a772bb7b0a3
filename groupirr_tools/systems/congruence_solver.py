"""The matrices C and D of a system: aggregate the columns, search, and spread out again."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..errors import GirrError, TooLarge
from ..groups.group import MAX_ORDER, Group
from ..groups.smith import element_order
from ..stream.header import SYSTEM, Header
from .congruence.reduction import MAX_STAIRCASE_ORDER, CongruenceSystem, Element, Reduced
from .congruence.spreading import spread
from .congruence.staircase import staircase, walk_order
from .system import Constraint, System, Unknown

Rows = Iterator[NDArray[np.int64]]
_FEW_COLUMNS = 24
_QUICK_STAIRCASE = 2_000_000  # steps


def _by_masks(moduli: tuple[int, ...], elements: list[Element], threads: int) -> Rows:
    from ..groups.packing import dense
    from ..irreducibles import search
    from ..irreducibles.job import Job

    group = Group(moduli)
    indices = np.array([group.index(element) for element in elements])
    job = Job(group, support=tuple(sorted(indices.tolist())))
    for lists in search.batches(search.on_threads(threads)(job, search.units(job), True)):
        yield from (x[:, indices - 1].astype(np.int64) for x in dense(lists, group.order))


def _prefers_masks(
    moduli: tuple[int, ...], elements: Sequence[Element], upper: Sequence[int]
) -> bool:
    """Masks win on many columns in a small group, unless bounds prune the staircase."""
    order = math.prod(moduli)
    bounded = sum(u < element_order(g, moduli) for g, u in zip(elements, upper, strict=True)) > 1
    return order <= (32 if bounded else 256) and len(elements) > 12


def _staircase_steps(order: int, columns: int) -> float:
    """Roughly: the number of vectors y >= 0 whose product of all y + 1 is below the order."""
    return order * math.log(order) ** (columns - 2) / math.factorial(min(columns - 2, 8))


class CongruenceSolver:
    def __init__(
        self,
        system: CongruenceSystem,
        method: str = "auto",
        threads: int = 1,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        self.system, self._method, self._threads, self._progress = system, method, threads, progress
        self.reduced: Reduced = system.reduced()
        most = {"mask": MAX_ORDER, "staircase": MAX_STAIRCASE_ORDER}.get(method, math.inf)
        if math.prod(self.reduced.moduli) > most:
            raise GirrError(f"--method {method} takes groups up to order {most}")
        self.aggregates = [a for a in self.reduced.aggregates if any(a.element)]

    def _by_completion(
        self, elements: list[Element], upper: list[int], budget: float
    ) -> Rows | None:
        """In the staircase's order. None if it takes more effort than the budget."""
        from .completion.projection import minimal_vectors
        from .homogenised import Homogenised
        from .run import OutOfEffort, Run

        rows = zip(zip(*elements, strict=True), self.reduced.moduli, strict=True)
        system = System(
            [Unknown("", 0, u) for u in upper], [Constraint(a, "=", 0, d) for a, d in rows]
        )
        form, run = Homogenised.of(system), Run(self._threads, self._progress, budget)
        lattice = form.lattice(system)
        try:
            vectors = minimal_vectors(lattice, lattice[:0], form, run)[:, :-1]
        except OutOfEffort:
            return None
        return iter([vectors[np.lexsort(vectors.T[walk_order(upper)[::-1]])]])

    def _for_large_groups(self, elements: list[Element], upper: list[int]) -> Rows:
        """Completion does not mind the order, but its intermediate vectors can be many."""
        moduli, found = self.reduced.moduli, None
        order = math.prod(moduli)
        if self._method == "completion" or order > MAX_STAIRCASE_ORDER:
            found = self._by_completion(elements, upper, math.inf)
        elif self._method == "auto" and len(elements) <= _FEW_COLUMNS:
            if (steps := _staircase_steps(order, len(elements))) > _QUICK_STAIRCASE:
                found = self._by_completion(elements, upper, steps / 2)
        return found or staircase(moduli, elements, upper)

    def _homogeneous(self, elements: list[Element], upper: list[int]) -> Rows:
        moduli = self.reduced.moduli
        if len(elements) == 1:
            if (cycle := element_order(elements[0], moduli)) >= 1 << 62:
                raise TooLarge("a solution has an entry above 2^62, which is the limit")
            found: Rows = iter([np.array([[cycle]])])
        elif not elements:
            return
        elif self._method == "mask" or (
            self._method == "auto" and _prefers_masks(moduli, elements, upper)
        ):
            found = _by_masks(moduli, elements, self._threads)
        else:
            found = self._for_large_groups(elements, upper)
        yield from (rows[(rows <= upper).all(axis=1)] for rows in found)

    def aggregated(self, part: str) -> Rows:
        """`hom` or `inhom`, with one column for each of `aggregates`."""
        elements, upper = [a.element for a in self.aggregates], [a.upper for a in self.aggregates]
        moduli, target = self.reduced.moduli, self.reduced.target
        if part == "hom":
            yield from self._homogeneous(elements, upper)
        elif target is not None and any(target):
            # Theorem 5: search with the closing element, which no column need have.
            closing = tuple(-a % d for a, d in zip(target, moduli, strict=True))
            if closing not in elements:
                elements, upper = [*elements, closing], [*upper, 0]
            place = elements.index(closing)
            upper[place] += 1
            for rows in self._homogeneous(elements, upper):
                kept = rows[rows[:, place] > 0]
                kept[:, place] -= 1
                yield kept[:, : len(self.aggregates)]

    def spread(self, part: str) -> Rows:
        """In the system's own columns, without the unit vectors of zero columns."""
        return spread(self.aggregated(part), self.aggregates, self.system)

    def rows(self, part: str) -> Rows:
        """`hom` for the columns of D, `inhom` for those of C, each as a row."""
        found = 0
        for rows in self.spread(part):
            found += len(rows)
            if self._progress:
                self._progress(f"{found:,} vectors")
            yield rows
        zero = [a for a in self.reduced.aggregates if not any(a.element)]
        if part == "hom" and zero:
            yield from spread([np.ones((1, 1), np.int64)], zero, self.system)

    def header(self, part: str, columns: tuple[str, ...]) -> Header:
        details = {"part": part} | self.system.to_record()
        return Header(SYSTEM, columns=columns, details=details)
