"""Which methods take a system, and how they share the time."""

import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

from ..array_types import Exact
from ..errors import GirrError, TooLarge
from ..groups.group import MAX_ORDER
from ..inputs.system import System
from ..runs.race import Entrant, race
from ..runs.run import Run
from ..runs.turns import MILLISECOND, Method, Turn
from .congruence.reduction import CongruenceSystem

if TYPE_CHECKING:
    from .bounded.method import BoundedSearch
    from .completion.method import Completion

BOUNDED = "bounded"  # the race of all trees of an enumeration
_QUICK_MASK_BYTES = 1 << 26
_OUTSIDER_LEAST_EFFORT = 20 * MILLISECOND
_OUTSIDER_SHARE = 1 / 24  # of the effort that the enumeration expects
_WIDE_STEP = 4
_SOON, _LATER = 5 * MILLISECOND, 60 * MILLISECOND


class _Candidate(NamedTuple):
    method: Callable[[], Method]  # makes it on first use, so a loser is often never imported
    handicap: int = 1
    delay: int = 0


class _Outsider(NamedTuple):
    """Completion beside an enumeration. It fills the memory, so it gives up well before the end."""

    completion: Method
    enumeration: "BoundedSearch"

    def turns(self, part: str, counting: bool) -> Iterator[Turn]:
        spent = 0
        for turn in self.completion.turns(part, counting):
            yield turn
            spent += turn.effort
            allowed = _OUTSIDER_SHARE * self.enumeration.expected_effort
            if allowed and spent > max(allowed, _OUTSIDER_LEAST_EFFORT):
                raise TooLarge("completion has given way to the enumeration")


def _looks_bounded(system: System) -> bool:
    """A guess: there are no steps, or else every unknown has two bounds."""
    if all(u.lower is not None and u.upper is not None for u in system.unknowns):
        return True
    if system.homogeneous:
        return False
    from ..polyhedra.polytope import Polytope

    polytope = Polytope(system, "inhom")
    return None not in polytope.least + polytope.most


def _has_wide_steps(system: System) -> bool:
    """Then an enumeration must list many steps to find the few minimal ones."""
    reaches = (step for unknown in system.unknowns for step in unknown.reach)
    if max(abs(step or 0) for step in reaches) < _WIDE_STEP:
        return False
    from ..polyhedra.polytope import Polytope

    steps = Polytope(system, "hom")
    return any(end is None or abs(end) >= _WIDE_STEP for end in steps.least + steps.most)


def _is_bounded_by_lp(system: System) -> bool:
    from ..polyhedra.polytope import Polytope
    from .bounded.frame import Frame
    from .bounded.slices import SliceTree

    try:
        polytope = Polytope(system, "inhom")
        if polytope.is_empty or (frame := Frame(polytope)).is_empty:
            return False  # the steps may still be endless
        if len(frame.basis):
            SliceTree(frame)
    except TooLarge:
        return False
    return True


def _masks(system: System, run: Run) -> _Candidate | None:
    if system.lattice is not None or sum(not c.modulus for c in system.constraints) > 1:
        return None
    from ..inputs.homogenised import Homogenised
    from .equation.search import MAX_MASK_BYTES, EquationSearch, Size

    size = Size.of(form := Homogenised.of(system))
    if size is None or size.mask_bytes > MAX_MASK_BYTES:
        return None
    search = EquationSearch(system, form, size, run)
    is_slow = size.mask_bytes > _QUICK_MASK_BYTES
    return _Candidate(lambda: search, 3, _LATER) if is_slow else _Candidate(lambda: search)


def tree_method(system: System, method: str, option: str) -> str:
    """The one method that shards use. Refuses a system that no tree takes."""
    if method == "auto":
        congruences = CongruenceSystem.of(system)
        if congruences and math.prod(congruences.reduced().moduli) <= MAX_ORDER:
            return "mask"
        if _looks_bounded(system) or (not system.homogeneous and _is_bounded_by_lp(system)):
            return BOUNDED
        method = "mask" if not congruences and _masks(system, Run()) else "completion"
    if method in ("completion", "staircase"):
        raise GirrError(f"{method} runs on one machine, so this job cannot take {option}")
    return method


class Choice:
    """The methods for one system, as one method."""

    def __init__(self, system: System, method: str, run: Run) -> None:
        self._system, self._method, self._run = system, method, run
        congruences = CongruenceSystem.of(system)
        if method in ("lattice", "propagation", BOUNDED):
            self._candidates = [_Candidate(cache(self._bounded))]
        elif congruences:
            from .aggregation import CongruenceSolver

            solver = CongruenceSolver(congruences, method, run)
            self._candidates = [_Candidate(lambda: solver)]
            if method == "auto" and congruences.upper and None not in congruences.upper:
                self._candidates.append(_Candidate(cache(self._bounded), 1, _LATER))
        elif method == "staircase":
            raise GirrError("--method staircase takes only congruences, over x >= 0")
        elif method == "completion":
            self._candidates = [_Candidate(lambda: self._completion)]
        elif method == "mask":
            if (masks := _masks(self._system, self._run)) is None:
                raise GirrError(
                    "--method mask takes one equation or inequality with small coefficients and "
                    "moduli, and no free unknown"
                )
            self._candidates = [masks]
        else:
            self._candidates = self._for_any_system()

    def _bounded(self) -> "BoundedSearch":
        from .bounded.method import BoundedSearch

        return BoundedSearch(self._system, self._method, self._run)

    @cached_property
    def _completion(self) -> "Completion":
        from .completion.method import Completion

        return Completion(self._system, self._run)

    def _for_any_system(self) -> list[_Candidate]:
        """The first is the one whose refusal is shown."""
        masks, bounded = _masks(self._system, self._run), cache(self._bounded)
        completion = _Candidate(lambda: self._completion)
        if _looks_bounded(self._system):
            completion = _Candidate(lambda: _Outsider(self._completion, bounded()))
            rivals = [completion, masks] if masks else [completion]
            if _has_wide_steps(self._system):
                return [*rivals, _Candidate(bounded, 1, _LATER)]
            slowed = [_Candidate(c.method, 3 * c.handicap, c.delay + _LATER) for c in rivals]
            return [*slowed, _Candidate(bounded)]
        if masks and not masks.delay:
            completion = completion._replace(handicap=3, delay=_LATER)
        candidates = [completion, masks] if masks else [completion]
        if not self._system.homogeneous:  # an LP may still show that it is bounded
            candidates.append(_Candidate(bounded, 1, _SOON))
        return candidates

    def free_basis(self) -> Exact | None:
        if not any(unknown.free for unknown in self._system.unknowns):
            return None
        basis = self._completion.free_basis
        return basis[:, : self._system.width] if len(basis) else None

    def turns(self, part: str, counting: bool) -> Iterator[Turn]:
        def started(method: Callable[[], Method]) -> Iterator[Turn]:
            yield from method().turns(part, counting)

        entrants = [Entrant(started(method), *share) for method, *share in self._candidates]
        return race(entrants, counting)
