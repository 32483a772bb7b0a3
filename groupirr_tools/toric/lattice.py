"""A lattice whose fibres are to be joined, and its split into a graded part and the rest.

A *fibre* is the set of points in one class modulo the lattice that are nowhere negative, except in
the free columns.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

from ..errors import GirrError
from ..inputs.system import System
from ..lattices.exact_reduction import exactly_shortened
from ..lattices.plain import Vector, dot, echelon, minus, solution_lattice, split
from ..lattices.steps import Steps
from .gradings import Directions, Partition, partition

MAX_COLUMNS = 2000


def require_lattice(system: System) -> None:
    if system.width > MAX_COLUMNS:
        raise GirrError(f"a lattice may have {MAX_COLUMNS} columns")
    if any(constraint.sense != "=" for constraint in system.constraints):
        raise GirrError("moves belong to equations: give each inequality a slack of its own")
    for unknown in system.unknowns:
        if not unknown.free and unknown[1:] != (0, None, False):
            raise GirrError(
                f"each unknown is at least 0 or free, but {unknown.name} has other bounds"
            )
    if not system.homogeneous:
        raise GirrError("the moves serve every right-hand side at once: write 0 for each")


def shortened(basis: Sequence[Vector], columns: Sequence[int], steps: Steps) -> list[Vector]:
    """Short on these columns, on which the basis must be independent."""
    steps.spend(10 * len(basis) ** 3)
    ahead = [[*(vector[j] for j in columns), *vector] for vector in basis]
    return [
        tuple(row[len(columns) :]) for row in exactly_shortened(ahead, [1] * len(columns)) or ()
    ]


class Lattice:
    def __init__(self, system: System, steps: Steps) -> None:
        require_lattice(system)
        self.width, self._steps = system.width, steps
        self.columns = [j for j, unknown in enumerate(system.unknowns) if not unknown.free]
        rows = [constraint.coefficients(system.width) for constraint in system.constraints]
        moduli = [constraint.modulus for constraint in system.constraints]
        self._equations = [row for row, modulus in zip(rows, moduli, strict=True) if not modulus]
        generators = solution_lattice(rows, moduli, system.width, system.lattice, (), steps)
        self.basis = generators if system.lattice is None else echelon(generators, steps)

    def _evident_gradings(self) -> Iterator[Sequence[int]]:
        yield [1] * self.width
        yield list(map(sum, zip(*(row for row in self._equations if min(row) >= 0), strict=True)))

    @cached_property
    def partition(self) -> Partition:
        is_constrained = [j in self.columns for j in range(self.width)]
        for weights in self._evident_gradings():
            if list(map(bool, weights)) == is_constrained:
                if not any(dot(weights, vector) for vector in self.basis):
                    return Partition({j: weights[j] for j in self.columns}, (0,) * self.width)
        return partition(self.basis, self.columns, self.width, self._steps)

    @property
    def bounded(self) -> list[int]:
        return sorted(self.partition.grading)

    @property
    def unbounded(self) -> list[int]:
        return [j for j in self.columns if j not in self.partition.grading]

    def split_on(
        self, vectors: Sequence[Vector], columns: Sequence[int]
    ) -> tuple[list[Vector], list[Vector]]:
        """A triangular basis on these columns, and generators of the vectors that are 0 there."""
        pivots, rest = [], list(vectors)
        for j in columns:
            pivot, rest = split(rest, j, self._steps)
            pivots += [pivot] if pivot else []
        return pivots, rest

    @cached_property
    def free_basis(self) -> list[Vector]:
        """Of the vectors that are 0 outside the free columns."""
        if len(self.columns) == self.width:
            return []
        return echelon(self.split_on(self.basis, self.columns)[1], self._steps)

    def unbounded_moves(self, hidden: Sequence[Vector]) -> list[Vector]:
        """A Markov basis of the vectors that are 0 on the bounded columns, which `hidden` generate.

        It is any basis with a vector that is positive on all other columns, since that one leads
        so far inside that every move is possible.
        """
        unbounded = self.unbounded
        basis = shortened(self.split_on(hidden, unbounded)[0], unbounded, self._steps)
        if any(
            all(vector[j] * sign > 0 for j in unbounded) for vector in basis for sign in (1, -1)
        ):
            return basis
        factors = _inner_point(basis, unbounded, self.partition.ray, self._steps) if basis else []
        # Euclid's algorithm on the factors turns the point's ray into a vector of the basis.
        while len(used := sorted((abs(a), k) for k, a in enumerate(factors) if a)) > 1:
            (_, small), (_, large) = used[:2]
            times, factors[large] = divmod(factors[large], factors[small])
            basis[small] = minus(basis[small], -times, basis[large])
        return basis


def _inner_point(basis: list[Vector], columns: list[int], ray: Vector, steps: Steps) -> list[int]:
    """The factors of a short vector that is positive on these columns. It lies near the ray."""
    from fractions import Fraction

    units = [(*vector, *(int(k == i) for k in range(len(basis)))) for i, vector in enumerate(basis)]
    exact = [Fraction(0)] * len(basis)
    for j, vector in Directions(units, columns, steps).by_pivot.items():
        share = Fraction(ray[j], vector[j] * max(ray[k] for k in columns))
        exact = [a + share * b for a, b in zip(exact, vector[len(ray) :], strict=True)]
    while True:
        steps.spend(len(basis) * (30 + len(columns)))
        factors = list(map(round, exact))
        if all(dot(factors, [vector[j] for vector in basis]) > 0 for j in columns):
            return factors
        exact = [2 * a for a in exact]
