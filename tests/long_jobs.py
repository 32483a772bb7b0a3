"""A command for each method, which takes about a second."""

import random


def _market_split(rows, seed=1):
    draw = random.Random(seed)
    matrix = [[draw.randrange(100) for _ in range(10 * rows - 7)] for _ in range(rows)]
    return " ".join(f"'{' '.join(map(str, row))} = {sum(row) // 2}'" for row in matrix)


def _polytope(points, dimension):
    entries = random.Random(0).choices(range(8), k=points * dimension)
    return f"'amb_space {dimension + 1} polytope {points} {' '.join(map(str, entries))}'"


def _counting_to(n):
    return " ".join(map(str, range(1, n + 1)))


TREES = {
    "equation": f"girr-solve --graver '{_counting_to(19)} = 0'",
    "congruence": f"girr-solve '{_counting_to(33)} = 0 mod 41'",
    "lattice": f"girr-solve {_market_split(5)} --upper 1",
    "triangulation": f"girr-solve <<< {_polytope(30, 5)}",
    "vertices": "girr-vertex --group 56 --rhs 1",
}
OTHERS = {
    "completion": f"girr-solve --graver '{'1 ' * 14}= 0' '{_counting_to(14)} = 0'",
    "staircase": "girr-solve '331 797 2207 503 3513 4901 = 0 mod 6007' --method staircase",
    "blocks": f"girr-solve --graver '{'1 ' * 13}{'0 ' * 17}= 0' "
    f"'{_counting_to(13)} {'0 ' * 17}= 0' "
    f"'{'0 ' * 13}{_counting_to(17)} = 0'",
}
