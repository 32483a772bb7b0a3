"""Nodes of the search over zero-sum-free sequences in Z_n, and the symmetry that prunes it.

Elements are added in increasing order. A node holds `barred`, the negatives of its subset sums,
`open`, the elements that may still be added, and `need`, the element that closes it (Theorem 5).

A representative starts with `lead` (a divisor of n) `copies` times, then `second`. No image of
lead (a peer) occurs more than `copies` times. A peer g that occurs exactly so often is tied: the
units that map g to lead give rival vectors. `beats[g]` holds g and the elements that such a unit
maps below `second`: with one more of them the rival wins. `draws[g]` holds those that it maps
onto `second`. Only a solution that meets the draws of its ties needs a full comparison.
"""

from typing import Any

from numpy import uintp

from ..jit import helper
from ..jit.bitsets import choose, load, occupied, store, word_set

# A node is four sets, then these words.
OPEN, BARRED, SUPPORT, SUSPECT = range(4)
NEED, RUN, DEPTH, LAST, PARENT = range(5)
SCALARS = 5
DEAD, CLOSED, GROWING = range(3)


@helper
def rotate(members: Any, g: int, n: int) -> Any:
    """`members` minus g, with stray bits from n upward."""
    return (members >> g) | (members << (n - g))


@helper
def minus(need: int, g: int, n: int) -> Any:
    return choose(need < g, need + n, need) - g


@helper
def _insert(table: Any, start: int, g: int) -> None:
    table[start + (g >> 6)] |= 1 << (g & 63)


@helper
def _set_root(rules: Any, tables: Any, lead: int, second: int, width: int) -> None:
    """Bring the tables to this lead and second element; cheap when `second` only rises."""
    n, divisor, beats, draws = rules.order, rules.divisor, tables.beats, tables.draws
    if tables.root[0] != lead or tables.root[1] > second:
        tables.root[0], tables.root[1] = lead, lead - 1
        for i in range(n * width):
            beats[i] = draws[i] = 0
        for i in range(width):
            tables.pool[i] = 0
        for g in range(lead + 1, n):
            if rules.allowed[g] and (divisor[g] >= lead or not rules.symmetric):
                _insert(tables.pool, 0, g)
    if not rules.symmetric:
        tables.root[1] = second
    while tables.root[1] < second:
        tables.root[1] += 1
        for i in range(n * width):
            beats[i] |= draws[i]
            draws[i] = 0
        for unit in range(2, n):
            if divisor[unit] == 1:
                _insert(draws, unit * lead % n * width, unit * tables.root[1] % n)


@helper
def replay(rules: Any, tables: Any, path: Any, norm: int, nodes: Any, at: int, words: Any) -> int:
    """Build the node of a sorted path at `nodes[at]`, and say what kind it is."""
    n, width, lead = rules.order, len(words), path[0]
    one, none = word_set(1, words), word_set(0, words)
    copies = 1
    while copies < norm and path[copies] == lead:
        copies += 1
    support, suspect = one << lead, none
    if copies == norm:
        store(nodes, at + SUPPORT * width, support)
        return CLOSED  # only a whole cycle is ever planned without a second element
    _set_root(rules, tables, lead, path[copies], width)
    tables.root[2] = copies
    everything = ~none >> (64 * width - n)
    store(nodes, at, one)
    need = 0
    for _ in range(copies):
        need = minus(need, lead, n)
        _insert(nodes, at, need)
    barred, run = load(nodes, at, words), 0
    open_ = load(tables.pool, 0, words) & ~load(tables.beats, lead * width, words)
    suspect = load(tables.draws, lead * width, words)
    for depth in range(copies, norm):
        g = path[depth]
        member = one << g
        run = run + 1 if g == path[depth - 1] else 1
        tied = g * width if run == copies else 0
        beaten = load(tables.beats, tied, words)
        if not occupied(open_ & member) or occupied(support & beaten & ~member):
            return DEAD
        support, suspect = support | member, suspect | load(tables.draws, tied, words)
        store(nodes, at + SUPPORT * width, support)
        if occupied(barred & member):
            return CLOSED if g == need else DEAD
        open_ = open_ & (~none << g) & ~beaten
        barred = barred | (rotate(barred, g, n) & everything)
        need = minus(need, g, n)
    free = ~barred if norm + 2 <= rules.max_norm else none
    store(nodes, at + OPEN * width, open_ & (free | (one << need)))
    store(nodes, at + BARRED * width, barred)
    store(nodes, at + SUSPECT * width, suspect)
    at += 4 * width
    nodes[at + NEED], nodes[at + RUN], nodes[at + DEPTH] = need, run, norm
    return GROWING if norm < rules.max_norm else DEAD


@helper
def stabiliser(rules: Any, x: Any, path: Any, norm: int) -> int:
    """How many units fix the sorted path, or 0 when one makes it greater. `x` is all zero."""
    n, lead, fixing, previous = rules.order, path[0], 1, 0
    for i in range(norm):
        x[uintp(path[i])] += 1
    copies = x[lead]
    second = path[min(copies, norm - 1)]
    for i in range(norm if rules.symmetric else 0):
        g = path[i]
        if (g != previous) & (x[uintp(g)] == copies) & (rules.divisor[uintp(g)] == lead):
            unit, period = (g, n) if lead == 1 else (g // lead, n // lead)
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
        previous = g
    for i in range(norm):
        x[uintp(path[i])] = 0
    return fixing
