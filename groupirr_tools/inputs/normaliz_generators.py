"""What Normaliz means by its types of generators, for a polyhedron and for a lattice."""

from collections.abc import Mapping, Sequence

from ..errors import GirrError
from ..polyhedra.constraints import Constraint
from .generators import Generators, whole
from .normaliz_matrices import Row
from .statement import Statement

# For each type of matrix, how much longer than the dimension its rows are.
EXTRA_ENTRIES = {
    **dict.fromkeys(("cone", "cone_and_lattice", "subspace", "lattice", "saturation"), 0),
    **dict.fromkeys(("polytope", "rees_algebra"), -1),
    **dict.fromkeys(("vertices", "polyhedron"), 1),
}
_CONES = ("cone", "cone_and_lattice", "polytope", "rees_algebra", "polyhedron")
_LATTICES = ("lattice", "saturation", "cone_and_lattice")
_Given = Mapping[str, list[Row]]


def _check(given: _Given) -> None:
    for rivals in (_CONES, _LATTICES, ("vertices", "polytope", "rees_algebra")):
        if len(both := [kind for kind in rivals if kind in given]) > 1:
            raise GirrError(f"{both[0]} does not go with {both[1]}")
    for kind in ("lattice", "cone_and_lattice", "offset", "rees_algebra"):
        if any(a.denominator > 1 for row in given.get(kind, ()) for a in row):
            raise GirrError(f"{kind} takes whole numbers only")
    if len(given.get("offset", ())) > 1:
        raise GirrError("there is more than one offset")
    if any(row[-1] <= 0 for row in given.get("vertices", ())):
        raise GirrError("the last entry of a vertex is its denominator, which must be positive")
    if (ends := [row[-1] for row in given.get("polyhedron", ())]) and (
        min(ends) < 0 or not any(ends)
    ):
        raise GirrError("polyhedron needs a vertex, and no row of it may end in a negative entry")


def _polyhedron(given: _Given, width: int) -> Generators | None:
    if not given.keys() & {*_CONES, "vertices", "subspace"}:
        return None
    rays = [*given.get("cone", ()), *given.get("cone_and_lattice", ())]
    rays += ([*row, 1] for kind in ("polytope", "rees_algebra") for row in given.get(kind, ()))
    if "rees_algebra" in given:
        rays += ([int(j == k) for j in range(width)] for k in range(width - 1))
    rows = [[*ray, 0] for ray in rays] + given.get("vertices", []) + given.get("polyhedron", [])
    lines = [whole([*line, 0]) for line in given.get("subspace", ())]
    return Generators(list(map(whole, rows)), lines)


def _coset(lattice: Sequence[Sequence[int]], offset: Sequence[int]) -> list[Constraint]:
    """The equations and congruences of offset + lattice."""
    import numpy as np

    from ..lattices.hermite import echelon
    from ..lattices.integers import integers
    from ..polyhedra.description import first_simplex

    basis = echelon(np.array(lattice, object).reshape(-1, len(offset)))
    # A dual vector gives one coordinate in the basis, times its value on that basis vector.
    _, duals, normals = first_simplex(integers(basis), np.eye(len(offset), dtype=np.int64))
    moduli = [*(duals * basis).sum(axis=1), *[0] * len(normals)]
    return [
        Constraint.of(form.tolist(), "=", form @ np.array(offset, object), modulus)
        for form, modulus in zip([*duals, *normals], moduli, strict=True)
        if modulus != 1
    ]


def with_generators(statement: Statement, given: _Given) -> Statement:
    _check(given)
    width = len(statement.unknowns)
    statement = statement._replace(generators=_polyhedron(given, width))
    if not given.keys() & {*_LATTICES, "offset"}:
        return statement
    lattice = [whole(row) for kind in _LATTICES for row in given.get(kind, ())]
    if "cone_and_lattice" in given:
        lattice += map(whole, given.get("subspace", ()))
    offset = whole(given["offset"][0]) if "offset" in given else [0] * width
    if "saturation" not in given and not any(offset):
        return statement._replace(lattice=lattice or [offset])
    more = [c for c in _coset(lattice, offset) if not (c.modulus and "saturation" in given)]
    return statement._replace(constraints=[*statement.constraints, *more])
