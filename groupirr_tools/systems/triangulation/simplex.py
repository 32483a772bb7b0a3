"""The irreducible points of simplicial cones whose determinants are small enough to list them.

A lattice point is y . generators / D, where D is the determinant. The vectors y of the points that
no generator lies below are the elements of a group of order D, written in the range 0 to D - 1.

A point on a face is in several simplices. It belongs to the one that it enters when it moves toward
a fixed inner point, with ties broken by the unit vectors. So no point comes twice.
"""

from typing import Any

from numpy import uintp

from ...jit import helper, kernel

DONE, TOO_LARGE, FULL = range(3)
_SAFE = 1 << 31
_TRIED = 256  # reducers. What they miss is dropped later, against the whole basis.


@helper
def _invert(work: Any, simplex: Any) -> int:
    """Bareiss's elimination. Returns D, or 0 on overflow; the right half becomes D / generators."""
    matrix, size, last = work.matrix, len(simplex), 1
    for i in range(size):
        for j in range(size):
            matrix[i, j], matrix[i, size + j] = work.generators[uintp(simplex[i]), j], i == j
    for k in range(size):
        best = -1
        for i in range(k, size):
            if matrix[i, k] and (best < 0 or abs(matrix[i, k]) < abs(matrix[best, k])):
                best = i
        sign, largest = 1 if matrix[best, k] > 0 else -1, 0
        for j in range(k, 2 * size):
            entry = matrix[best, j]
            matrix[best, j], matrix[k, j] = matrix[k, j], sign * entry
        pivot, kept = matrix[k, k], matrix[k]
        for i in range(size):
            row, factor = matrix[i], matrix[i, k]
            if i != k and (factor or pivot != last):
                for j in range(uintp(k), uintp(2 * size)):
                    value = row[j] * pivot - factor * kept[j]
                    row[j] = value // last if last > 1 and value else value
                    largest |= abs(row[j])
        if largest >= _SAFE:
            return 0
        last = pivot
    return last


@helper
def _find_own_faces(work: Any, size: int) -> None:
    """For each generator, whether the points without it belong to this simplex."""
    for i in range(size):
        side = 0
        for j in range(size):
            side += work.inner[j] * work.matrix[j, size + i]
        for j in range(size):
            side = side if side else work.matrix[j, size + i]
        work.is_own[i] = side > 0


@helper
def _list_group(work: Any, size: int, order: int) -> None:
    """Hermite's form modulo D gives generators whose multiples reach each element once."""
    rows, elements, count = work.matrix, work.elements, 1
    for i in range(size):
        elements[0, i] = 0
        for j in range(size):
            rows[i, j] = rows[i, size + j] % order
    step = rows[size]
    for k in range(size):
        for j in range(size):
            step[j] = order * (j == k)
        for i in range(size):
            while rows[i, k]:
                times = step[k] // rows[i, k]
                for j in range(k, size):
                    step[j], rows[i, j] = rows[i, j], (step[j] - times * rows[i, j]) % order
        for e in range(count * (order // step[k] - 1)):
            before, after = elements[uintp(e)], elements[uintp(count + e)]
            for j in range(size):
                total = before[j] + step[j]
                after[j] = total - order * (total >= order)
        count *= order // step[k]


@helper
def _sort_roughly(work: Any, simplex: Any, order: int) -> int:
    """List by degree the nonzero elements within the limits on degree and level; count them."""
    size, starts, count, whole = len(simplex), work.starts, 0, 0
    for i in range(size):
        work.weights[0, i], work.weights[1, i] = work.degrees[simplex[i]], work.levels[simplex[i]]
        whole += work.weights[0, i]
    for bucket in range(order + 2):
        starts[bucket] = 0
    share = 1.0 / whole
    for e in range(1, order):
        degree = level = 0
        for j in range(size):
            degree += work.weights[0, j] * work.elements[uintp(e), j]
            level += work.weights[1, j] * work.elements[uintp(e), j]
        work.norms[uintp(e)] = degree if level <= order and degree <= work.most * order else -1
        if work.norms[uintp(e)] >= 0:
            starts[uintp(int(degree * share) + 1)] += 1
            count += 1
    for bucket in range(order):
        starts[bucket + 1] += starts[bucket]
    for e in range(1, order):
        if work.norms[uintp(e)] >= 0:
            own = uintp(int(work.norms[uintp(e)] * share))
            work.sorted[uintp(starts[own])] = e
            starts[own] += 1
    return count


@helper
def _is_reducible(work: Any, element: int, usable: int) -> bool:
    """By the first so many of the kept elements. One that serves moves forward."""
    kept, y = work.sorted, work.elements[uintp(element)]
    for k in range(min(usable, _TRIED)):
        reducer, lack = work.elements[uintp(kept[k])], 0
        for j in range(len(y)):
            lack |= y[j] - reducer[j]
        if lack >= 0:
            kept[k], kept[k >> 1] = kept[k >> 1], kept[k]
            work.effort[0] += k
            return True
    work.effort[0] += min(usable, _TRIED)
    return False


@helper
def _write_points(work: Any, simplex: Any, order: int, out: Any, found: int) -> int:
    size, kept, usable = len(simplex), 0, 0
    for place in range(_sort_roughly(work, simplex, order)):
        element = work.sorted[place]
        while usable < kept and 2 * work.norms[work.sorted[usable]] <= work.norms[element]:
            usable += 1
        if _is_reducible(work, element, usable):
            continue
        work.sorted[kept], kept, y, is_own = element, kept + 1, work.elements[element], True
        for i in range(size):
            is_own &= y[i] > 0 or work.is_own[i]
        for j in range(size if is_own else 0):
            total = 0
            for i in range(size):
                total += y[i] * work.generators[uintp(simplex[i]), j]
            out[found, j] = total // order
        found += is_own
    return found


@kernel
def evaluate(work: Any, simplices: Any, out: Any) -> tuple[int, int, int]:
    """Returns the simplices done, the points written, and why it stopped before the next."""
    found, size = 0, simplices.shape[1]
    for done in range(len(simplices)):
        order = _invert(work, simplices[done])
        if not 0 < order <= len(work.elements):
            return done, found, TOO_LARGE
        if found + order > len(out):
            return done, found, FULL
        work.effort[0] += size * size + 10 * order
        _find_own_faces(work, size)
        _list_group(work, size, order)
        found = _write_points(work, simplices[done], order, out, found)
    return len(simplices), found, DONE
