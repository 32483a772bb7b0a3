"""The matrices C and D of a system: aggregate the columns, search, and spread out again."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..errors import GirrError, PastMachineWords
from ..groups.group import MAX_ORDER
from ..inputs.system import Constraint, System, Unknown
from ..lattices.smith import element_order
from ..runs.race import Entrant, race
from ..runs.run import Run
from ..runs.turns import MILLISECOND, Turn
from .congruence.reduction import (
    MAX_STAIRCASE_ORDER,
    CongruenceSystem,
    Element,
    Reduced,
    walk_order,
)
from .congruence.spreading import spread
from .congruence.staircase import staircase

_FEW_COLUMNS = 24
_QUICK_STAIRCASE = 2_000_000  # steps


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


def _within(turns: Iterator[Turn], upper: Sequence[int]) -> Iterator[Turn]:
    for turn in turns:
        rows = turn.rows
        yield turn if rows is None else turn._replace(rows=rows[(rows <= upper).all(axis=1)])


class CongruenceSolver:
    def __init__(
        self, system: CongruenceSystem, method: str = "auto", run: Run | None = None
    ) -> None:
        self.system, self._method, self._run = system, method, run or Run()
        self.reduced: Reduced = system.reduced()
        most = {"mask": MAX_ORDER, "staircase": MAX_STAIRCASE_ORDER}.get(method, math.inf)
        if math.prod(self.reduced.moduli) > most:
            raise GirrError(f"--method {method} takes groups up to order {most}")
        self.aggregates = [a for a in self.reduced.aggregates if any(a.element)]

    def _by_completion(self, elements: list[Element], upper: list[int]) -> Iterator[Turn]:
        """In the staircase's order."""
        from .completion.method import Completion

        rows = zip(zip(*elements, strict=True), self.reduced.moduli, strict=True)
        system = System(
            [Unknown("", 0, u) for u in upper], [Constraint(a, "=", 0, d) for a, d in rows]
        )
        found = [np.zeros((0, len(upper)), np.int64)]
        for turn in Completion(system, self._run).turns("hom", counting=False):
            found += [] if turn.rows is None else [turn.rows]
            yield turn._replace(rows=None)
        vectors = np.concatenate(found)
        yield Turn(0, vectors[np.lexsort(vectors.T[walk_order(upper)[::-1]])])

    def _by_masks(self, elements: list[Element], upper: list[int]) -> Iterator[Turn]:
        from .congruence.masks import by_masks

        yield from _within(by_masks(self.reduced.moduli, elements, self._run), upper)

    def _entrants(self, elements: list[Element], upper: list[int]) -> list[Entrant]:
        """Completion does not mind the order, but its intermediate vectors can be many."""
        moduli, method = self.reduced.moduli, self._method
        order, completion = math.prod(moduli), self._by_completion(elements, upper)
        if method == "completion" or order > MAX_STAIRCASE_ORDER:
            return [Entrant(completion)]
        if method == "mask" or (method == "auto" and _prefers_masks(moduli, elements, upper)):
            search = self._by_masks(elements, upper)
        else:
            search = _within(staircase(moduli, elements, upper, self._run.state), upper)
        if method != "auto":
            return [Entrant(search)]
        is_long = _staircase_steps(order, min(len(elements), _FEW_COLUMNS)) > _QUICK_STAIRCASE
        if is_long and not _prefers_masks(moduli, elements, upper):
            return [Entrant(completion), Entrant(search, 2, 50 * MILLISECOND)]
        return [Entrant(search), Entrant(completion, 3, 50 * MILLISECOND)]

    def _homogeneous(self, elements: list[Element], upper: list[int]) -> Iterator[Turn]:
        if len(elements) > 1:
            yield from race(self._entrants(elements, upper))
        elif elements and self._run.is_first_shard:
            if (cycle := element_order(elements[0], self.reduced.moduli)) >= 1 << 62:
                raise PastMachineWords("a solution has an entry above 2^62, which is the limit")
            yield from _within(iter([Turn(0, np.array([[cycle]]))]), upper)

    def aggregated(self, part: str) -> Iterator[Turn]:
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
            for effort, rows, status in self._homogeneous(elements, upper):
                if rows is not None:
                    rows = rows[rows[:, place] > 0]
                    rows[:, place] -= 1
                    rows = rows[:, : len(self.aggregates)]
                yield Turn(effort, rows, status)

    def spread(self, part: str) -> Iterator[Turn]:
        """In the system's own columns, without the unit vectors of zero columns."""
        return spread(self.aggregated(part), self.aggregates, self.system)

    def turns(self, part: str, counting: bool = False) -> Iterator[Turn]:
        """`hom` for the columns of D, `inhom` for those of C, each as a row."""
        yield from self.spread(part)
        zero = [a for a in self.reduced.aggregates if not any(a.element)]
        if part == "hom" and zero and self._run.is_first_shard:
            yield from spread([Turn(0, np.ones((1, 1), np.int64))], zero, self.system)
