"""All integer points of a polytope. Three trees race, with shares that follow their estimates."""

from collections.abc import Generator, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from ...errors import TooLarge
from ...polyhedra.polytope import Polytope
from ...runs.race import Entrant, Share, race
from ...runs.run import Run
from ...runs.turns import MILLISECOND, Turn
from .tree import Tree

if TYPE_CHECKING:
    from .frame import Frame

_MAX_HANDICAP = 32
_PRETENDED_TURNS = 256
# A stronger reduction, with blocks of this size, pays once the estimate passes this effort.
_BLOCKS = {20: 30 * MILLISECOND, 26: 3000 * MILLISECOND, 32: 20_000 * MILLISECOND}
_ENTRY_EFFORT = 3000
_SETUP_EFFORT = 30  # of a lattice, times the cube of its rank


class Enumeration:
    def __init__(self, polytope: Polytope, run: Run) -> None:
        self._polytope, self._run = polytope, run
        self._entrants: dict[str, Entrant] = {}
        self._estimates: dict[str, float] = {}
        self._winner: Iterator[Turn] = iter(())
        self._entries = polytope.width + sum(len(row.terms) for row in polytope.rows)
        cube = (polytope.width + len(polytope.rows)) * polytope.width**2
        self._setup = 2 * MILLISECOND + _SETUP_EFFORT * cube

    @cached_property
    def _frame(self) -> "Frame":
        from .frame import Frame

        return Frame(self._polytope)

    @property
    def expected_effort(self) -> float:
        """The least of the trees' estimates, or 0 before the first one."""
        return min(self._estimates.values(), default=0.0)

    def _search(self, name: str, tree: Tree, effort: float) -> Iterator[Turn]:
        self._estimates[name] = effort + MILLISECOND
        for other, estimate in self._estimates.items():
            ratio = estimate / self.expected_effort
            self._entrants[other].handicap = 1 if ratio == 1 else int(min(3 * ratio, _MAX_HANDICAP))
        if not self._run.is_sharded:
            yield from tree.turns(effort, self._run)
            return
        # All shards must cut up the same tree, so here the trees race on their estimates alone.
        yield from [Turn(int(effort / _PRETENDED_TURNS))] * _PRETENDED_TURNS
        self._winner = tree.turns(effort, self._run)

    def _by_propagation(self) -> Iterator[Turn]:
        from .propagation import PropagationTree

        tree = PropagationTree(self._polytope)
        yield Turn(_ENTRY_EFFORT * self._entries)
        yield from self._search("propagation", tree, (yield from tree.estimate()))

    def _without_a_choice(self) -> Generator[Turn, None, bool]:
        """Says whether the equations leave one point at most, and gives that."""
        frame = self._frame
        if not frame.is_empty and not len(frame.basis) and self._run.is_first_shard:
            yield Turn(0, frame.start[None, frame.size :])
        return frame.is_empty or not len(frame.basis)

    def _by_ball(self) -> Iterator[Turn]:
        from .ball import BallTree

        if (yield from self._without_a_choice()):
            return
        tree = last = BallTree(self._frame, 2)
        effort = yield from tree.estimate()
        for block, worthwhile in _BLOCKS.items():
            if effort > worthwhile and tree.depth > block // 2:
                last = BallTree(last.frame, block)
                if (other := (yield from last.estimate())) < effort:
                    tree, effort = last, other
        yield from self._search("ball", tree, effort)

    def _by_slices(self) -> Iterator[Turn]:
        from .slices import SliceTree

        if (yield from self._without_a_choice()):
            return
        try:
            tree = SliceTree(self._frame)
        except TooLarge:
            if self._run.is_sharded or not self._frame.has_large_numbers:
                raise
            from .rational import rational_points

            self._entrants["slices"].handicap = _MAX_HANDICAP if self._estimates else 1
            yield from rational_points(self._frame)
        else:
            yield from self._search("slices", tree, (yield from tree.estimate()))

    def turns(self, trees: list[Share]) -> Iterator[Turn]:
        if self._polytope.is_empty:
            return
        for name, handicap, delay in trees:
            turns = getattr(self, f"_by_{name}")()
            self._entrants[name] = Entrant(turns, handicap, delay * self._setup)
        yield from race(list(self._entrants.values()), credit=0)
        yield from self._winner
