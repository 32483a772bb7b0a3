"""Takes a chunk of the cyclic search's nodes down one level. `nodes` explains the tree.

A processor cannot predict the shape of the tree, so these loops do not branch on what they find.
Nor does the place of a store wait for a slow test: that would hold up every load after it.
"""

from typing import Any

from numpy import uintp

from ...jit import helper
from ...jit.bitsets import (
    choose,
    load,
    load_block,
    lowest,
    occupied,
    size,
    store,
    without_lowest,
    word_set,
)
from .nodes import (
    BARRED,
    DEPTH,
    LAST,
    NEED,
    OPEN,
    PARENT,
    RUN,
    SCALARS,
    SETS,
    SUPPORT,
    SUSPECT,
    WRAPPED,
    newly_barred,
)
from .tables import BEATS, COPIES, DRAWS, SINGLE, SLIDING, UPWARD, look_up, minus, window

SHIFT = 16  # a pair is a node's offset, then one of its open elements
ELEMENT = (1 << SHIFT) - 1
_WORD = (0,)  # the width of a set of one word


@helper
def _line_up(tables: Any, work: Any, level: int, words: Any) -> int:
    """Number the pairs of the level's next nodes, until they fill a chunk; returns how many.

    Each word of an open set waits in `work.queue`, at the number of its first pair.
    """
    width, nodes, queue, chunk = len(words), work.nodes, work.queue, len(work.pairs)
    at, end, count, row = work.next[level], work.end[level], 0, SETS * width + SCALARS
    untried = look_up(tables.sets, UPWARD, work.least[level], words)
    store(nodes, at, load_block(nodes, at, words) & untried)
    while at < end and count < chunk:
        for i in range(width):
            word = load(nodes, at + i, _WORD)
            store(queue, 2 * count, word)
            queue[uintp(2 * count + 1)] = at << SHIFT | 64 * i
            count += size(word)
        at += row
    work.next[level] = at - row if count > chunk else at
    return count


@helper
def _pick(pairs: Any, last: int, marks: int, chosen: Any, count: int) -> int:
    """Append the marked pairs to `chosen`, where bit k marks `pairs[last - k]`."""
    bits = word_set(marks, _WORD)
    at = count = count + size(bits)
    while occupied(bits):
        at -= 1
        chosen[uintp(at)], bits = pairs[uintp(last - lowest(bits))], without_lowest(bits)
    return count


@helper
def sift(n: int, tables: Any, work: Any, level: int, words: Any) -> tuple[int, int]:
    """List the pairs that can grow further, and those that close next; returns how many."""
    nodes, sets, queue, pairs = work.nodes, tables.sets, work.queue, work.pairs
    lined_up = _line_up(tables, work, level, words)
    count = min(lined_up, len(pairs))
    word, first, g, growing, closing = word_set(0, _WORD), 0, 0, 0, 0
    for start in range(0, count, 64):
        end, grows, closes = min(start + 64, count), 0, 0
        for i in range(start, end):
            more = occupied(word)
            word = choose(more, word, load(queue, 2 * i, _WORD))
            first = choose(more, first, queue[uintp(2 * i + 1)])
            pair = pairs[uintp(i)] = first + lowest(word)
            at, g, word = pair >> SHIFT, pair & ELEMENT, without_lowest(word)
            later = load_block(nodes, at, words) & look_up(sets, UPWARD, g, words)
            need = n + nodes[uintp(at + SETS * len(words) + NEED)] - g
            grows = 2 * grows + occupied(later & ~newly_barred(n, nodes, at, sets, g, words))
            closes = 2 * closes + occupied(later & look_up(sets, SINGLE, need, words))
        growing = _pick(pairs, end - 1, grows, work.growers, growing)
        closing = _pick(pairs, end - 1, closes, work.closers, closing)
    work.least[level] = g + 1 if lined_up > count else 0
    return growing, closing


@helper
def grow(rules: Any, tables: Any, work: Any, level: int, count: int, words: Any) -> None:
    """Fill `level` with the children of the growers. One that cannot go on has nothing open."""
    n, width, nodes, sets = rules.order, len(words), work.nodes, tables.sets
    row, longest, copies = SETS * width + SCALARS, rules.max_norm - 2, tables.root[COPIES]
    to = work.next[level] = level * (len(work.pairs) + 1) * row
    for i in range(count):
        at, g = work.growers[uintp(i)] >> SHIFT, work.growers[uintp(i)] & ELEMENT
        tail = at + SETS * width
        run = choose(g == nodes[uintp(tail + LAST)], nodes[uintp(tail + RUN)], 0) + 1
        need, depth = minus(nodes[uintp(tail + NEED)], g, n), nodes[uintp(tail + DEPTH)]
        tied = choose(run == copies, g, 0)
        member, beaten = look_up(sets, SINGLE, g, words), look_up(sets, BEATS, tied, words)
        barred = load_block(nodes, at + BARRED * width, words)
        barred = barred | newly_barred(n, nodes, at, sets, g, words)
        support = load_block(nodes, at + SUPPORT * width, words)
        suspect = load_block(nodes, at + SUSPECT * width, words) | look_up(sets, DRAWS, tied, words)
        alive = (depth < longest) & (not occupied(support & beaten & ~member))
        # What follows the upward sets is BEATS of no tie: the empty set.
        later = look_up(sets, UPWARD, choose(alive, g, 64 * width), words)
        store(nodes, to + OPEN * width, load_block(nodes, at, words) & later & ~(barred | beaten))
        if width > 1:
            wrapped = window(nodes, at + WRAPPED * width, sets, SLIDING, g, words)
            wrapped = wrapped | load_block(nodes, at + WRAPPED * width, words)
            store(nodes, to + WRAPPED * width, wrapped)
        store(nodes, to + BARRED * width, barred)
        store(nodes, to + SUPPORT * width, support | member)
        store(nodes, to + SUSPECT * width, suspect)
        tail = to + SETS * width
        nodes[uintp(tail + NEED)], nodes[uintp(tail + RUN)] = need, run
        nodes[uintp(tail + DEPTH)], nodes[uintp(tail + LAST)] = depth + 1, g
        nodes[uintp(tail + PARENT)] = at
        to += row
    work.end[level], work.least[level] = to, 0
