"""Checks the parts `markov` and `groebner`. All is taken modulo the free columns.

A Gröbner basis is complete if it joins every fibre and meets Buchberger's criterion. That holds in
any monomial order, so costs without a minimum cannot pass: some lead would have to divide 1.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import StreamError
from ..stream.header import Section
from .binomials import MAX_ENTRY, MAX_RULES, Rules, TooHard, ends_of, require_saturated, units
from .distances import SAFE, StatedSystem, largest
from .lattices import Vector, hermite, pivot_column, solution_basis
from .ledger import Ledger
from .verdict import MALFORMED, Verdict, Wrong

MAX_COLUMNS, MAX_PROVED = 500, 3000
_MAX_HELD_ENTRIES = 1 << 24
_MAX_WEIGHT = 1 << 22  # so that a degree fits 64 bits


def _times(rows: NDArray[Any], matrix: NDArray[Any]) -> NDArray[Any]:
    exact = np.int64 if (largest(rows) + 1) * (largest(matrix) + 1) * len(matrix) < SAFE else object
    return np.asarray(rows.astype(exact, copy=False) @ matrix.astype(exact))


def _first_signs(rows: NDArray[Any]) -> NDArray[np.int8]:
    signs = np.zeros(len(rows), np.int8)
    for column in rows.T[::-1]:
        signs[column > 0], signs[column < 0] = 1, -1
    return signs


def _costs(section: Section, system: StatedSystem) -> NDArray[Any]:
    """One in each column."""
    try:
        stated = section.header.details["costs"] if system.part == "groebner" else []
        costs = np.array([[int(str(a)) for a in cost] for cost in stated], object)
        costs = costs.reshape(len(stated), system.width).T
        if not system.is_lattice:
            raise ValueError
    except MALFORMED:
        raise StreamError("damaged stream: the header describes no lattice with costs") from None
    if any((np.array(vector, object) @ costs).any() for vector in system.free_basis()):
        raise Wrong("the costs have no minimum: a free direction changes them")
    return costs


def _spanned(basis: list[Vector], moves: NDArray[Any], wanted: list[Vector]) -> list[Vector]:
    """The Hermite basis with these moves added. Only a few that it lacks are taken at a time."""
    while basis != wanted and len(moves):
        rest, size = moves.copy(), largest(moves)
        for row in basis:
            j, entries = pivot_column(row), np.array(row, object)
            size += (largest(rest[:, j]) // row[j] + 1) * largest(entries)
            rest = rest.astype(object, copy=False) if size >= SAFE else rest
            used = np.flatnonzero(rest[:, j])
            rest[used] -= rest[used, j, None] // row[j] * entries.astype(rest.dtype)
        moves = moves[(rest != 0).any(axis=1)]
        basis = hermite(basis + moves[:: 1 + len(moves) // len(wanted)].tolist())
    return basis


def _grading(moves: NDArray[Any], equations: list[Vector]) -> NDArray[np.int64] | None:
    """Positive weights that no move changes, if the equations show some."""
    summed = np.array([not column.any() for column in moves.T], object) * 1
    for row in equations:
        if min(row) >= 0 or max(row) <= 0:
            summed += abs(np.array(row, object))
    for weights in (np.ones(len(summed), object), summed):
        if weights.all() and largest(weights) < _MAX_WEIGHT and not _times(moves, weights).any():
            return weights.astype(np.int64)
    return None


def _require_ties_broken(moves: NDArray[Any], tied: NDArray[np.bool_]) -> None:
    """The unbounded columns are read off the moves, so they are right if those are complete."""
    total = _times(moves, units(moves[tied]).astype(np.int64))
    bounded_first = units(moves).argsort(kind="stable")
    signs = np.where(
        total != 0, _first_signs(total[:, None]), -_first_signs(moves[:, bounded_first])
    )
    if (wrong := (tied & (signs < 0)) | (moves <= 0).all(axis=1)).any():
        raise Wrong(f"vector {wrong.argmax() + 1} has the wrong sign for the term order")


def _proofs(moves: NDArray[Any], grading: Any, part: str, generates: bool) -> Iterator[str]:
    """The claims that take work, each once it is proved."""
    small = generates and len(moves) <= MAX_PROVED
    if part == "groebner":
        rules = Rules(moves.shape[1], np.zeros(1, np.int64))
        for ends in ends_of(moves):
            rules.add(*ends)
        rules.require_reduced()
        yield "reducedness"
        if small:
            rules.require_confluent()
    if small:
        require_saturated(moves, grading, minimal=part == "markov")
        yield from ["completeness", "orientation"] + ["minimality"] * (grading is not None)


def check_basis(section: Section, system: StatedSystem, duplicates: bool) -> Verdict:
    costs, width, is_ordered = _costs(section, system), len(system.box) - 1, system.part != "markov"
    conditions = [c._replace(coefficients=c.coefficients[1:]) for c in system.conditions()]
    whole = not section.header.scope
    wanted = solution_basis(conditions, width) if whole and width <= MAX_COLUMNS else None
    ledger, span = Ledger(width, duplicates), list[Vector]()
    held, ties = [np.zeros((0, width), np.int64)], [np.zeros(0, np.bool_)]
    for batch in section.batches:
        points, faults = system.measure(batch)
        moves, gains = points[:, 1:], _first_signs(_times(batch, costs))
        del faults["leaves the bounds"]
        faults["is zero outside the free columns"] = (moves == 0).all(axis=1)
        ledger.refute(faults | {"has the wrong sign for the costs": gains < 0})
        ledger.add(moves * _first_signs(moves)[:, None])
        span = _spanned(span, moves, wanted) if wanted else span
        if ledger.count * width <= _MAX_HELD_ENTRIES:
            held.append(moves)
            ties.append(gains == 0)
    ledger.require_distinct(", up to sign")
    if wanted is not None and span != wanted:
        raise Wrong("a vector is missing: the vectors do not generate the lattice")

    proved = ["duplicates"] * duplicates + ["generation"] * (wanted is not None)
    if whole and ledger.count * width <= _MAX_HELD_ENTRIES:
        moves = np.vstack(held)
        grading = _grading(moves, [a for a, modulus in conditions if width and not modulus])
        if is_ordered:
            _require_ties_broken(moves, np.concatenate(ties))
            proved += ["orientation"] * (grading is not None and wanted is not None)
        if len(moves) <= MAX_RULES and width <= MAX_COLUMNS and largest(moves) < MAX_ENTRY:
            with suppress(TooHard):
                for claim in _proofs(moves, grading, system.part, wanted is not None):
                    proved.append(claim)
    own = ["orientation", "reducedness"] if is_ordered else ["minimality"]
    claims = {name: name in proved for name in ("duplicates", "generation", *own, "completeness")}
    return Verdict.of(ledger.count, [system.noun] + ["lattice"] * system.has_lattice, **claims)


def check_normal_forms(section: Section, system: StatedSystem) -> Verdict:
    """The stream holds neither the basis nor the points that were reduced."""
    ledger = Ledger(system.width, duplicates=False)
    for batch in section.batches:
        ledger.refute({"leaves the bounds": system.measure(batch)[1]["leaves the bounds"]})
        ledger.add(batch)
    return Verdict.of(ledger.count, ["bounds"], fibres=False, optimality=False)
