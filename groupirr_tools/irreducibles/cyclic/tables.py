"""The sets that the cyclic search looks up for each element, and the symmetry behind them.

A representative starts with `lead` (a divisor of n) `copies` times, then `second`. No image of
lead (a peer) occurs more than `copies` times. A peer g that occurs exactly so often is tied: the
units that map g to lead give rival vectors. `BEATS` holds g and the elements that such a unit
maps below `second`: with one more of them the rival wins. `DRAWS` holds those that it maps
onto `second`. Only a solution that meets the draws of its ties needs a full comparison.
Element 0 stands for no tie, and its two sets are empty.
"""

from typing import Any

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ...jit import helper
from ...jit.bitsets import choose, load_block, load_bytes, occupied

# Each table has a set for every number g below 64 * width, so its size is a constant to LLVM.
UPWARD, BEATS, DRAWS = range(3)  # UPWARD is {g, g + 1, ...}
SINGLE = 3  # {g mod n}, which goes on through a second table
ROTATING, SLIDING = 5, 8  # three tables each, for `window`
_BYTE, _DOWN, _UP = range(3)
_TABLES = 11
# Slots of `tables.root`. Invariant: BEATS, DRAWS and the pool are those of this LEAD and SECOND,
# and every node in the work space starts with COPIES times LEAD and then SECOND. `replay` sets
# all three, and the kernel takes a task of another root only when no node is left.
LEAD, SECOND, COPIES = range(3)


def new_sets(n: int, width: int) -> NDArray[np.int64]:
    """All the tables in one array. `set_root` fills those of the ties."""
    bits = 64 * width
    sets, g = np.zeros((_TABLES, bits, width), np.int64), np.arange(bits)[:, None]
    members = {UPWARD: g <= g.T, SINGLE: g % n == g.T, SINGLE + 1: (bits + g) % n == g.T}
    for table, flags in members.items():
        sets[table] = np.packbits(flags, axis=1, bitorder="little").view(np.int64)
    for table, start in {ROTATING: bits - n + g, SLIDING: g}.items():
        sets[table + _BYTE], sets[table + _DOWN] = np.divmod(start, 8)
        sets[table + _UP] = 8 - sets[table + _DOWN]
    return sets.ravel()


@helper
def look_up(sets: Any, table: int, g: int, words: Any) -> Any:
    return load_block(sets, (table * 64 * len(words) + g) * len(words), words)


@helper
def window(array: Any, at: int, sets: Any, table: int, g: int, words: Any) -> Any:
    """The set that starts g bits after `array[at]`, or, if ROTATING, n - g before its second set.

    Two overlapping loads stand in for a shift across words, which processors are slow at.
    """
    byte = 8 * at + sets[uintp(((table + _BYTE) * 64 * len(words) + g) * len(words))]
    low = load_bytes(array, byte, words) >> look_up(sets, table + _DOWN, g, words)
    return low | load_bytes(array, byte + 1, words) << look_up(sets, table + _UP, g, words)


@helper
def minus(need: int, g: int, n: int) -> Any:
    return choose(need < g, need + n, need) - g


@helper
def insert(array: Any, start: int, g: int) -> None:
    array[start + (g >> 6)] |= 1 << (g & 63)


@helper
def set_root(rules: Any, tables: Any, lead: int, second: int, width: int) -> None:
    """Bring the tables to this lead and second element; cheap when `second` only rises."""
    n, divisor, sets, root = rules.order, rules.divisor, tables.sets, tables.root
    beats, draws = BEATS * 64 * width * width, DRAWS * 64 * width * width
    if root[LEAD] != lead or root[SECOND] > second:
        root[LEAD], root[SECOND] = lead, lead - 1
        for i in range(n * width):
            sets[beats + i] = sets[draws + i] = 0
        for i in range(width):
            tables.pool[i] = 0
        for g in range(lead + 1, n):
            if rules.allowed[g] and (divisor[g] >= lead or not rules.symmetric):
                insert(tables.pool, 0, g)
    while rules.symmetric and root[SECOND] < second:
        root[SECOND] += 1
        for i in range(n * width):
            sets[beats + i] |= sets[draws + i]
            sets[draws + i] = 0
        for unit in range(2, n):
            if divisor[unit] == 1:
                insert(sets, draws + unit * lead % n * width, unit * root[SECOND] % n)
    root[SECOND] = second


@helper
def stabiliser(rules: Any, tables: Any, path: Any, norm: int, support: Any, words: Any) -> int:
    """How many units fix a solution that no tie has beaten, or 0 when one makes it greater."""
    n, x, rivals, lead = rules.order, tables.x, tables.rivals, path[0]
    for i in range(norm):
        x[uintp(path[i])] += 1
    copies, count, previous, fixing = x[uintp(lead)], 0, 0, 1
    for i in range(norm if rules.symmetric else 0):
        g = rivals[uintp(count)] = path[i]
        # A whole cycle has no second element, and so no tables.
        drawn = occupied(look_up(tables.sets, DRAWS, g, words) & support) | (copies == norm)
        count += (g != previous) & (x[uintp(g)] == copies) & drawn
        previous = g
    second = path[uintp(min(copies, norm - 1))]
    for i in range(count):
        unit, period = (rivals[i], n) if lead == 1 else (rivals[i] // lead, n // lead)
        while unit < n and fixing:
            if unit != 1 and rules.divisor[uintp(unit)] == 1:
                h, image = second, second * unit % n
                while h < n and x[uintp(h)] == x[uintp(image)]:
                    h, image = h + 1, minus(image, n - unit, n)
                if h == n:
                    fixing += 1
                elif x[uintp(image)] > x[uintp(h)]:
                    fixing = 0
            unit += period
    for i in range(norm):
        x[uintp(path[i])] = 0
    return fixing
