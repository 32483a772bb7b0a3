"""Branch and bound in rational arithmetic, for small models on which solvers cannot be trusted.

Invariant: every feasible point of the model satisfies the rows of a waiting node. A node is
split on an integer form, f . x <= k or f . x >= k + 1, which loses no point whatever f is. The
forms come from a lattice basis that is reduced for the shape of the LP near its optimum (Lenstra,
1983), so that the number of nodes hardly depends on the size of the numbers.
"""

import heapq
import itertools
import math
import time
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..array_types import Exact
from ..lattices.hermite import echelon
from ..lattices.integers import integers
from ..lattices.reduction import shortened
from ..lp.simplex import Simplex, among
from ..lp.status import INFEASIBLE, OPTIMAL
from ..models.model import Model
from ..polyhedra.half_spaces import half_spaces, integer_table
from ..rationals import scaled

Point = list[Fraction]
_MAX_VARIABLES, _MAX_ROWS = 30, 30
_RESHAPE = 12  # levels, after which the forms are chosen anew


class Finding(NamedTuple):
    point: Point | None  # an optimal one
    complete: bool  # then without a point, the model is proved infeasible


class _Node(NamedTuple):
    loss: Fraction  # the negative of its LP's optimum
    number: int  # the newest comes first among equals
    rows: Exact  # a . x + b <= 0
    simplex: Simplex
    vertex: Point
    forms: list[list[int]]


def is_small(model: Model) -> bool:
    return len(model.variables) <= _MAX_VARIABLES and len(model.rows) <= _MAX_ROWS


class _Tree:
    def __init__(self, model: Model) -> None:
        self._gains, self._numbers = model.whole_gains(), itertools.count(0, -1)
        self._integer = [j for j, v in enumerate(model.variables) if v.integer]
        self._continuous = [j for j, v in enumerate(model.variables) if not v.integer]
        self.rows = integer_table(half_spaces(model), len(self._gains))
        lines = set(map(tuple, self.rows.tolist()))
        self._equations = [row for row in lines if tuple(-a for a in row) in lines]
        self._equations.sort()
        self.waiting: list[_Node] = []
        self.root = Simplex(integers(self._gains), among(self.rows))

    def _thin_forms(self, node: _Node) -> list[list[int]]:
        """Integer forms that are all whole only if the integer variables are; the thinnest first.

        Near the optimum, a basic row's slack costs its multiplier, and an equation's is forbidden.
        That is a norm. Floating point only chooses the forms: they are an exact basis in any case.
        """
        size, count = len(self._gains), len(self._integer)
        prices = node.simplex.multipliers()
        costly = np.array([float(p) * node.rows[i, :-1].astype(float) for i, p in prices.items()])
        costly = costly.reshape(-1, size) / (np.abs(costly).max(initial=0) or 1.0)
        fixed = np.array(self._equations, float).reshape(-1, size + 1)[:, :-1]
        fixed *= 1e5 / np.abs(fixed).max(axis=1, keepdims=True, initial=1)
        norm = np.vstack([costly, fixed, 1e-6 * np.eye(size)])[:, self._continuous + self._integer]
        triangle = np.asarray(np.linalg.qr(norm, mode="r"))[size - count :, size - count :]
        unit = np.eye(count, dtype=int).astype(object)
        lengths = np.rint(1e9 * triangle.T).astype(int).astype(object)
        basis = shortened(np.hstack([lengths, unit]), np.ones(2 * count, object))
        inverse = echelon(np.hstack([basis[:, count:], unit]))[:, count:]
        forms = np.zeros((count, size), object)
        forms[:, self._integer] = inverse.T[::-1]
        return list(forms.tolist())

    def add(self, parent: Simplex, rows: Exact, forms: list[list[int]]) -> str:
        simplex = parent.restricted(among(rows))
        outcome = simplex.solve()
        if outcome.status == OPTIMAL:
            loss = -sum(map(Fraction.__mul__, outcome.vector, self._gains), Fraction(0))
            if not any(self._gains[j] for j in self._continuous):
                loss = Fraction(math.ceil(loss))
            node = _Node(loss, next(self._numbers), rows, simplex, outcome.vector, forms)
            heapq.heappush(self.waiting, node)
        return outcome.status

    def is_whole(self, node: _Node) -> bool:
        return all(node.vertex[j].denominator == 1 for j in self._integer)

    def split(self, node: _Node) -> None:
        reshape = (len(node.rows) - len(self.rows)) % _RESHAPE == 0
        forms, (numerators, scale) = (
            self._thin_forms(node) if reshape else node.forms,
            scaled(node.vertex),
        )
        for form in forms:
            below, rest = divmod(sum(a * x for a, x in zip(form, numerators, strict=True)), scale)
            if rest:
                for row in ([*form, -below], [*(-a for a in form), below + 1]):
                    self.add(node.simplex, np.vstack([node.rows, integers(row)]), forms)
                return
        raise AssertionError("the forms are a basis, so one of them is fractional")


def exact_search(model: Model, nodes: int, deadline: float) -> Finding:
    """Best bound first, so the first whole vertex is optimal. It gives up on an unbounded LP."""
    tree = _Tree(model)
    if (status := tree.add(tree.root, tree.rows, [])) != OPTIMAL:
        return Finding(None, status == INFEASIBLE)
    for _ in range(nodes):
        if not tree.waiting:
            return Finding(None, True)
        if tree.is_whole(node := heapq.heappop(tree.waiting)):
            return Finding(node.vertex, True)
        if time.monotonic() > deadline:
            break
        tree.split(node)
    return Finding(None, False)
