"""Asks the families for cuts: the cheap ones first, and each in step with what it has gained."""

from collections.abc import Mapping, Sequence

from .cut import MIN_EFFICACY, Candidate, Cut
from .families import build
from .family import Family
from .optimum import Optimum
from .problem import CutProblem
from .selection import select

_MEMORY = 0.8  # of a gain is left after a round
# Times are durations: seconds that are estimated from counted steps.
_MIN_CALL, _MAX_CALL = 0.1, 1.0  # for one call of a family
_FIRST_CUTS = 2000  # a large model gets a short first round, so that it has some cuts soon
_START = 0.3  # the time that is shared out before any is spent


class Scheduler:
    def __init__(self, problem: CutProblem, names: Sequence[str]) -> None:
        self._problem = problem
        self._families = sorted(build(problem, names), key=lambda family: family.turn)
        self._gains = dict.fromkeys(self._families, 0.0)
        self._credit = {f: f.share * _START - f.duration for f in self._families}
        self._makers: dict[Cut, Family] = {}
        self._lp_duration, self._rounds = 0.0, 0
        self._is_tiny = problem.is_tiny
        self.max_entries = max(5000, len(problem.arrays.rows.values))

    def _ask(self, family: Family, optimum: Optimum) -> list[tuple[Family, Candidate]]:
        before = family.duration
        least = 4 * _MIN_CALL if self._is_tiny else _MIN_CALL
        found = family.candidates(optimum, before + max(least, self._lp_duration))
        self._spend(family.duration - before, family)
        return [(family, candidate) for candidate in found]

    def _spend(self, duration: float, spender: Family | None = None) -> None:
        """Share out this time again as credit, mostly to the families that gained of late."""
        total = sum(self._gains.values()) or 1.0
        for family, gain in self._gains.items():
            share = family.share * (1 - gain / total) + 0.8 * gain / total
            self._credit[family] = min(self._credit[family] + share * duration, 1.0)
        if spender:
            self._credit[spender] -= duration

    def _proved(
        self, found: Sequence[tuple[Family | None, Candidate]], optimum: Optimum
    ) -> list[Cut]:
        cuts, problem = [], self._problem
        limit = problem.proof_duration + max(2 * _MIN_CALL, self._lp_duration)
        chosen = select([candidate for _, candidate in found], optimum.x, self.max_entries)
        if self._is_tiny:  # in a thin polytope, cuts that are all but parallel can differ much
            distinct = {
                (c.columns.tobytes(), c.values.tobytes(), c.rhs): k
                for k, (_, c) in enumerate(found)
                if c.proved
            }
            chosen = [*distinct.values(), *(k for k in chosen if not found[k][1].proved)]
        for number in chosen:
            (family, candidate), before = found[number], problem.proof_duration
            if not candidate.proved and (before > limit or not problem.has_time()):
                continue
            cut = candidate.prove()
            if cut and (candidate.proved or cut.efficacy(optimum.x) > MIN_EFFICACY / 100):
                cuts.append(cut)
                if family:
                    self._makers[cut] = family
            if problem.proof_duration > before:
                self._spend(problem.proof_duration - before, family)
        return cuts

    def cuts(
        self, optimum: Optimum, known: Sequence[Cut] = (), everything: bool = False
    ) -> list[Cut]:
        """`known` are earlier cuts that are violated again. `everything` asks those in debt too."""
        found: list[tuple[Family | None, Candidate]] = [(None, Candidate.of(cut)) for cut in known]
        self._makers, self._rounds = {}, self._rounds + 1
        waiting = []
        for family in self._families:
            if self._rounds == 1 and len(found) >= _FIRST_CUTS:
                del found[_FIRST_CUTS:]
                break
            due = self._credit[family] > 0 and self._rounds > 2 * family.turn
            asks_all = everything or (self._is_tiny and self._rounds == 1)
            if (due or asks_all) and self._problem.has_time():
                found += self._ask(family, optimum)
            else:
                waiting.append(family)
        cuts = self._proved(found, optimum)
        for family in waiting:
            if not cuts and self._problem.has_time():
                cuts = self._proved(self._ask(family, optimum), optimum)
        return cuts

    def reward(self, gain: float, merits: Mapping[Cut, float], lp_duration: float) -> None:
        """Share the bound's gain among the makers of the last cuts, by those cuts' merits."""
        total = sum(merits.values()) or 1.0
        self._gains = {family: _MEMORY * earlier for family, earlier in self._gains.items()}
        for cut, family in self._makers.items():
            self._gains[family] += gain * merits.get(cut, 0.0) / total
        self._lp_duration = min(lp_duration, _MAX_CALL)
        self._spend(lp_duration)
