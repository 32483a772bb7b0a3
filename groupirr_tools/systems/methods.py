"""The table of which methods take which system, with what share of the time, and their race."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from ..array_types import Exact
from ..errors import GirrError, PastMachineWords, TooLarge
from ..groups.group import MAX_ORDER
from ..inputs.system import System
from ..runs.race import Entrant, Share, race
from ..runs.run import Run
from ..runs.turns import MILLISECOND, Tally, Turn
from .congruence.reduction import MAX_STAIRCASE_ORDER, CongruenceSystem
from .counting import MAX_WIDTH_FOR_LP
from .question import HOM, Method, Part
from .shape import Shape

if TYPE_CHECKING:
    from .bounded.method import BoundedSearch
    from .completion.method import Completion
    from .congruence.aggregation import Aggregation
    from .triangulation.method import Triangulation

_SOON, _LATER, _LAST = 5 * MILLISECOND, 60 * MILLISECOND, 300 * MILLISECOND
_OUTSIDER_LEAST_EFFORT = 20 * MILLISECOND
# With few unknowns and a long enumeration ahead, counting gets most of the time.
_FEW, _LONG = 30, 5000 * MILLISECOND
_OUTSIDER_SHARE = 1 / 24  # of the effort that the enumeration expects


def _slowed(method: str) -> Share:
    return Share(method, 3, _LATER)


_COUNTING = Share("counting", 1, _LATER)  # it runs only where solutions are counted
_USUAL = [Share("completion"), _slowed("mask"), Share("trees", 1, _SOON)]
# The first line whose test holds gives the methods. If all refuse, the first one's reason is shown.
_TABLE: list[tuple[Callable[[Shape], object], list[Share]]] = [
    # Congruences are aggregated to an equation in a group, which then comes to this table itself.
    (
        lambda s: s.congruences and s.is_boxed,
        [Share("aggregation"), Share("trees", 1, _LATER), _COUNTING],
    ),
    (lambda s: s.congruences, [Share("aggregation")]),
    (lambda s: s.order > MAX_STAIRCASE_ORDER, [Share("completion")]),
    (lambda s: s.suits_group_masks, [Share("mask"), _slowed("completion")]),
    (lambda s: s.has_long_staircase, [Share("completion"), Share("staircase", 2, _LATER)]),
    (lambda s: s.group, [Share("staircase"), _slowed("completion")]),
    # On so many facets, an enumeration's first LPs take longer than most triangulations.
    (
        lambda s: s.system.generators is not None and len(s.system.constraints) > 500,
        [Share("triangulation"), Share("trees", 1, 30 * _LAST)],
    ),
    # Finitely many solutions.
    (
        lambda s: s.looks_bounded and s.has_wide_steps,
        [Share("outsider"), Share("mask"), Share("trees", 1, _LATER), _COUNTING],
    ),
    (lambda s: s.looks_bounded, [_slowed("outsider"), _slowed("mask"), Share("trees"), _COUNTING]),
    # The rest. With a right-hand side, an LP may still show that it is bounded.
    (
        lambda s: s.has_quick_sum_masks,
        [_slowed("completion"), Share("mask"), Share("trees", 1, _SOON)],
    ),
    (
        lambda s: s.has_many_facets and (s.system.homogeneous or s.system.generators),
        [Share("triangulation"), Share("completion", 4, _LAST), Share("trees", 1, _SOON)],
    ),
    (lambda s: s.has_many_facets, [*_USUAL, Share("triangulation", 1, _LAST)]),
    (lambda s: s.has_few_dimensions, [*_USUAL, Share("triangulation", 2, _LAST)]),
    (lambda s: True, [*_USUAL, Share("triangulation", 16, _LAST)]),
]
# An enumeration's trees. Their delays count in the effort of setting up a lattice, and their
# handicaps follow their own estimates.
TREES = {
    "trees": [Share("slices", 1, 3), Share("ball", 1, 1), Share("propagation")],
    "lattice": [Share("slices", 1, 2), Share("ball")],
    "propagation": [Share("propagation")],
}


def tree_method(system: System, method: str, option: str) -> str:
    """The one method that shards use. Refuses a system that no tree takes."""
    if method == "auto":
        shape = Shape(system)
        if shape.congruences and math.prod(shape.congruences.reduced().moduli) <= MAX_ORDER:
            return "mask"
        if shape.looks_bounded or shape.is_bounded_by_lp:
            return "trees"
        if shape.has_many_facets:
            return "triangulation"
        method = "mask" if not shape.congruences and shape.sum_masks else "completion"
    if method in ("completion", "staircase", "counting"):
        raise GirrError(f"{method} runs on one machine, so this job cannot take {option}")
    return method


def aggregation(
    congruences: CongruenceSystem, method: str = "auto", run: Run | None = None
) -> "Aggregation":
    from .congruence.aggregation import Aggregation

    run = run or Run()
    found = Aggregation(congruences, lambda group: Race(group, method, run).turns(HOM, False), run)
    most = {"mask": MAX_ORDER, "staircase": MAX_STAIRCASE_ORDER}.get(method, math.inf)
    if math.prod(found.reduced.moduli) > most:
        raise GirrError(f"--method {method} takes groups up to order {most}")
    return found


def _group_solutions(system: System) -> Iterator[Turn]:
    if not CongruenceSystem.of(system):
        raise PastMachineWords("a simplex has a determinant above 2^63, or over 200 dimensions")
    return Race(system, "auto", Run()).turns(HOM, False)


class Race:
    """The methods for one system, as one method. A loser is often never even imported."""

    def __init__(self, system: System, method: str, run: Run) -> None:
        self._system, self._method, self._run = system, method, run
        self._shape = shape = Shape(system)
        if method == "auto":
            shares = next(shares for holds, shares in _TABLE if holds(shape))
            self._shares = [share for share in shares if self._takes(share.method)]
        elif method in TREES:
            self._shares = [Share("trees")]
        elif method in ("counting", "triangulation"):
            self._shares = [Share(method)]
        elif shape.congruences:
            self._shares = [Share("aggregation")]
        elif method == "staircase" and not shape.group:
            raise GirrError("--method staircase takes only congruences, over x >= 0")
        elif not self._takes(method):
            raise GirrError(
                "--method mask takes one equation or inequality with small coefficients and "
                "moduli, and no free unknown"
            )
        else:
            self._shares = [Share(method)]
        if shape.congruences and method not in (*TREES, "counting", "triangulation"):
            self._aggregation: Method = aggregation(shape.congruences, method, run)

    def _takes(self, method: str) -> bool:
        if method == "mask":
            return bool(self._shape.group or self._shape.sum_masks)
        return method != "trees" or self._shape.is_boxed or not self._system.homogeneous

    @cached_property
    def _trees(self) -> "BoundedSearch":
        from .bounded.method import BoundedSearch

        return BoundedSearch(self._system, TREES.get(self._method, TREES["trees"]), self._run)

    @cached_property
    def _completion(self) -> "Completion":
        from .completion.method import Completion

        return Completion(self._system, self._run)

    @cached_property
    def _mask(self) -> Method:
        from .equation.search import EquationSearch

        assert self._shape.sum_masks
        return EquationSearch(self._system, self._shape.sum_masks, self._run)

    @cached_property
    def _triangulation(self) -> "Triangulation":
        from .triangulation.method import Triangulation

        return Triangulation(self._system, _group_solutions, self._run)

    def _counted(self) -> Iterator[Turn]:
        """The number of points is that of the irreducible solutions only if there is no step."""
        from .counting.layers import Layers

        total = yield from Layers(self._system.polytope()).count()
        if total and any(any(unknown.reach) for unknown in self._system.unknowns):
            for turn in Race(self._system, "auto", self._run).turns(HOM, False):
                if turn.count:
                    raise TooLarge("--method counting takes no system whose part hom has a vector")
                yield turn._replace(rows=None)
        yield Turn(0, Tally(total))

    def _as_outsider(self, turns: Iterator[Turn]) -> Iterator[Turn]:
        """A method that fills the memory gives up well before the end of an enumeration."""
        spent = 0
        for turn in turns:
            yield turn
            spent += turn.effort
            allowed = _OUTSIDER_SHARE * self._trees.expected_effort
            if allowed and spent > max(allowed, _OUTSIDER_LEAST_EFFORT):
                raise TooLarge("it has given way to the enumeration")

    def _turns(self, method: str, part: Part, counting: bool) -> Iterator[Turn]:
        if group := self._shape.group:
            from .congruence import aggregation as in_group

            if method == "completion":
                yield from in_group.in_order(group, self._completion.turns(part, False))
            else:
                yield from in_group.searched(group, method, self._run)
        elif method == "outsider":
            yield from self._as_outsider(self._completion.turns(part, counting))
        elif method == "counting":
            for turn in self._as_outsider(self._counted()):
                is_urgent = self._system.width <= _FEW and self._trees.expected_effort > _LONG
                yield turn._replace(effort=turn.effort // 16) if is_urgent else turn
        else:
            yield from getattr(self, f"_{method}").turns(part, counting)

    def free_basis(self) -> Exact | None:
        if not any(unknown.free for unknown in self._system.unknowns):
            return None
        is_cone = self._method == "triangulation" or self._shape.has_many_facets
        basis = (self._triangulation if is_cone else self._completion).free_basis
        return basis[:, : self._system.width] if len(basis) else None

    def turns(self, part: Part, counting: bool) -> Iterator[Turn]:
        shares, can_count = self._shares, counting and part.holds_solutions
        if self._method == "counting" and not can_count:
            return Race(self._system, "auto", self._run).turns(part, counting)
        if not can_count:
            shares = [share for share in shares if share.method != "counting"]
        elif self._method == "auto" and not (_COUNTING in shares or self._shape.has_many_facets):
            unknowns = self._system.unknowns
            if len(unknowns) <= MAX_WIDTH_FOR_LP and any(unknown.free for unknown in unknowns):
                shares = [*shares, _COUNTING]
        entrants = [
            Entrant(self._turns(method, part, counting), *share) for method, *share in shares
        ]
        # A search that earned its effort back would never let the count have a turn.
        return race(entrants, counting, 0) if _COUNTING in shares else race(entrants, counting)
