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


def _solve(gains, inequalities):
    """Over x >= 0. The maximum, 'infeasible' or 'unbounded'; and the basic variables' values."""
    count, width = len(inequalities), len(gains) + len(inequalities)
    table = [
        [Fraction(v) for v in [*a, *(k == i for k in range(count)), -1, b]]
        for i, (a, b) in enumerate(inequalities)
    ]
    basis = list(range(width - count, width))
    if any(row[-1] < 0 for row in table):
        _pivot(table, basis, min(range(count), key=lambda i: table[i][-1]), width)
        if _climb(table, basis, [0] * width + [-1]) < 0:
            return "infeasible", None
        if width in basis:
            i = basis.index(width)
            _pivot(table, basis, i, next(j for j in range(width) if table[i][j]))
    top = _climb(table, basis, [*gains, *[0] * count])
    values = {j: row[-1] for j, row in zip(basis, table, strict=True)}
    return "unbounded" if top is None else top, values


def maximum(gains, inequalities):
    """max gains . x over (a, b) with a . x <= b, x free: a number, 'infeasible' or 'unbounded'."""
    both = [([*a, *(-v for v in a)], b) for a, b in inequalities]
    return _solve([*gains, *(-c for c in gains)], both)[0]


def optimal_point(costs, inequalities, bounds):
    """One of least cost within finite bounds; None if there is no point."""
    size, lows = len(costs), [low for low, _ in bounds]
    rows = [(a, b - sum(p * q for p, q in zip(a, lows, strict=True))) for a, b in inequalities]
    rows += [([k == j for k in range(size)], high - low) for j, (low, high) in enumerate(bounds)]
    values = _solve([-c for c in costs], rows)[1]
    return values and [low + values.get(j, Fraction(0)) for j, low in enumerate(lows)]
