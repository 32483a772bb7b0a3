"""Checks vectors over a model's own columns."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import StreamError
from ..jit import kernel
from ..models.model import Model
from ..notation import number
from ..stream.header import Section
from .congruences import NamedCongruences
from .duplicates import Fingerprints
from .rows import Rows
from .verdict import Verdict, Wrong

MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


@kernel
def _first_reducible(rows: Any, elements: Any, moduli: Any, spare: int, work: Any) -> int:
    """The first row with a zero-sum part, once `spare` (0 or 1) of its elements is set aside."""
    sums, stamp = work[0], work[1]
    for i in range(len(rows)):
        count, aside = 1, spare
        for j in range(rows.shape[1]):
            sign, copies, start = (1 if rows[i, j] > 0 else -1), abs(rows[i, j]), 0
            copies, aside = (copies - aside, 0) if copies else (0, aside)
            for _ in range(copies):
                # A further copy can only add to the sums that the last one brought.
                start, first = count, start
                for s in sums[first:start]:
                    t, place = 0, 1
                    for k in range(len(moduli)):
                        t += (s // place + sign * elements[j, k]) % moduli[k] * place
                        place *= moduli[k]
                    if t == 0:
                        return i
                    if stamp[t] != i + 1:
                        sums[count], stamp[t] = t, i + 1
                        count += 1
    return -1


def first_reducible(
    rows: NDArray[np.int64], elements: NDArray[Any], moduli: NDArray[Any], homogeneous: bool
) -> int:
    """The first reducible row, or -1. Needs a table as large as the product of the moduli."""
    work = np.zeros((2, int(moduli.prod())), np.int64)
    return int(_first_reducible(rows, elements, moduli, int(homogeneous), work))


def check_vectors(
    section: Section,
    elements: Sequence[Sequence[int]],
    moduli: Sequence[int],
    inside: Callable[[NDArray[Any]], NDArray[np.bool_]],
    duplicates: bool,
) -> Verdict:
    """Each vector has the sum 0 in the group, is `inside` the bounds, and is irreducible."""
    matrix = np.array([[a % d for a, d in zip(e, moduli, strict=True)] for e in elements], np.int64)
    sizes, seen, count = np.array(moduli, np.int64), Fingerprints(len(matrix)), 0
    order = int(sizes.prod())
    for batch in section.batches:
        rows = batch.astype(np.int64)
        tests = {
            "leaves the bounds": inside(rows),
            "is reducible": ((-order <= rows) & (rows <= order)).all(axis=1),
            "does not solve the congruences": (rows @ matrix % sizes == 0).all(axis=1),
            "is zero": rows.any(axis=1),
        }
        for fault, passed in tests.items():
            if not passed.all():
                raise Wrong(f"vector {count + int(passed.argmin()) + 1} {fault}")
        if (i := first_reducible(rows, matrix, sizes, homogeneous=True)) >= 0:
            raise Wrong(f"vector {count + i + 1} is reducible")
        count += len(rows)
        if duplicates:
            seen.add_rows(rows)
    if repeat := seen.first_repeat():
        raise Wrong(f"vector {repeat[1]} is a duplicate of vector {repeat[0]}")
    checked = ["congruences", "bounds", "irreducibility"] + ["duplicates"] * duplicates
    return Verdict(count, checked, ["duplicates"] * (not duplicates) + ["completeness"])


def check_moves(section: Section, model: Model, duplicates: bool) -> Verdict:
    details, names = section.header.details, section.header.columns
    try:
        pairs = zip(details["rows"], details["modulus"], strict=True)
        claim = {"congruences": [{"rows": {row: 1}, "modulus": d} for row, d in pairs]}
        relaxation = NamedCongruences(Rows(model), claim)
        given = zip(model.names, map(number, details["point"]), strict=True)
        point, rows = relaxation.with_slacks(dict(given)), relaxation.rows
        limits = [rows.declared.get(n) or (0, rows.slack_limit(n[6:-1], True)) for n in names]
        room = np.array(
            [[b - point[n] for b in pair] for n, pair in zip(names, limits, strict=True)], float
        )
        elements = [relaxation.elements[name] for name in names]
    except MALFORMED:
        raise StreamError("the stream's header does not fit the model") from None

    def inside(z: NDArray[Any]) -> NDArray[np.bool_]:
        return np.asarray(((room[:, 0] <= z) & (z <= room[:, 1])).all(axis=1))

    return check_vectors(section, elements, relaxation.moduli, inside, duplicates)
