"""Branch and bound in rational arithmetic, along the directions in which the polyhedron is thin.

Invariant: every better point satisfies the rows of a waiting node. A node is split on an integer
form, f . t <= k or f . t >= k + 1, which loses no point whatever f is. The forms come from a
lattice basis that is reduced for the shape of the LP near its optimum (Lenstra, 1983), so that the
number of nodes hardly depends on the size of the numbers.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...array_types import Exact
from ...errors import TooLarge
from ...lattices.exact_reduction import exactly_shortened
from ...lattices.hermite import echelon, solution_lattice, split
from ...lattices.integers import integers, magnitude
from ...lattices.reduction import shortened
from ...lp.simplex import Simplex, among
from ...lp.status import OPTIMAL, UNBOUNDED
from ...polyhedra.constraints import Constraint
from ...polyhedra.half_spaces import integer_table
from ...rationals import scaled
from ...runs.turns import MILLISECOND, Turn
from .incumbent import Incumbent

_MAX_VARIABLES, _MAX_NODES = 200, 100_000
_RESHAPE = 12  # levels, after which the forms are chosen anew
_FOR_DOUBLES = 1 << 24  # up to this size of entry, floating point chooses the forms
_FEW, _ROUNDS = 12, 8  # up to so many coordinates, the slabs' costs are adjusted so often
_ENTRY = 300  # effort


class _Node(NamedTuple):
    loss: Fraction  # the negative of its LP's optimum
    number: int  # the newest comes first among equals
    rows: Exact  # a . t + b <= 0
    simplex: Simplex
    vertex: list[Fraction]
    forms: list[list[int]]


def _coordinates(best: Incumbent) -> Exact | None:
    """The points are (t, 1) times this matrix. For integers alone, all those meet the equations."""
    if not all(best.is_integer):
        return np.eye(best.size + 1, dtype=object)
    fixed = [c for c in [*best.bounds, *best.rows] if c.low is not None and c.low == c.high]
    rows = [[*c.coefficients(best.size), -c.low] for c in fixed]
    start, basis = split(solution_lattice(rows, [0] * len(rows), best.size + 1), -1)
    if start is None or start[-1] != 1:
        return None
    short = exactly_shortened(basis.tolist(), [1] * best.size) if fixed else basis.tolist()
    return np.array([*(short or ()), start], object)


def _inequalities(best: Incumbent, coordinates: Exact) -> Exact:
    sides = [
        (c, sign, side)
        for c in [*best.bounds, *best.rows]
        for sign, side in ((1, c.high), (-1, c.low))
    ]
    halves = [
        Constraint({j: sign * a for j, a in c.terms.items()}, None, sign * side)
        for c, sign, side in sides
        if side is not None
    ]
    rows = integer_table(halves, best.size).astype(object) @ coordinates.T
    if all(best.is_integer):
        common = np.maximum(np.gcd.reduce(np.abs(rows[:, :-1]), axis=1, initial=0), 1)
        rows = -(-rows // common[:, None])
    return integers(rows[(rows[:, :-1] != 0).any(axis=1) | (rows[:, -1] > 0)]).reshape(
        -1, len(coordinates)
    )


def _slabs(rows: Exact) -> list[tuple[Exact, int]]:
    """The forms that are bounded on both sides, each with the number of its values."""
    sides = {tuple(row[:-1]): row[-1] for row in sorted(rows.tolist())}
    return [
        (np.array(form, object), max(1 - side - sides[opposite], 1))
        for form, side in sides.items()
        if (opposite := tuple(-a for a in form)) in sides and opposite < form
    ]


class _Tree:
    def __init__(self, best: Incumbent, coordinates: Exact) -> None:
        self._best, self._coordinates = best, coordinates
        self._size, self._numbers = len(coordinates) - 1, itertools.count(0, -1)
        whole = best.is_integer if not all(best.is_integer) else [True] * self._size
        self._integer = [j for j in range(self._size) if whole[j]]
        self._continuous = [j for j in range(self._size) if not whole[j]]
        self.rows = _inequalities(best, coordinates)
        lines = set(map(tuple, self.rows.tolist()))
        self._equations = sorted(row for row in lines if tuple(-a for a in row) in lines)
        self._aim = coordinates @ np.array([*best.gains, 0], object)
        self._wants_any_point = not self._aim[:-1].any()
        if self._wants_any_point:  # the least sum of slacks leads into a corner
            best.bound, self._aim = self._aim[-1], self.rows.astype(object).sum(axis=0)
        self._period = _RESHAPE if self._size > _FEW else _RESHAPE // 4
        self.waiting: list[_Node] = []

    def _exactly_short_basis(self, node: _Node) -> Exact:
        """Below the root, crossing a slab also costs as much as the longest vector does."""
        rows, scale = node.rows.astype(object), magnitude(node.rows) ** 2 << 20
        costly = [
            rows[i, :-1] * (int(p * scale) + 1) for i, p in node.simplex.multipliers().items()
        ]
        slabs = _slabs(self.rows) if len(rows) > len(self.rows) and self._size <= _FEW else []
        basis, longest = np.eye(self._size, dtype=int).astype(object), 0
        for _ in range(_ROUNDS if slabs else 1):
            crossings = [form * (longest // width) for form, width in slabs]
            lengths = np.column_stack([*(basis @ form for form in costly + crossings), basis])
            lengths = np.array(exactly_shortened(lengths.tolist(), [1] * lengths.shape[1]), object)
            basis, longest = lengths[:, -self._size :], magnitude(lengths)
        return basis

    def _short_basis(self, node: _Node) -> Exact:
        """Of the integer coordinates, in a norm in which a basic row's slack costs its multiplier.

        The norm only chooses the forms: they are an exact basis in any case.
        """
        size, count, prices = self._size, len(self._integer), node.simplex.multipliers()
        unit = np.eye(count, dtype=int).astype(object)
        largest = max(magnitude(node.rows[:, :-1]), magnitude(self._aim[:-1]) * (size <= _FEW))
        if not self._continuous and largest > _FOR_DOUBLES:
            return self._exactly_short_basis(node)
        costly = np.array([float(p) * node.rows[i, :-1].astype(float) for i, p in prices.items()])
        costly = costly.reshape(-1, size) / (np.abs(costly).max(initial=0) or 1.0)
        fixed = np.array([row[:-1] for row in self._equations], float).reshape(-1, size)
        fixed *= 1e5 / np.abs(fixed).max(axis=1, keepdims=True, initial=1)
        norm = np.vstack([costly, fixed, 1e-6 * np.eye(size)])[:, self._continuous + self._integer]
        triangle = np.asarray(np.linalg.qr(norm, mode="r"))[size - count :, size - count :]
        lengths = np.rint(1e9 * triangle.T).astype(int).astype(object)
        return shortened(np.hstack([lengths, unit]), np.ones(2 * count, object))[:, count:]

    def _thin_forms(self, node: _Node) -> list[list[int]]:
        """Integer forms that are all whole only if the integer coordinates are, thinnest first."""
        count = len(self._integer)
        unit = np.eye(count, dtype=int).astype(object)
        inverse = echelon(np.hstack([self._short_basis(node), unit]))[:, count:]
        forms = np.zeros((count, self._size), object)
        forms[:, self._integer] = inverse.T[::-1]
        return list(forms.tolist())

    def _in_variables(self, vector: list[Any]) -> list[Any]:
        return list((np.array(vector, object) @ self._coordinates)[:-1])

    def start(self) -> None:
        self._add(Simplex(integers(self._aim[:-1]), among(self.rows)), self.rows, [])

    def _add(self, parent: Simplex, rows: Exact, forms: list[list[int]]) -> None:
        simplex = parent.restricted(among(rows))
        outcome = simplex.solve()
        if outcome.status == UNBOUNDED:
            self._best.ray = self._in_variables([*scaled(outcome.vector)[0], 0])
        elif outcome.status == OPTIMAL:
            numerators, scale = scaled(outcome.vector)
            loss = -Fraction(self._aim @ np.array([*numerators, scale], object), scale)
            if not any(self._aim[self._continuous]):
                loss = Fraction(math.ceil(loss))
            if all(outcome.vector[j].denominator == 1 for j in self._integer):
                self._best.offer(self._in_variables([*outcome.vector, 1]))
            else:
                node = _Node(loss, next(self._numbers), rows, simplex, outcome.vector, forms)
                heapq.heappush(self.waiting, node)

    def split_the_best(self) -> Iterator[Turn]:
        node, best = heapq.heappop(self.waiting), self._best
        if not self._wants_any_point:
            best.bound = min(
                best.bound, max(best.gain, -node.loss if self._continuous else -int(node.loss))
            )
        reshape = (len(node.rows) - len(self.rows)) % self._period == 0
        entries = node.rows.size + reshape * self._size**3 * (
            1 + magnitude(node.rows).bit_length() // 8
        )
        yield Turn(MILLISECOND + _ENTRY * entries, None, f"{len(self.waiting):,} nodes waiting")
        forms = self._thin_forms(node) if reshape else node.forms
        numerators, scale = scaled(node.vertex)
        for form in forms:
            below, rest = divmod(sum(a * x for a, x in zip(form, numerators, strict=True)), scale)
            if rest:
                for row in ([*form, -below], [*(-a for a in form), below + 1]):
                    self._add(node.simplex, np.vstack([node.rows, integers(row)]), forms)
                return
        raise AssertionError("the forms are a basis, so one of them is fractional")


def thin_branching(best: Incumbent) -> Iterator[Turn]:
    if best.size > _MAX_VARIABLES:
        raise TooLarge(f"exact search with such numbers takes {_MAX_VARIABLES} variables")
    yield Turn(_ENTRY * best.size**2 * (best.size + len(best.rows)))
    if (coordinates := _coordinates(best)) is None:
        return
    if len(coordinates) == 1:
        best.offer(coordinates[0, :-1].tolist())
        return
    tree = _Tree(best, coordinates)
    tree.start()
    while tree.waiting:
        if len(tree.waiting) > _MAX_NODES:
            raise TooLarge(f"exact search may have {_MAX_NODES:,} nodes waiting")
        yield from tree.split_the_best()
