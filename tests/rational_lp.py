"""The textbook two-phase simplex method in fractions. Nothing here imports the package."""

from fractions import Fraction


def _pivot(table, basis, i, j):
    table[i] = [a / table[i][j] for a in table[i]]
    for k, row in enumerate(table):
        if k != i and row[j]:
            table[k] = [a - row[j] * b if b else a for a, b in zip(row, table[i], strict=True)]
    basis[i] = j


def _climb(table, basis, gains):
    """By Bland's rule, on the columns that have a gain. None if there is no top."""
    while True:
        priced = [(gains[b], row) for b, row in zip(basis, table, strict=True) if gains[b]]
        better = (j for j, c in enumerate(gains) if c > sum(g * row[j] for g, row in priced))
        if (j := next(better, None)) is None:
            return sum(g * row[-1] for g, row in priced)
        ratios = [(row[-1] / row[j], basis[i], i) for i, row in enumerate(table) if row[j] > 0]
        if not ratios:
            return None
        _pivot(table, basis, min(ratios)[2], j)


def maximum(gains, inequalities):
    """max gains . x over (a, b) with a . x <= b, x free: a number, 'infeasible' or 'unbounded'."""
    count, width = len(inequalities), 2 * len(gains) + len(inequalities)
    table = [
        [Fraction(v) for v in [*a, *(-v for v in a), *(k == i for k in range(count)), -1, b]]
        for i, (a, b) in enumerate(inequalities)
    ]
    basis = list(range(width - count, width))
    if any(row[-1] < 0 for row in table):
        _pivot(table, basis, min(range(count), key=lambda i: table[i][-1]), width)
        if _climb(table, basis, [0] * width + [-1]) < 0:
            return "infeasible"
        if width in basis:
            i = basis.index(width)
            _pivot(table, basis, i, next(j for j in range(width) if table[i][j]))
    top = _climb(table, basis, [*gains, *(-c for c in gains), *[0] * count])
    return "unbounded" if top is None else top
