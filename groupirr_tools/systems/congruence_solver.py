"""The matrices C and D of a system: aggregate the columns, search, and spread out again."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..errors import GirrError
from ..groups.group import MAX_ORDER, Group
from ..groups.smith import element_order
from ..stream.header import SYSTEM, Header
from .congruences import CongruenceSystem, Element, Reduced
from .spreading import spread
from .staircase import staircase

Rows = Iterator[NDArray[np.int64]]
METHODS = ("auto", "mask", "staircase")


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


class CongruenceSolver:
    def __init__(self, system: CongruenceSystem, method: str = "auto", threads: int = 1) -> None:
        if method not in METHODS:
            raise GirrError(f"the method is one of {', '.join(METHODS)}, not '{method}'")
        self.system, self._method, self._threads = system, method, threads
        self.reduced: Reduced = system.reduced()
        if method == "mask" and math.prod(self.reduced.moduli) > MAX_ORDER:
            raise GirrError(f"--method mask takes groups up to order {MAX_ORDER}")
        self.aggregates = [a for a in self.reduced.aggregates if any(a.element)]

    def _homogeneous(self, elements: list[Element], upper: list[int]) -> Rows:
        moduli = self.reduced.moduli
        if len(elements) == 1:
            found: Rows = iter([np.array([[element_order(elements[0], moduli)]])])
        elif not elements:
            return
        elif self._method == "mask" or (
            self._method == "auto" and _prefers_masks(moduli, elements, upper)
        ):
            found = _by_masks(moduli, elements, self._threads)
        else:
            found = staircase(moduli, elements, upper)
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
        yield from self.spread(part)
        zero = [a for a in self.reduced.aggregates if not any(a.element)]
        if part == "hom" and zero:
            yield from spread([np.ones((1, 1), np.int64)], zero, self.system)

    def header(self, part: str) -> Header:
        columns = tuple(f"x{j + 1}" for j in range(self.system.width))
        details = {"part": part} | self.system.to_record()
        return Header(SYSTEM, columns=columns, details=details)
