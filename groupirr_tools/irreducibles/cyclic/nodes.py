"""Nodes of the search over zero-sum-free sequences in Z_n. `tables` has its symmetry.

Elements are added in increasing order. A node holds `barred`, the negatives of its subset sums,
`open`, the elements that may still be added, and `need`, the element that closes it (Theorem 5).
Its `suspect` elements are the draws of its ties, and `run` is how often its last element occurs.
"""

from typing import Any

from ...jit import helper
from ...jit.bitsets import load, load_block, occupied, store, word_set
from .tables import BEATS, COPIES, DRAWS, ROTATING, insert, minus, set_root, window

# A node is five sets, then five words. WRAPPED is `barred` again, moved up so that it ends where
# BARRED starts: every rotation of `barred` is then a window on the two. One word does without it.
OPEN, WRAPPED, BARRED, SUPPORT, SUSPECT = range(5)
NEED, RUN, DEPTH, LAST, PARENT = range(5)
SETS = SCALARS = 5
DEAD, CLOSED, GROWING = range(3)


@helper
def newly_barred(n: int, nodes: Any, at: int, sets: Any, g: int, words: Any) -> Any:
    """A node's `barred` minus g. A bit from n upward is 0, or repeats the bit n places below."""
    if len(words) > 1:
        return window(nodes, at + WRAPPED * len(words), sets, ROTATING, g, words)
    barred = load_block(nodes, at + BARRED, words)
    return barred >> g | barred << (n - g)


@helper
def replay(rules: Any, tables: Any, path: Any, norm: int, nodes: Any, at: int, words: Any) -> int:
    """Build the node of a sorted path at `nodes[at]`, and say what kind it is."""
    n, width, lead, sets = rules.order, len(words), path[0], tables.sets
    one, none, table = word_set(1, words), word_set(0, words), 64 * width * width
    copies = 1
    while copies < norm and path[copies] == lead:
        copies += 1
    support, suspect = one << lead, none
    if copies == norm:
        store(nodes, at + SUPPORT * width, support)
        return CLOSED  # only a whole cycle is ever planned without a second element
    set_root(rules, tables, lead, path[copies], width)
    tables.root[COPIES] = copies
    everything = ~none >> (64 * width - n)
    store(nodes, at, one)
    need = 0
    for _ in range(copies):
        need = minus(need, lead, n)
        insert(nodes, at, need)
    barred, run = load(nodes, at, words), 0
    open_ = load(tables.pool, 0, words) & ~load(sets, BEATS * table + lead * width, words)
    suspect = load(sets, DRAWS * table + lead * width, words)
    for depth in range(copies, norm):
        g = path[depth]
        member = one << g
        run = run + 1 if g == path[depth - 1] else 1
        tied = g * width if run == copies else 0
        beaten = load(sets, BEATS * table + tied, words)
        if not occupied(open_ & member) or occupied(support & beaten & ~member):
            return DEAD
        support, suspect = support | member, suspect | load(sets, DRAWS * table + tied, words)
        store(nodes, at + SUPPORT * width, support)
        if occupied(barred & member):
            return CLOSED if g == need else DEAD
        open_ = open_ & (~none << g) & ~beaten
        barred = barred | (barred >> g | barred << (n - g)) & everything
        need = minus(need, g, n)
    free = ~barred if norm + 2 <= rules.max_norm else none
    store(nodes, at + OPEN * width, open_ & (free | (one << need)))
    store(nodes, at + WRAPPED * width, barred << (64 * width - n))
    store(nodes, at + BARRED * width, barred)
    store(nodes, at + SUSPECT * width, suspect)
    at += SETS * width
    nodes[at + NEED], nodes[at + RUN], nodes[at + DEPTH] = need, run, norm
    return GROWING if norm < rules.max_norm else DEAD
