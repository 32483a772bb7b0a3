"""In Z_n: the representative of each list less one element, for lists that no unit fixes.

Different elements then leave lists of different orbits (Theorem 8), so nothing is compared but the
units that compete for one list. The results are not sorted: most keep their parent's order, and so
share a long start with the list before.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ..array_types import Integers
from ..jit import helper, kernel
from .sequences import Lists, Sequences, element_type


class UnitTables(NamedTuple):
    times: NDArray[np.uint16]  # a row for each unit
    row: Integers  # of each unit
    inverse_row: Integers
    digits: Integers  # 16 to the power of 15 - g, and 0 from g = 16 on
    divisor: Integers  # each element's greatest common divisor with n


@helper
def _lead(tables: Any, x: Any, support: Any, first: int, second: int) -> int:
    """The first place at which x over the first unit is greater than x over the second."""
    forward, backward = tables.times[tables.inverse_row[first]], tables.times[tables.row[second]]
    least = len(x)
    for g in support:
        place = int(np.int64(forward[uintp(g)]))
        least = min(least, place if x[uintp(g)] > x[uintp(backward[uintp(place)])] else len(x))
    return least


@helper
def _best_unit(tables: Any, x: Any, support: Any) -> int:
    """The inverse of the unit that makes x greatest, by the rule of `units._canonicalise`."""
    n, divisor, top = len(x), tables.divisor, 1 << 62
    for g in support:
        top = min(top, divisor[uintp(g)] << 16 | 0xFFFF - x[uintp(g)] if x[uintp(g)] else top)
    lead, best = top >> 16, 0
    for g in support:
        if divisor[uintp(g)] << 16 | 0xFFFF - x[uintp(g)] == top:
            unit, period = (g, n) if lead == 1 else (g // lead, n // lead)
            while unit < n:
                if divisor[unit] == 1 and (
                    not best
                    or _lead(tables, x, support, unit, best) < _lead(tables, x, support, best, unit)
                ):
                    best = unit
                unit += period
    return best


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
    """`_best_unit` without one g; or 0 if the scores do not decide."""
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
        members, width, norm = elements[starts[i] : starts[i + 1]], 0, starts[i + 1] - starts[i] - 1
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
                unit = _best_unit(tables, x, support[:width])
                x[uintp(g)] += 1
            images, gap = tables.times[tables.inverse_row[uintp(unit)]], places[uintp(g)]
            same = min(gap, last_gap, norm - 1) if unit == last_unit else 0
            for j in range(same, norm):
                packed[uintp(filled)] = images[uintp(members[uintp(j + (j >= gap))])]
                filled += 1
            shared[count], norms[count], count, last_unit, last_gap = (
                same,
                norm,
                count + 1,
                unit,
                gap,
            )
        for g in support[:width]:
            x[uintp(g)] = 0
    return count, filled


def shortened(tables: UnitTables, batch: Sequences) -> Lists:
    order, norms = len(tables.divisor), batch.norms()
    kind, room = element_type(order), int(norms @ norms) + 1
    out = Lists(*np.empty((2, len(batch.elements)), kind), np.empty(room, kind))  # type: ignore[call-arg]
    count, filled = _shorten(tables, batch, out, np.zeros((5, order), np.int64))
    return Lists(out.shared[:count], out.norms[:count], out.elements[:filled])
