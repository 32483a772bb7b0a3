"""Checks vectors over a model's or a system's own columns."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import GirrError, StreamError
from ..jit import kernel
from ..models.model import Model
from ..notation import number
from ..stream.header import Section
from .congruences import NamedCongruences
from .duplicates import Fingerprints
from .rows import Rows
from .verdict import Verdict, Wrong

_MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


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


def check_vectors(
    section: Section,
    elements: Sequence[Sequence[int]],
    moduli: Sequence[int],
    target: Sequence[int],
    inside: Callable[[NDArray[Any]], NDArray[np.bool_]],
    duplicates: bool,
) -> Verdict:
    """Each vector solves the congruences, is `inside` the bounds, and is irreducible."""
    matrix = np.array([[a % d for a, d in zip(e, moduli, strict=True)] for e in elements], np.int64)
    wanted = [t % d for t, d in zip(target, moduli, strict=True)]
    sizes, seen, count = np.array(moduli, np.int64), Fingerprints(len(matrix)), 0
    order = int(sizes.prod())
    for batch in section.batches:
        rows = batch.astype(np.int64)
        tests = {
            "leaves the bounds": inside(rows),
            "is reducible": ((-order <= rows) & (rows <= order)).all(axis=1),
            "does not solve the congruences": (rows @ matrix % sizes == wanted).all(axis=1),
            "is zero": rows.any(axis=1),
        }
        for fault, passed in tests.items():
            if not passed.all():
                raise Wrong(f"vector {count + int(passed.argmin()) + 1} {fault}")
        work = np.zeros((2, order), np.int64)
        if (i := _first_reducible(rows, matrix, sizes, int(not any(wanted)), work)) >= 0:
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
    except _MALFORMED:
        raise StreamError("the stream's header does not fit the model") from None

    def inside(z: NDArray[Any]) -> NDArray[np.bool_]:
        return np.asarray(((room[:, 0] <= z) & (z <= room[:, 1])).all(axis=1))

    moduli = relaxation.moduli
    return check_vectors(section, elements, moduli, [0] * len(moduli), inside, duplicates)


def check_system(section: Section, duplicates: bool) -> Verdict:
    details, width = section.header.details, section.header.width
    try:
        moduli = [int(d) for d in details["moduli"]]
        elements = [[int(row[j]) for row in details["matrix"]] for j in range(width)]
        target = [int(b) * (details["part"] == "inhom") for b in details["rhs"]]
        upper = np.array(details["upper"] or [1 << 62] * width, np.int64).reshape(width)
        if min(moduli) < 1 or not len(moduli) == len(target) == len(elements[0]):
            raise ValueError("the sizes differ")
    except _MALFORMED:
        raise StreamError("damaged stream: the header does not describe a system") from None
    if math.prod(moduli) > 1 << 26:
        raise GirrError("the product of the moduli is above 2^26, too large to check")

    def inside(x: NDArray[Any]) -> NDArray[np.bool_]:
        return np.asarray(((x >= 0) & (x <= upper)).all(axis=1))

    return check_vectors(section, elements, moduli, target, inside, duplicates)
