"""Puts the solutions of a presolved system together again.

A step lies within one block. A solution takes one solution from each block, in every way.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..array_types import Exact
from ..lattices.integers import SAFE, dot, integers, magnitude
from ..parallel import require_memory
from ..runs.run import Run
from ..runs.turns import Tally, Turn
from .methods import Race
from .presolve import Presolved, Terms
from .question import INHOM, Part

_BATCH = 1 << 19  # entries


class _Effects:
    """The map from some unknowns' steps to those of the whole system."""

    def __init__(self, effects: Sequence[Terms]) -> None:
        self.columns = sorted({j for terms in effects for j in terms})
        place = {j: k for k, j in enumerate(self.columns)}
        matrix = np.zeros((len(effects), len(place)), object)
        for row, terms in zip(matrix, effects, strict=True):
            row[[place[j] for j in terms]] = list(terms.values())
        self._matrix = integers(matrix)

    def added(self, steps: Exact, totals: Exact) -> Exact:
        values = dot(steps, self._matrix)
        if values.dtype == object or magnitude(totals[:, self.columns]) >= SAFE:
            totals = totals.astype(object)
        totals[:, self.columns] += values
        return totals


class Blocks:
    def __init__(self, presolved: Presolved, width: int, run: Run) -> None:
        self._presolved, self._width = presolved, width
        self._size = max(1, _BATCH // width)
        self._blocks = [
            (block.system, Race(block.system, "auto", run), _Effects(block.effects))
            for block in presolved.blocks
        ]

    def _whole(self, steps: Exact, effects: _Effects) -> Iterator[Exact]:
        for first in range(0, len(steps), self._size):
            piece = steps[first : first + self._size]
            yield effects.added(piece, np.zeros((len(piece), self._width), np.int64))

    def _units(self, signed: list[tuple[int, Terms]]) -> Iterator[Exact]:
        for first in range(0, len(signed), self._size):
            signs, effects = zip(*signed[first : first + self._size], strict=True)
            yield from self._whole(np.diag(signs), _Effects(effects))

    def free_basis(self) -> Exact | None:
        pieces = list(self._units([(1, terms) for u, terms in self._presolved.loose if u.free]))
        for _, race, effects in self._blocks:
            pieces += [] if (basis := race.free_basis()) is None else self._whole(basis, effects)
        return np.vstack(pieces) if pieces else None

    def _steps(self, part: Part, counting: bool) -> Iterator[Turn]:
        for _, race, effects in self._blocks:
            for turn in race.turns(part, counting):
                yield turn if counting else turn._replace(rows=None)
                if turn.rows is not None and not counting:
                    yield from (Turn(0, rows) for rows in self._whole(turn.rows, effects))
        units = []
        for unknown, terms in self._presolved.loose:
            signs = [s for s, end in ((1, unknown.upper), (-1, unknown.lower)) if end != 0]
            units += [
                (sign, terms) for sign in signs[: 1 if part.up_to_sign else 2] if not unknown.free
            ]
        found = [Tally(len(units))] if counting else self._units(units)
        yield from (Turn(0, rows) for rows in found)

    def _combined(self, held: list[tuple[Exact, _Effects]]) -> Iterator[Turn]:
        total = math.prod(len(rows) for rows, _ in held)
        constant = _Effects([self._presolved.constant])
        for first in range(0, total, self._size):
            count = min(self._size, total - first)
            whole = constant.added(
                np.ones((count, 1), np.int64), np.zeros((count, self._width), np.int64)
            )
            numbers = np.arange(count) + integers(first)
            for rows, effects in held:
                whole = effects.added(rows[(numbers % len(rows)).astype(np.int64)], whole)
                numbers = numbers // len(rows)
            yield Turn(0, whole)

    def _solutions(self) -> Iterator[Turn]:
        """The blocks take turns, since one may have no solution. The last to end is not held."""
        blocks = [block for block in self._blocks if not block[0].homogeneous]
        running = {k: race.turns(INHOM, False) for k, (_, race, _) in enumerate(blocks)}
        found: list[list[Exact]] = [[] for _ in blocks]
        clocks = [(0, k) for k in running]
        while len(running) > 1:
            clock, k = heapq.heappop(clocks)
            if turn := next(running[k], None):
                heapq.heappush(clocks, (clock + turn.effort, k))
                if turn.rows is not None and len(turn.rows):
                    found[k].append(turn.rows.copy())
                    size = sum(rows.nbytes for rows in found[k]) * len(running)
                    require_memory(size, sum(map(len, found[k])))
                yield turn._replace(rows=None)
            elif not found[k]:
                return
            else:
                del running[k]
        held = [(np.vstack(found[k]), blocks[k][2]) for k in range(len(blocks)) if k not in running]
        if not running:
            yield from self._combined(held)
        for k, turns in running.items():
            for turn in itertools.chain((Turn(0, rows) for rows in found[k]), turns):
                yield turn._replace(rows=None)
                if turn.rows is not None:
                    yield from self._combined([(turn.rows, blocks[k][2]), *held])

    def _counted(self) -> Iterator[Turn]:
        """The blocks take turns, since an empty block may follow one that takes long."""
        races = [race for system, race, _ in self._blocks if not system.homogeneous]
        running, counts = [race.turns(INHOM, True) for race in races], [0] * len(races)
        clocks = [(0, k) for k in range(len(races))]
        while clocks:
            clock, k = heapq.heappop(clocks)
            if turn := next(running[k], None):
                heapq.heappush(clocks, (clock + turn.effort, k))
                counts[k] += turn.count
                yield turn._replace(rows=None)
            elif not counts[k]:
                return
        yield Turn(0, Tally(math.prod(counts)))

    def turns(self, part: Part, counting: bool) -> Iterator[Turn]:
        if not part.holds_solutions:
            return self._steps(part, counting)
        if not self._presolved.solvable:
            return iter(())
        return self._counted() if counting else self._solutions()
