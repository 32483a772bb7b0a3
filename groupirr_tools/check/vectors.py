"""Checks vectors over a model's own columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import StreamError
from ..jit import kernel
from ..models.model import Model
from ..notation import number
from ..stream.header import Section
from .congruences import NamedCongruences
from .ledger import Ledger
from .rows import Rows
from .verdict import MALFORMED, Verdict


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


def check_moves(section: Section, model: Model, duplicates: bool) -> Verdict:
    """Each move has the sum 0 in the group, keeps the point within bounds, and is irreducible."""
    details, names = section.header.details, section.header.columns
    try:
        pairs = zip(details["rows"], details["modulus"], strict=True)
        claim = {"congruences": [{"rows": {row: 1}, "modulus": d} for row, d in pairs]}
        relaxation = NamedCongruences(Rows(model), claim)
        given = zip(model.names, map(number, details["point"]), strict=True)
        point = relaxation.with_slacks(dict(given))
        room = [[bound - point[n] for bound in relaxation.declared_bounds(n)] for n in names]
        least, most = np.array(room, float).T
        elements = np.array([relaxation.element([(name, 1)]) for name in names], np.int64)
    except MALFORMED:
        raise StreamError("the stream's header does not fit the model") from None
    moduli = np.array(relaxation.moduli, np.int64)
    ledger, order = Ledger(len(names), duplicates), int(moduli.prod())
    for batch in section.batches:
        z = batch.astype(np.int64)
        faults = {
            "leaves the bounds": ((z < least) | (z > most)).any(axis=1),
            "is reducible": ((z < -order) | (z > order)).any(axis=1),
            "does not solve the congruences": (z @ elements % moduli).any(axis=1),
            "is zero": ~z.any(axis=1),
        }
        ledger.refute(faults)
        if (first := first_reducible(z, elements, moduli, homogeneous=True)) >= 0:
            raise ledger.wrong(first, "is reducible")
        ledger.add(z)
    ledger.require_distinct()
    checked = ["congruences", "bounds", "irreducibility"]
    return Verdict.of(ledger.count, checked, duplicates=duplicates, completeness=False)
