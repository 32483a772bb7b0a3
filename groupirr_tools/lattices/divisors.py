"""The index of divisors: which of many vectors of sizes lie below a given one, entry by entry.

The index has one bit for each member in each of its *rows*. A row holds the members that fail some
test, such as "entry 3 is at most 5". So the union of a few rows tests a *block* of 512 members at
a time, and only the members outside it are looked at one by one. Large sizes share their rows: a
size's *step* is its place on a coarse scale.
"""

from typing import Any

from numpy import uintp

from ..jit import helper
from ..jit.bitsets import leading_zeros, load_block, occupied

BLOCK = 512
BLOCK_WORDS = (0,) * (BLOCK // 64)
EXACT = 16  # sizes below this have a step of their own
TESTS = 8  # rows between two looks at whether any member is left


@helper
def step_of(size: int, steps: int) -> int:
    """A coarse scale that keeps the order: four steps for each doubling."""
    if size < EXACT:
        return min(size, steps - 1)
    shift = 61 - leading_zeros(size)
    return min(4 + 4 * shift + (size >> shift), steps - 1)


@helper
def outside(bits: Any, at: int, passed: Any, rows: Any, count: int) -> Any:
    """Those of the `passed` members that are in none of the rows. A row starts at `at` + its entry.

    The list of rows must be padded to a multiple of `TESTS`, with rows that do no harm.
    """
    for k in range(0, count, TESTS):
        for i in range(TESTS):
            passed = passed & ~load_block(bits, at + rows[uintp(k + i)], BLOCK_WORDS)
        if not occupied(passed):
            break
    return passed
