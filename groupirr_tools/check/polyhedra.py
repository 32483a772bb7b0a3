"""Checks one part of a polyhedron against the other description, which its header holds.

Let that have the rank r. A vector that is at least 0 on all of it is extreme exactly if it is 0 on
rows of the rank r - 1. This holds for a ray on constraints, and for a facet on generators.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import StreamError
from ..stream.header import Section
from .distances import SAFE, largest
from .lattices import hermite
from .ledger import Ledger
from .verdict import MALFORMED, Verdict, Wrong

_PRIME = 1_048_573  # small, so that sums of 2^23 products fit 64 bits
_ENTRIES = 1 << 20  # that are worked on at a time
_GETS_A_ZERO = {"ray": 1, "line": 1, "circuit": 1, "vertex": 0, "facet": 0, "equation": 0}


def _product(left: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    exact = np.int64 if (largest(left) + 1) * (largest(right) + 1) * len(right) < SAFE else object
    return left.astype(exact) @ right.astype(exact)


def _rank(rows: NDArray[Any]) -> int:
    return len(hermite(_product(rows.T, rows).tolist()))


def _least_ranks(rows: NDArray[Any], chosen: NDArray[np.bool_]) -> NDArray[np.int64]:
    """For each choice of rows, the rank of their Gram matrix modulo a prime: a lower bound."""
    residues = (rows % _PRIME).astype(np.int64)
    grams = np.array([(some := residues[marks]).T @ some for marks in chosen]) % _PRIME
    ranks = np.zeros(len(chosen), np.int64)
    while grams.shape[2]:
        column, rest = grams[:, :, :1], grams[:, :, 1:]
        pivots = grams[np.arange(len(grams)), column[:, :, 0].argmax(axis=1)][:, None]
        ranks += pivots[:, 0, 0] != 0
        grams = (rest * np.maximum(pivots[:, :, :1], 1) - column * pivots[:, :, 1:]) % _PRIME
    return ranks


def _dual(details: dict[str, Any], width: int) -> tuple[NDArray[Any], int, int]:
    """The inequalities, equations and columns of either sign, with where the first two end."""
    rows, linear = (
        [list(map(int, row.split())) for row in details["dual"][key]] for key in ("rows", "linear")
    )
    units = [[int(j == column) for j in range(width)] for column in details.get("either", ())]
    forms = np.array(rows + linear + units, object).reshape(len(rows + linear + units), width)
    return forms.astype(np.int64) if largest(forms) < SAFE else forms, len(rows), len(rows + linear)


def check_polyhedron(section: Section, duplicates: bool) -> Verdict:
    details = section.header.details
    try:
        part, zeros = details["part"], _GETS_A_ZERO[details["part"]]
        if details["dual"] is None:
            count = sum(map(len, section.batches))
            return Verdict.of(count, [], validity=False, extremality=False, completeness=False)
        forms, signed, stated = _dual(details, width := section.header.width + zeros)
    except MALFORMED as error:
        if isinstance(error, StreamError):
            raise
        raise StreamError("damaged stream: the header does not describe a polyhedron") from None
    is_linear, rank = part in ("line", "equation"), _rank(forms)
    ledger, spanning = Ledger(len(forms), duplicates and not is_linear, part), []
    size = 1 + _ENTRIES // (len(forms) + width * width)
    pieces = (rows[k : k + size] for rows in section.batches for k in range(0, len(rows), size))
    for piece in pieces:
        vectors = np.hstack([piece, np.zeros((len(piece), zeros), np.int64)])
        values = _product(vectors, forms.T)
        tight = values == 0
        is_valid = (values[:, :signed] >= 0).all(axis=1) & tight[:, signed:stated].all(axis=1)
        ledger.refute({"is not valid": ~(tight.all(axis=1) if is_linear else is_valid)})
        if is_linear:
            spanning += vectors.tolist()
            if len(hermite(spanning)) < len(spanning):
                raise Wrong(f"the {part}s are dependent")
        else:
            ledger.refute({"is 0 on the whole of the other description": tight.all(axis=1)})
            if part == "vertex":
                ledger.refute({"has no positive denominator": vectors[:, -1] <= 0})
            for k in np.flatnonzero(_least_ranks(forms, tight) < rank - 1).tolist():
                if _rank(forms[tight[k]]) < rank - 1:
                    raise ledger.wrong(k, "is redundant: it is tight on too low a rank")
        ledger.add(tight)
    ledger.require_distinct()
    checked = ["validity", "independence" if is_linear else "extremality"]
    return Verdict.of(ledger.count, checked, duplicates=duplicates or is_linear, completeness=False)
