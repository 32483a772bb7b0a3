"""In Z_n: the representative of each list less one element, for lists that no unit fixes.

Different elements then leave lists of different orbits (Theorem 8), so nothing is compared but the
units that compete for one list. The results are not sorted: most keep their parent's order, and so
share a long start with the list before.
"""

from typing import Any

import numpy as np
from numpy import uintp

from ..jit import helper, kernel
from .sequences import Lists, Sequences, element_type
from .units import UnitTables, best_unit


@helper
def _digit(tables: Any, unit: int, g: int) -> int:
    """What one g adds to the *score* of x over a unit: 15 entries, as hexadecimal digits."""
    return tables.digits[uintp(tables.times[uintp(tables.inverse_row[uintp(unit)]), uintp(g)])]


@helper
def _score_units(tables: Any, x: Any, support: Any, units: Any, scores: Any) -> int:
    """List the units in the support. None is listed if an entry is too large for a digit."""
    count = 0
    for unit in support:
        if x[uintp(unit)] > 15:
            return 0
        units[uintp(count)] = unit
        count += tables.divisor[uintp(unit)] == 1
    for k in range(count):
        scores[k] = 0
        for g in support:
            scores[k] += x[uintp(g)] * _digit(tables, units[k], g)
    return count


@helper
def _best_by_score(tables: Any, units: Any, scores: Any, g: int) -> int:
    """`best_unit` without one g; or 0 if the scores do not decide."""
    best, top = 0, (1 << 56) - 1  # the image must start with the element 1
    for k in range(len(units)):
        score = scores[k] - _digit(tables, units[k], g)
        best = units[k] if score > top else 0 if score == top else best
        top = max(top, score)
    return best


@kernel
def _shorten(tables: Any, batch: Any, out: Any, work: Any) -> tuple[int, int]:
    """Returns the lists and the elements written."""
    (starts, elements), (shared, norms, packed) = batch, out
    x, support, places, units, scores = work[0], work[1], work[2], work[3], work[4]
    count = filled = 0
    for i in range(len(starts) - 1):
        members = elements[starts[i] : starts[i + 1]]
        width, norm = 0, len(members) - 1
        for place in range(norm + 1):
            g = uintp(members[place])
            support[uintp(width)] = g
            width += x[g] == 0
            x[g], places[g] = x[g] + 1, place
        listed = _score_units(tables, x, support[:width], units, scores)
        last_unit = last_gap = 0
        for k in range(width - 1, -1 if norm else width, -1):
            g = support[k]
            unit = _best_by_score(tables, units[:listed], scores, g)
            if not unit:
                x[uintp(g)] -= 1
                unit = best_unit(tables, x, support[:width])[0]
                x[uintp(g)] += 1
            images, gap = tables.times[tables.inverse_row[uintp(unit)]], places[uintp(g)]
            same = min(gap, last_gap, norm - 1) if unit == last_unit else 0
            for j in range(same, norm):
                packed[uintp(filled)] = images[uintp(members[uintp(j + (j >= gap))])]
                filled += 1
            shared[count], norms[count] = same, norm
            last_unit, last_gap = unit, gap
            count += 1
        for g in support[:width]:
            x[uintp(g)] = 0
    return count, filled


def shortened(tables: UnitTables, batch: Sequences) -> Lists:
    order, norms = len(tables.divisor), batch.norms()
    kind, room = element_type(order), int(norms @ norms) + 1
    out = Lists(*np.empty((2, len(batch.elements)), kind), np.empty(room, kind))  # type: ignore[call-arg]
    count, filled = _shorten(tables, batch, out, np.zeros((5, order), np.int64))
    return Lists(out.shared[:count], out.norms[:count], out.elements[:filled])
