"""Congruences as one equation in a group: join equal columns, search, and spread out again."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...errors import PastMachineWords
from ...lattices.smith import element_order
from ...runs.run import Run
from ...runs.turns import Turn
from ..question import Part
from .reduction import CongruenceSystem, Element, GroupEquation, walk_order
from .spreading import spread


def _within(turns: Iterator[Turn], upper: Sequence[int]) -> Iterator[Turn]:
    for turn in turns:
        rows = turn.rows
        yield turn if rows is None else turn._replace(rows=rows[(rows <= upper).all(axis=1)])


def searched(group: GroupEquation, method: str, run: Run) -> Iterator[Turn]:
    """By the masks or by the staircase."""
    if method == "mask":
        from .masks import by_masks

        return _within(by_masks(group.moduli, group.elements, run), group.upper)
    from .staircase import staircase

    return _within(staircase(group.moduli, group.elements, group.upper, run.state), group.upper)


def in_order(group: GroupEquation, turns: Iterator[Turn]) -> Iterator[Turn]:
    """Another method's vectors, in the order in which the staircase finds them."""
    found = [np.zeros((0, group.width), np.int64)]
    for turn in turns:
        found += [] if turn.rows is None else [turn.rows]
        yield turn._replace(rows=None)
    vectors = np.concatenate(found)
    yield Turn(0, vectors[np.lexsort(vectors.T[walk_order(group.upper)[::-1]])])


class Aggregation:
    def __init__(
        self, system: CongruenceSystem, solve: Callable[[GroupEquation], Iterator[Turn]], run: Run
    ) -> None:
        self.system, self._solve, self._run = system, solve, run
        self.reduced = system.reduced()
        self.aggregates = [a for a in self.reduced.aggregates if any(a.element)]

    def _homogeneous(self, elements: list[Element], upper: list[int]) -> Iterator[Turn]:
        if len(elements) > 1:
            yield from self._solve(GroupEquation(self.reduced.moduli, elements, upper))
        elif elements and self._run.is_first_shard:
            if (cycle := element_order(elements[0], self.reduced.moduli)) >= 1 << 62:
                raise PastMachineWords("a solution has an entry above 2^62, which is the limit")
            yield from _within(iter([Turn(0, np.array([[cycle]]))]), upper)

    def aggregated(self, part: Part) -> Iterator[Turn]:
        """With one column for each of `aggregates`."""
        elements, upper = [a.element for a in self.aggregates], [a.upper for a in self.aggregates]
        moduli, target = self.reduced.moduli, self.reduced.target
        if not part.holds_solutions:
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

    def spread(self, part: Part) -> Iterator[Turn]:
        """In the system's own columns, without the unit vectors of zero columns."""
        return spread(self.aggregated(part), self.aggregates, self.system)

    def turns(self, part: Part, counting: bool = False) -> Iterator[Turn]:
        yield from self.spread(part)
        zero = [a for a in self.reduced.aggregates if not any(a.element)]
        if not part.holds_solutions and zero and self._run.is_first_shard:
            yield from spread([Turn(0, np.ones((1, 1), np.int64))], zero, self.system)
