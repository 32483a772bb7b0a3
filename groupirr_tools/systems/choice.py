"""Which methods take a system, and how they share the time."""

from collections.abc import Callable, Iterator
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

from ..array_types import Exact
from ..errors import GirrError
from .congruence.reduction import CongruenceSystem
from .race import Entrant, race
from .run import MILLISECOND, Method, Run, Turn
from .system import System

if TYPE_CHECKING:
    from .completion.method import Completion

_QUICK_MASK_BYTES = 1 << 26
_SOON, _LATER = 5 * MILLISECOND, 60 * MILLISECOND


class _Candidate(NamedTuple):
    method: Callable[[], Method]  # makes it on first use, so a loser is often never imported
    handicap: int = 1
    delay: int = 0


def _looks_bounded(system: System) -> bool:
    """A guess: there are no steps, or else every unknown has two bounds."""
    if all(u.lower is not None and u.upper is not None for u in system.unknowns):
        return True
    if system.homogeneous:
        return False
    from .bounded.polytope import Polytope

    polytope = Polytope(system, "inhom")
    return None not in polytope.least + polytope.most


class Choice:
    """The methods for one system, as one method."""

    def __init__(self, system: System, method: str, run: Run) -> None:
        self._system, self._method, self._run = system, method, run
        congruences = CongruenceSystem.of(system)
        if method in ("lattice", "propagation"):
            self._candidates = [_Candidate(cache(self._bounded))]
        elif congruences:
            from .congruence_solver import CongruenceSolver

            solver = CongruenceSolver(congruences, method, run)
            self._candidates = [_Candidate(lambda: solver)]
            if method == "auto" and congruences.upper and None not in congruences.upper:
                self._candidates.append(_Candidate(cache(self._bounded), 1, _LATER))
        elif method == "staircase":
            raise GirrError("--method staircase takes only congruences, over x >= 0")
        elif method == "completion":
            self._candidates = [_Candidate(lambda: self._completion)]
        elif method == "mask":
            if (masks := self._masks()) is None:
                raise GirrError(
                    "--method mask takes one equation or inequality with small coefficients and "
                    "moduli, and no free unknown"
                )
            self._candidates = [masks]
        else:
            self._candidates = self._for_any_system()

    def _bounded(self) -> Method:
        from .bounded.method import BoundedSearch

        return BoundedSearch(self._system, self._method, self._run)

    @cached_property
    def _completion(self) -> "Completion":
        from .completion.method import Completion

        return Completion(self._system, self._run)

    def _masks(self) -> _Candidate | None:
        system = self._system
        if system.lattice is not None or sum(not c.modulus for c in system.constraints) > 1:
            return None
        from .equation.search import MAX_MASK_BYTES, EquationSearch, Size
        from .homogenised import Homogenised

        size = Size.of(form := Homogenised.of(system))
        if size is None or size.mask_bytes > MAX_MASK_BYTES:
            return None
        search = EquationSearch(system, form, size, self._run)
        is_slow = size.mask_bytes > _QUICK_MASK_BYTES
        return _Candidate(lambda: search, 3, _LATER) if is_slow else _Candidate(lambda: search)

    def _for_any_system(self) -> list[_Candidate]:
        """The first is the one whose refusal is shown."""
        masks, bounded = self._masks(), cache(self._bounded)
        completion = _Candidate(lambda: self._completion)
        if _looks_bounded(self._system):
            rivals = [completion, masks] if masks else [completion]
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
