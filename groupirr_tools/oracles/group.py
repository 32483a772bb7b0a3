"""The separation oracle: maximises a linear function over a group equation with bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import GirrError
from ..lattices.smith import element_order
from .group_kernel import CHOICE, FORCED, LAST, UNREACHED, WINDOW, solve

MAX_PROGRAM_ORDER = 1 << 24
MAX_TABLE = 1 << 30  # bytes of decisions
_SAFE = 1 << 60
# Doubling's vectorised passes, 24 a column at most, beat a sliding window but need more memory.
_DOUBLING_TABLE = 1 << 27


class Gub(NamedTuple):
    """At most one of these 0/1 columns is 1; exactly one if `forced`."""

    columns: tuple[int, ...]
    forced: bool


@dataclass(frozen=True)
class GroupEquation:
    """sum(x[j] * columns[j]) = target in Z_d1 x ... x Z_dm, with lower <= x <= upper."""

    moduli: tuple[int, ...]
    columns: Sequence[Sequence[int]]
    target: Sequence[int]
    lower: Sequence[int]
    upper: Sequence[int]
    gubs: Sequence[Gub] = ()


def _doubling(span: int) -> list[int]:
    """Amounts whose subsets sum to each of 0 to `span`, and to nothing else."""
    return [min(1 << k, span + 1 - (1 << k)) for k in range(max(span, 0).bit_length())]


def require_order(moduli: Sequence[int]) -> None:
    if (order := math.prod(moduli)) > MAX_PROGRAM_ORDER:
        shown = f"{order:,}" if order < 10**15 else f"about 10^{int(math.log10(order))}"
        raise GirrError(
            f"the group is too large: order {shown}, and the limit is {MAX_PROGRAM_ORDER:,}; "
            "use smaller moduli, fewer rows (--rows) or --modulus auto"
        )


class GroupOracle:
    """A dynamic program in O(columns * order) whatever the bounds, and exact for any integers.

    A best x stays within one cycle of each column's better bound. So each column starts at a
    base and takes up to `span` steps upward, in passes that are planned once.
    """

    def __init__(self, equation: GroupEquation, doubling_table: int = _DOUBLING_TABLE) -> None:
        require_order(equation.moduli)
        # The longest coordinate goes last, where a pass runs over contiguous memory.
        axes = sorted(range(len(equation.moduli)), key=equation.moduli.__getitem__)
        moduli = [equation.moduli[i] for i in axes] or [1]

        def reduced(element: Sequence[int]) -> list[int]:
            return [element[i] % equation.moduli[i] for i in axes] or [0]

        columns = [reduced(column) for column in equation.columns]
        spans = [
            min(high - low, element_order(column, moduli) - 1)
            for column, low, high in zip(columns, equation.lower, equation.upper, strict=True)
        ]
        passes, chosen = [], set[int]()
        for gub in equation.gubs:
            chosen.update(gub.columns)
            for j in gub.columns:
                flags = CHOICE * (j != gub.columns[0]) | LAST * (j == gub.columns[-1])
                passes.append((flags | FORCED * gub.forced, j, 1))
                spans[j] = 1
        order = math.prod(moduli)
        slide = sum(span.bit_length() for span in spans) * order > doubling_table
        for j, span in enumerate(spans):
            if slide and span >= 16:
                passes.append((WINDOW | LAST, j, span))
            elif j not in chosen:
                passes += [(LAST, j, size) for size in _doubling(span)]
        windows = sum(1 for flags, _, _ in passes if flags & WINDOW)
        if (len(passes) + 3 * windows) * order > MAX_TABLE:
            raise GirrError(
                f"the group is too large: order {order:,} with {len(columns)} columns needs "
                f"more than {MAX_TABLE >> 30} GB; use a smaller modulus"
            )
        self._moduli = np.array(moduli)
        self._columns = np.array(columns, np.int64).reshape(len(columns), len(moduli))
        self._target = np.array(reduced(equation.target))
        self._passes = np.array(passes, np.int64).reshape(-1, 3)
        self._spans = np.array(spans, np.int64)
        self._bases = np.array([equation.lower, np.array(equation.upper) - self._spans], np.int64)
        self._empty = any(span < 0 for span in spans)
        self._reach = int(self._spans.sum()) + 1
        self._tables = (
            np.empty((3, order), np.int64),
            np.empty((len(passes) - windows, order), np.uint8),
            np.empty((windows, order), np.int32),
            np.empty((4, 2 * order if windows else 0), np.int64),
            np.empty((2, len(moduli)), np.int64),
            np.empty(512, np.int64),
        )

    def _start(self, gains: NDArray[Any]) -> NDArray[np.int64]:
        return np.where(gains > 0, self._bases[1], self._bases[0])

    def _run(self, gains: Any, passes: Any, x: NDArray[np.int64]) -> NDArray[np.int64] | None:
        target = self._target.copy()
        found = solve(self._moduli, self._columns, passes, gains, target, x, self._tables)
        return x if found and not self._empty else None

    def _compiled(self, gains: NDArray[np.int64]) -> NDArray[np.int64] | None:
        return self._run(gains, self._passes, self._start(gains))

    def maximise_rest(
        self, gains: NDArray[np.int64], frozen: NDArray[np.bool_], values: NDArray[np.int64]
    ) -> NDArray[np.int64] | None:
        """With the frozen columns at these values. Gains times spans must stay below 2^60.

        No GUB may be forced, and a GUB with a column frozen at 1 must be frozen whole.
        """
        passes = self._passes.copy()
        passes[frozen[passes[:, 1]], 2] = 0
        needed = (passes[:, 2] > 0) | (passes[:, 0] & (CHOICE | LAST) != LAST)
        return self._run(gains, passes[needed], np.where(frozen, values, self._start(gains)))

    def estimate(self, gains: NDArray[np.float64]) -> NDArray[np.int64] | None:
        """A point that is best up to rounding, or None if there is no point."""
        largest = float(np.abs(gains).max(initial=0)) or 1.0
        scaled = gains / largest * (_SAFE // 2 // self._reach)
        return self._compiled(np.rint(scaled).astype(np.int64))

    def maximise(self, gains: NDArray[Any]) -> NDArray[np.int64] | None:
        """A best point for integer gains of any size, or None if there is no point."""
        if int(np.abs(gains).max(initial=0)) * self._reach < _SAFE:
            return self._compiled(gains.astype(np.int64))
        return None if self._empty else self._in_big_integers(gains.astype(object))

    def _in_big_integers(self, gains: NDArray[Any]) -> NDArray[np.int64] | None:
        """The same passes on Python integers, with doubling in place of windows."""
        moduli, axes = self._moduli, tuple(range(len(self._moduli)))
        x = self._start(gains)
        floor = UNREACHED * int(np.abs(gains).max()) * self._reach
        stages: list[list[tuple[int, int, Any]]] = []
        best = np.full(moduli, floor, object)
        best[(0,) * len(moduli)] = 0
        for flags, j, amount in self._passes.tolist():
            for size in _doubling(amount) if flags & WINDOW else [amount]:
                if not flags & CHOICE:
                    before = best
                    best = np.full(moduli, floor, object) if flags & FORCED else best
                    stages.append([])
                moved = np.roll(before, size * self._columns[j] % moduli, axes) + size * gains[j]
                taken = moved > best
                best = np.where(taken, moved, best)
                stages[-1].append((j, size, taken))
        at = (self._target - x.astype(object) @ self._columns.astype(object)) % moduli
        if best[tuple(at)] < floor // 2:
            return None
        for stage in reversed(stages):
            for j, size, taken in reversed(stage):
                if taken[tuple(at)]:
                    x[j] += size
                    at = (at - size * self._columns[j]) % moduli
                    break
        return x
