"""The polyhedron that a stream determines: an integer hull, or one that girr-cone described."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..array_types import Exact
from ..errors import GirrError, StreamError
from ..lattices.integers import integers, magnitude
from ..polyhedra.constraints import Constraint
from ..polyhedra.description import distinct, kernel_basis
from ..polyhedra.midpoints import without_midpoints
from ..polyhedra.polyhedron import Side
from ..stream.export import vectors
from ..stream.header import INHOMOGENEOUS, LINEAR, POLYHEDRON, SYSTEM, VERTICES, Header, Section
from .polyhedra import constraints_of
from .system import System, Unknown

_MAX_ENTRIES = 1 << 25  # of the solutions that are made from irreducible ones
_NO_BOUND = 1 << 26  # the kind `system` writes this much or more for a missing upper bound
_PARTS = {
    LINEAR: ("inhom", "hom", "free"),
    SYSTEM: ("inhom", "hom"),
    POLYHEDRON: ("ray", "vertex", "line", "facet", "equation"),
}


def _require_usable(header: Header) -> None:
    if header.kind not in (*_PARTS, VERTICES, INHOMOGENEOUS):
        raise GirrError(f"wrong kind of stream: it holds {header}, and determines no hull")
    if header.kind == INHOMOGENEOUS:
        if len(header.scope.get("rhs", [])) != 1 or header.representatives:
            raise GirrError("a hull needs the solutions for one right-hand side: use --rhs")
    if lacking := sorted(header.scope.keys() - {"rhs", "plan"}):
        scope = f"{lacking[0]} {header.scope[lacking[0]]}"
        raise GirrError(f"the input may lack vectors, since its scope has {scope}")
    if header.details.get("part") not in _PARTS.get(header.kind, [None]):
        raise GirrError(f"the part {header.details.get('part')} does not determine a hull")
    if any(header.details.get("signed", ())):
        raise GirrError("the solutions of --graver do not determine a hull")


def _subject(header: Header) -> Any:
    """What all parts of one result have in common."""
    keys = "matrix terms senses rhs moduli lower upper lattice digest".split()
    return header.kind, [header.details.get(key) for key in keys]


def _system(header: Header) -> System:
    details, width = header.details, header.width

    def numbers(values: Any) -> list[Any]:
        return [None if value is None else int(value) for value in values]

    lower, upper = details.get("lower", [0] * width), details["upper"] or [None] * width
    if header.kind == SYSTEM and max(details["upper"] or [0]) >= _NO_BOUND:
        raise GirrError(
            "a stream of congruences does not tell a large upper bound from none: "
            "state the bounds as inequalities"
        )
    senses = details.get("senses", ["="] * len(details["rhs"]))
    rows: Any = [dict(map(numbers, pairs)) for pairs in details.get("terms", ())]
    rows = rows or map(numbers, details["matrix"])
    stated = rows, senses, numbers(details["rhs"]), numbers(details["moduli"])
    lattice = details.get("lattice") and list(map(numbers, details["lattice"]))
    unknowns = list(map(Unknown, header.columns, numbers(lower), numbers(upper)))
    return System(unknowns, list(map(Constraint.of, *stated)), lattice)


def _expanded(points: Exact, steps: Exact, system: System) -> tuple[Exact, Exact]:
    """Adds the steps that a bound stops, in all ways. Gives the points, and the other steps.

    Each unknown only moves away from its origin, so the order of the steps does not matter.
    """
    boxed = [j for j, u in enumerate(system.unknowns) if None not in (u.lower, u.upper)]
    lower, upper = integers([system.unknowns[j][1:3] for j in boxed]).reshape(-1, 2).T
    is_stopped = (steps[:, boxed] != 0).any(axis=1)
    for step in steps[is_stopped]:
        while True:
            moved = points + step
            moved = moved[((lower <= moved[:, boxed]) & (moved[:, boxed] <= upper)).all(axis=1)]
            if not len(moved):
                break
            points, step = distinct(np.vstack([points, _exact(moved)])), _exact(2 * step)
            if points.size > _MAX_ENTRIES:
                most = _MAX_ENTRIES // system.width
                raise GirrError(
                    f"the bounds allow more than {most:,} solutions, which is the limit"
                )
    return points, steps[~is_stopped]


def _exact(rows: Any) -> Exact:
    """In machine words only if the sum of two entries fits them."""
    fits = rows.dtype != object and magnitude(rows) < 1 << 62 and rows.min(initial=0) > -1 << 62
    return rows.astype(np.int64) if fits else integers(rows)


def _ending_in(last: int, rows: Exact) -> Exact:
    return np.column_stack([rows, np.full(len(rows), last)])


def _side(header: Header, parts: dict[Any, Exact]) -> Side:
    details, width = header.details, header.width
    if header.kind == POLYHEDRON:
        is_cone = bool(details["cone"])
        if parts.keys() & {"facet", "equation"}:
            return Side(parts["facet"], parts["equation"], False, is_cone)
        rows = np.vstack([parts["vertex"], _ending_in(0, parts["ray"])])
        return Side(rows, _ending_in(0, parts["line"]), True, is_cone)
    lines = np.zeros((0, width + 1), np.int64)
    if header.kind in (VERTICES, INHOMOGENEOUS):
        points, rays = parts[None], np.eye(width, dtype=np.int64)
    else:
        system = _system(header)
        points = np.zeros((1, width), np.int64) if system.homogeneous else parts["inhom"]
        points, rays = _expanded(points, parts["hom"], system)
        if any(unknown.free for unknown in system.unknowns):
            stated = constraints_of(system)
            lines = kernel_basis(np.vstack([stated.with_level(), stated.linear]))
    rows = np.vstack([_ending_in(1, without_midpoints(points)), _ending_in(0, rays)])
    return Side(rows, lines, True, is_cone=len(points) == 1 and not (points != 0).any())


def hull_of(sections: Iterable[Section]) -> tuple[tuple[str, ...], Side]:
    """With the names of the columns."""
    first, parts = None, dict[Any, Exact]()
    try:
        for section in sections:
            header, part = section.header, section.header.details.get("part")
            _require_usable(header)
            if part in parts or _subject(first := first or header) != _subject(header):
                raise GirrError("the input holds more than one result, and a hull needs one")
            none = np.zeros((0, header.width), np.int64)
            parts[part] = np.vstack([none, *map(_exact, vectors(section))])
        assert first
        side = _side(first, parts)
    except (KeyError, TypeError, ValueError) as error:
        if isinstance(error, GirrError):
            raise
        if first and isinstance(error, KeyError) and error.args[0] in _PARTS.get(first.kind, ()):
            raise GirrError(f"the input lacks the part {error.args[0]}: leave out --only") from None
        raise StreamError("damaged stream: the header does not state its system") from None
    width = side.rows.shape[1] - 1
    return first.columns[:width] or tuple(f"x{j + 1}" for j in range(width)), side
