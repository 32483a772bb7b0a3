"""An order of the unknowns that keeps few rows *open*: begun, and not yet finished."""

from collections.abc import Sequence

from ...polyhedra.constraints import Constraint


def narrow_order(rows: Sequence[Constraint], unknowns: Sequence[int]) -> list[int]:
    """Greedy: the next unknown opens the fewest rows and closes the most.

    Among equals it is in the row with the fewest unknowns left, and has large coefficients, which
    leave few sums.
    """
    holders: dict[int, list[int]] = {j: [] for j in unknowns}
    for i, row in enumerate(rows):
        for j in row.terms:
            holders[j].append(i)
    left, is_open, order = [len(row.terms) for row in rows], [False] * len(rows), []

    def cost(j: int) -> tuple[int, ...]:
        growth = sum((left[i] > 1) - is_open[i] for i in holders[j])
        nearest_end = min((left[i] for i in holders[j]), default=0)
        return growth, nearest_end, -sum(abs(rows[i].terms[j]) for i in holders[j]), j

    starts, near = sorted(unknowns, key=cost, reverse=True), set[int]()
    while holders:
        while not near:
            near = {starts.pop()} & holders.keys()
        order.append(j := min(near, key=cost))
        near.remove(j)
        for i in holders.pop(j):
            if not is_open[i]:
                near |= rows[i].terms.keys() & holders.keys()
            left[i], is_open[i] = left[i] - 1, True
    return order
