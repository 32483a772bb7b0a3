"""A compiled dual simplex method for max {w.y : rows . (y, 1) <= 0} in a box. It proves nothing."""

from typing import Any

from ..jit import kernel

BOX = 1e4
TOLERANCE = 1e-9
SOLVED, EMPTY, PAUSED = range(3)


@kernel(fastmath=True)
def dual_simplex(rows: Any, inverse: Any, basis: Any, work: Any, pivots: int) -> int:
    """Bring in the most violated row until none is left.

    `basis[i]` is a row, or -1 - j for the box on y[j]. The basic rows give the weights with the
    multipliers `levels` >= 0, and meet at y = sides . inverse. After EMPTY, `y[0]` is a violated
    row, and `column` <= 0 holds the multipliers with which the basic rows give that row.
    """
    size, levels, sides, y, column = len(basis), work[0], work[1], work[2], work[3]
    for _ in range(pivots):
        for j in range(size):
            y[j] = 0.0
        for i in range(size):
            for j in range(size):
                y[j] += sides[i] * inverse[i, j]
        worst, entering = 1.0, -1
        for j in range(size):
            worst = max(worst, abs(y[j]))
        worst *= TOLERANCE
        for r in range(len(rows)):
            excess = rows[r, size]
            for j in range(size):
                excess += rows[r, j] * y[j]
            if excess > worst:
                worst, entering = excess, r
        if entering < 0:
            return SOLVED
        largest = 1.0
        for i in range(size):
            total = 0.0
            for j in range(size):
                total += inverse[i, j] * rows[entering, j]
            column[i], largest = total, max(largest, abs(total))
        # Harris's ratio test: of the rows that nearly tie, take the largest pivot.
        limit, leaving, least = 1e300, -1, 1e-9 * largest
        for i in range(size):
            if column[i] > least:
                limit = min(limit, (levels[i] + 1e-13) / column[i])
        for i in range(size):
            if column[i] > least and levels[i] <= limit * column[i]:
                leaving, least = i, column[i]
        if leaving < 0:
            y[0] = entering
            return EMPTY
        step, kept = levels[leaving] / least, inverse[leaving]
        for j in range(size):
            kept[j] /= least
        for i in range(size):
            if i != leaving and column[i] != 0.0:
                factor, row = column[i], inverse[i]
                levels[i] = max(0.0, levels[i] - step * factor)
                for j in range(size):
                    row[j] -= factor * kept[j]
        levels[leaving], sides[leaving], basis[leaving] = step, -rows[entering, size], entering
    return PAUSED
