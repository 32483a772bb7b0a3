"""LLL in integers alone (de Weger, 1987), for bases whose lengths differ too much for doubles.

`volumes[k]` is the Gram determinant of the first k vectors, and `shares[k][j]` is the Gram-Schmidt
coefficient of vector j in vector k, times `volumes[j + 1]`. Both are whole, so divisions are exact.
"""

from collections.abc import Sequence

from .plain import Vector, dot, minus


def _orthogonalised(gram: list[list[int]]) -> tuple[list[int], list[list[int]]] | None:
    volumes, shares = [1], list[list[int]]()
    for k, products in enumerate(gram):
        shares.append([])
        for j, share in enumerate(products):
            for i in range(j):
                share = (volumes[i + 1] * share - shares[k][i] * shares[j][i]) // volumes[i]
            shares[k].append(share)
        volumes.append(shares[k].pop())
        if not volumes[-1]:
            return None
    return volumes, shares


def _swap(volumes: list[int], shares: list[list[int]], k: int) -> None:
    """Follow the exchange of the vectors k - 1 and k."""
    share = shares[k][k - 1]
    shares[k - 1], shares[k] = shares[k][: k - 1], [*shares[k - 1], share]
    volume = (volumes[k - 1] * volumes[k + 1] + share * share) // volumes[k]
    for later in shares[k + 1 :]:
        old = later[k]
        later[k] = (volumes[k + 1] * later[k - 1] - share * old) // volumes[k]
        later[k - 1] = (volume * old + share * later[k]) // volumes[k + 1]
    volumes[k] = volume


def exactly_shortened(
    given: Sequence[Sequence[int]], weights: Sequence[int]
) -> list[Vector] | None:
    """A basis whose rows are short once the first columns are multiplied by their `weights`.

    None if the rows are dependent on those columns. Further columns are only carried along.
    """
    basis, k = list(map(tuple, given)), 1
    weighted = [[a * weight for a, weight in zip(row, weights, strict=False)] for row in basis]
    gram = [[dot(row, other) for other in weighted[: i + 1]] for i, row in enumerate(weighted)]
    if (found := _orthogonalised(gram)) is None:
        return None
    volumes, shares = found
    while k < len(basis):
        for j in reversed(range(k)):
            if times := (2 * shares[k][j] + volumes[j + 1]) // (2 * volumes[j + 1]):
                basis[k] = minus(basis[k], times, basis[j])
                for i, share in enumerate([*shares[j], volumes[j + 1]]):
                    shares[k][i] -= times * share
        if 4 * (volumes[k + 1] * volumes[k - 1] + shares[k][k - 1] ** 2) < 3 * volumes[k] ** 2:
            basis[k - 1], basis[k] = basis[k], basis[k - 1]
            _swap(volumes, shares, k)
            k = max(k - 1, 1)
        else:
            k += 1
    return basis
