"""A system as its header states it, and its solutions as the points of a lattice in a box.

A vector becomes (t, distances): t is 1 in the part `inhom` and 0 otherwise, and the distances are
the steps from the origin of the unknowns that are not free, then the slacks of the inequalities.
docs/format.md defines the terms.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import StreamError
from ..stream.header import SYSTEM, Header
from .lattices import Condition, Vector, membership, modulus_vectors, solution_basis
from .verdict import MALFORMED

SAFE = 1 << 62  # Two numbers below this have a sum that fits 64 bits.
_OTHER_PARTS = ("hom", "graver", "free", "markov", "groebner", "normal")
Interval = tuple[int | None, int | None]


class _Row(NamedTuple):
    """coefficients . x - rhs is `slack_sign` times a slack, or else a multiple of the modulus."""

    coefficients: Vector
    rhs: int
    modulus: int
    slack_sign: int = 0


def _integer(value: Any) -> int:
    if type(value) not in (int, str):
        raise TypeError("not an integer")
    return int(value)


def _integers(values: Any, length: int) -> Vector:
    if len(values) != length:
        raise ValueError("the sizes differ")
    return [_integer(value) for value in values]


def _origin(lower: int | None, upper: int | None, signed: bool) -> int:
    if signed:
        return 0
    if upper is None:
        return lower or 0
    return lower if lower is not None and upper > 0 else upper


def largest(values: NDArray[Any]) -> int:
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def _as_linear(details: dict[str, Any], width: int) -> dict[str, Any]:
    """The details of the kind `system`, with the keys that `linear` has besides."""
    if min(details["moduli"]) < 1 or details["part"] not in ("inhom", "hom"):
        raise ValueError("not congruences")
    return details | {
        "senses": ["="] * len(details["moduli"]),
        "lower": [0] * width,
        "upper": details["upper"] or [None] * width,
        "signed": [False] * width,
        "lattice": None,
    }


class StatedSystem:
    """The problem that one part of a system answers."""

    def __init__(self, header: Header) -> None:
        self.width, details = header.width, header.details
        try:
            details = _as_linear(details, self.width) if header.kind == SYSTEM else details
            self.part = details["part"]
            self.noun = "congruences" if header.kind == SYSTEM else "constraints"
            self._t = ({"inhom": 1} | dict.fromkeys(_OTHER_PARTS, 0))[self.part]
            self._read_constraints(details | {"matrix": header.matrix()})
            self._read_unknowns(details)
        except MALFORMED:
            raise StreamError("damaged stream: the header does not describe a system") from None
        sides = (row.rhs % row.modulus if row.modulus else row.rhs for row in self._rows)
        self.homogeneous = not any(sides) and not any(self._origins)
        self._inequalities = [i for i, row in enumerate(self._rows) if row.slack_sign]
        is_orthant = set(self._reach.values()) <= {(0, None)}
        self.is_lattice = self.homogeneous and is_orthant and not self._inequalities
        self.box: list[Interval] = [(0, self._t), *self._reach.values()]
        self.box += [(0, None)] * len(self._inequalities)
        self._matrix = np.array([row.coefficients for row in self._rows], object)
        self._matrix = self._matrix.reshape(len(self._rows), self.width)
        sizes = [sum(map(abs, row.coefficients)) + abs(row.rhs) + row.modulus for row in self._rows]
        self._growth = 1 + max(*map(abs, self._origins), *sizes, 0)

    def _read_constraints(self, details: dict[str, Any]) -> None:
        self._rows = []
        stated = (details[key] for key in ("matrix", "senses", "rhs", "moduli"))
        for coefficients, sense, rhs, modulus in zip(*stated, strict=True):
            sign = {"=": 0, "<=": -1, ">=": 1}[sense]
            row = _Row(_integers(coefficients, self.width), _integer(rhs), _integer(modulus), sign)
            if row.modulus < 0 or (row.modulus and sign):
                raise ValueError("not a congruence")
            self._rows.append(row)
        self._stated = len(self._rows)
        self.has_lattice = details["lattice"] is not None
        if self.has_lattice:
            generators = [_integers(vector, self.width) for vector in details["lattice"]]
            self._rows += [_Row(a, 0, modulus) for a, modulus in membership(generators, self.width)]

    def _read_unknowns(self, details: dict[str, Any]) -> None:
        self._origins: Vector = []
        self._free: list[int] = []
        self._reach: dict[int, Interval] = {}
        stated = (details[key] for key in ("lower", "upper", "signed"))
        for j, *bounds, signed in zip(range(self.width), *stated, strict=True):
            lower, upper = (None if bound is None else _integer(bound) for bound in bounds)
            origin = _origin(lower, upper, signed)
            self._origins.append(origin)
            least, most = (None if bound is None else bound - origin for bound in (lower, upper))
            if not (least or 0) <= 0 <= (most or 0):
                raise ValueError("the bounds exclude the origin")
            if signed or bounds != [None, None]:
                self._reach[j] = (least, most)
            else:
                self._free.append(j)

    def measure(self, batch: NDArray[Any]) -> tuple[NDArray[Any], dict[str, Any]]:
        """Each vector's (t, distances), and for each fault the vectors that have it."""
        exact = np.int64 if (largest(batch) + 1) * self._growth < SAFE else object
        x = batch.astype(exact)
        steps = x - np.array(self._origins, exact) if self._t else x
        rhs = np.array([row.rhs * self._t for row in self._rows], exact)
        excess = x @ self._matrix.T.astype(exact) - rhs
        broken = np.zeros(excess.shape, bool)
        for i, row in enumerate(self._rows):
            if row.slack_sign:
                excess[:, i] *= row.slack_sign
                broken[:, i] = excess[:, i] < 0
            else:
                broken[:, i] = (excess[:, i] % row.modulus if row.modulus else excess[:, i]) != 0
        t = np.full((len(x), 1), self._t, exact)
        points = np.hstack([t, steps[:, list(self._reach)], excess[:, self._inequalities]])
        unknowns = slice(1 + len(self._reach))
        return points, {
            "leaves the bounds": outside(points[:, unknowns], self.box[unknowns]),
            f"does not solve the {self.noun}": broken[:, : self._stated].any(axis=1),
            "is not in the lattice": broken[:, self._stated :].any(axis=1),
        }

    def _on_free_unknowns(self) -> list[Condition]:
        return [Condition([r.coefficients[j] for j in self._free], r.modulus) for r in self._rows]

    def free_basis(self) -> list[Vector]:
        """The Hermite basis of the free lattice, in the system's own columns."""
        basis = solution_basis(self._on_free_unknowns(), len(self._free))
        entries = (dict(zip(self._free, vector, strict=True)) for vector in basis)
        return [[entry.get(j, 0) for j in range(self.width)] for entry in entries]

    def conditions(self) -> list[Condition]:
        """(t, distances) meets these exactly if some values of the free unknowns complete it."""
        rows = np.zeros((len(self._rows), len(self.box)), object)
        rows[:, 0] = self._matrix @ np.array(self._origins, object)
        rows[:, 0] -= np.array([row.rhs for row in self._rows], object)
        rows[:, 1 : 1 + len(self._reach)] = self._matrix[:, list(self._reach)]
        for column, i in enumerate(self._inequalities, 1 + len(self._reach)):
            rows[i, column] = -self._rows[i].slack_sign
        absorbed = self._matrix[:, self._free].T.tolist()
        absorbed += modulus_vectors(self._on_free_unknowns())
        if not absorbed:  # the usual case, in which a large system needs no elimination
            return [Condition(row, 0) for row in rows.tolist()]
        conditions = []
        for weights, modulus in membership(absorbed, len(rows)):
            used = np.flatnonzero([weight != 0 for weight in weights])
            combined = np.array(weights, object)[used] @ rows[used]
            combined = combined % modulus if modulus else combined
            conditions.append(Condition(combined.tolist(), modulus))
        return conditions


def outside(points: NDArray[Any], box: Sequence[Interval]) -> NDArray[np.bool_]:
    """Which points leave the box."""
    beyond = largest(points) + 1
    lower = [-beyond if least is None else max(least, -beyond) for least, _ in box]
    upper = [beyond if most is None else min(most, beyond) for _, most in box]
    too_low = points < np.array(lower, points.dtype)
    too_high = points > np.array(upper, points.dtype)
    return np.asarray((too_low | too_high).any(axis=1))
