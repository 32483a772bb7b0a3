"""The equations of the moves that keep some margins of a contingency table."""

import itertools
import math
import re
from collections import defaultdict

from ..errors import GirrError
from ..polyhedra.constraints import Constraint
from .statement import Statement
from .system import Unknown

MAX_CELLS = 2000
MAX_AXES = 9  # a margin names each by one digit


def _sizes(shape: str) -> list[int]:
    words = re.split(r"\s*[x\u00d7*,]\s*", shape.strip().lower())
    if not all(re.fullmatch(r"[1-9][0-9]{0,17}", word) for word in words):
        raise GirrError(f"a table's shape is its sizes, as in 3x3x4, not '{shape:.40}'")
    sizes = list(map(int, words))
    if len(sizes) > MAX_AXES or math.prod(sizes) > MAX_CELLS:
        raise GirrError(f"a table may have {MAX_AXES} axes and {MAX_CELLS} cells")
    return sizes


def _margins(text: str | None, axes: int) -> list[tuple[int, ...]]:
    if text is None:
        return list(itertools.combinations(range(axes), axes - 1))
    words = re.findall(r"[^\s,;\[\]]+", text)
    if not words or not all(re.fullmatch(rf"[1-{axes}]+", word) for word in words):
        raise GirrError(f"margins list axes from 1 to {axes}, as in 12,13,23, not '{text:.40}'")
    if repeating := [word for word in words if len(set(word)) < len(word)]:
        raise GirrError(f"the margin {repeating[0]:.40} names an axis twice")
    return list(dict.fromkeys(tuple(sorted(int(a) - 1 for a in word)) for word in words))


def table_statement(shape: str, margins: str | None) -> Statement:
    """The last index runs fastest. Names have only digits, since Macaulay2 takes no underscore."""
    sizes = _sizes(shape)
    cells = list(itertools.product(*(range(1, size + 1) for size in sizes)))
    constraints = []
    for margin in _margins(margins, len(sizes)):
        sums: dict[tuple[int, ...], dict[int, int]] = defaultdict(dict)
        for j, cell in enumerate(cells):
            sums[tuple(cell[axis] for axis in margin)][j] = 1
        constraints += [Constraint.of(terms, "=", 0) for terms in sums.values()]
    spelling = "x" + "".join(f"{{:0{len(str(size))}}}" for size in sizes)
    return Statement([Unknown(spelling.format(*cell)) for cell in cells], constraints, named=True)
