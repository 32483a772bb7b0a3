"""The hot loops of the cyclic search. `cyclic_nodes` explains the tree.

A processor cannot predict the shape of the tree, so the search goes down a level at a time, on
a chunk of nodes, in three loops that keep or drop each item without a branch: `_sift` tries
every open element, `_grow` builds the children that can go on, and `_close` tests the solutions.
"""

from typing import Any

from numpy import uintp

from ..jit import helper, kernel
from ..jit.bitsets import choose, load, lowest, occupied, size, store, without_lowest, word_set
from .cyclic_nodes import (
    BARRED,
    CLOSED,
    DEPTH,
    GROWING,
    LAST,
    NEED,
    OPEN,
    PARENT,
    RUN,
    SCALARS,
    SUPPORT,
    SUSPECT,
    minus,
    replay,
    rotate,
    stabiliser,
)

# Slots of the work space's state, and of the output's tally.
LEVEL, TASK = range(2)
LISTS, ELEMENTS, INHOMOGENEOUS = range(3)
_SHIFT = 16  # a pair is a node's offset, then an element
_ELEMENT = (1 << _SHIFT) - 1


@helper
def _sift(n: int, tables: Any, work: Any, level: int, words: Any) -> tuple[int, int]:
    """List the (node, element) pairs that can grow further, and those that close next."""
    width, nodes, growers, closers = len(words), work.nodes, work.growers, work.closers
    row, singles = 4 * width + SCALARS, tables.singles
    at, end, growing, closing = work.next[level], work.end[level], 0, 0
    open_ = load(nodes, at, words) & (~word_set(0, words) << work.least[level])
    for _ in range(len(growers)):
        g = lowest(open_)
        need = minus(nodes[uintp(at + 4 * width + NEED)], g, n)
        growers[uintp(growing)] = closers[uintp(closing)] = at << _SHIFT | g
        growing += occupied(open_ & ~rotate(load(nodes, at + BARRED * width, words), g, n))
        closing += occupied(open_ & load(singles, need * width, words))
        open_ = without_lowest(open_)
        more = occupied(open_)
        open_ = choose(more, open_, load(nodes, at + row, words))
        at = choose(more, at, at + row)
        if at == end:
            break
    work.next[level], work.least[level] = at, lowest(open_) if at < end else 0
    return growing, closing


@helper
def _grow(rules: Any, tables: Any, work: Any, level: int, count: int, words: Any) -> None:
    """Fill `level` with the children of the growers."""
    n, width, nodes, copies = rules.order, len(words), work.nodes, tables.root[2]
    row, none, longest = 4 * width + SCALARS, word_set(0, words), rules.max_norm - 2
    everything = ~none >> (64 * width - n)
    growers, beats, draws = work.growers, tables.beats, tables.draws
    singles, upward = tables.singles, tables.upward
    to = work.next[level] = level * (len(growers) + 1) * row
    for i in range(count):
        at, g = growers[uintp(i)] >> _SHIFT, growers[uintp(i)] & _ELEMENT
        member, support = load(singles, g * width, words), load(nodes, at + SUPPORT * width, words)
        tail = at + 4 * width
        run = choose(g == nodes[uintp(tail + LAST)], nodes[uintp(tail + RUN)], 0) + 1
        tied = choose(run == copies, g * width, 0)
        beaten = load(beats, tied, words)
        barred = load(nodes, at + BARRED * width, words)
        barred = barred | (rotate(barred, g, n) & everything)
        open_ = load(nodes, at, words) & load(upward, g * width, words) & ~(barred | beaten)
        suspect = load(nodes, at + SUSPECT * width, words) | load(draws, tied, words)
        need, depth = minus(nodes[uintp(tail + NEED)], g, n), nodes[uintp(tail + DEPTH)]
        store(nodes, to + OPEN * width, open_)
        store(nodes, to + BARRED * width, barred)
        store(nodes, to + SUPPORT * width, support | member)
        store(nodes, to + SUSPECT * width, suspect)
        tail = to + 4 * width
        nodes[uintp(tail + NEED)], nodes[uintp(tail + RUN)] = need, run
        nodes[uintp(tail + DEPTH)], nodes[uintp(tail + LAST)] = depth + 1, g
        nodes[uintp(tail + PARENT)] = at
        alive = occupied(open_) & (depth < longest) & (not occupied(support & beaten & ~member))
        to += choose(alive, row, 0)
    work.end[level], work.least[level] = to, 0


@helper
def _spell(work: Any, tasks: Any, level: int, at: int, width: int) -> None:
    """Write a node's whole path into `work.path`."""
    nodes, path = work.nodes, work.path
    depth = nodes[uintp(at + 4 * width + DEPTH)]
    for i in range(level):
        path[uintp(depth - 1 - i)] = nodes[uintp(at + 4 * width + LAST)]
        at = nodes[uintp(at + 4 * width + PARENT)]
    start = nodes[uintp(at + 4 * width + PARENT)]
    for i in range(depth - level):
        path[i] = tasks.elements[uintp(start + i)]


@helper
def _close(search: Any, tasks: Any, level: int, count: int, out: Any, words: Any) -> int:
    """Count the closers that are representatives, and leave only those in their list."""
    rules, tables, work = search
    n, width, nodes, copies = rules.order, len(words), work.nodes, tables.root[2]
    closers, beats, draws, singles = work.closers, tables.beats, tables.draws, tables.singles
    by_norm, orbit, kept, supports = out.by_norm, rules.automorphisms, 0, 0
    for i in range(count):
        pair = closers[uintp(i)]
        at, g = pair >> _SHIFT, pair & _ELEMENT
        tail = at + 4 * width
        h = minus(nodes[uintp(tail + NEED)], g, n)
        g_run = choose(g == nodes[uintp(tail + LAST)], nodes[uintp(tail + RUN)], 0) + 1
        h_run = choose(g == h, g_run, 0) + 1
        g_tied = choose(g_run == copies, g * width, 0)
        h_tied = choose(h_run == copies, h * width, 0)
        g_set, h_set = load(singles, g * width, words), load(singles, h * width, words)
        before = load(nodes, at + SUPPORT * width, words)
        beaten = load(beats, g_tied, words) & (before & ~g_set | h_set)
        beaten = beaten | load(beats, h_tied, words) & (before | g_set) & ~h_set
        support = before | g_set | h_set
        suspect = load(nodes, at + SUSPECT * width, words)
        suspect = (suspect | load(draws, g_tied, words) | load(draws, h_tied, words)) & support
        found = not occupied(beaten)
        if occupied(choose(found, suspect, word_set(0, words))):
            norm = nodes[tail + DEPTH] + 2
            _spell(work, tasks, level, at, width)
            work.path[norm - 2], work.path[norm - 1] = g, h
            fixing = stabiliser(rules, tables.x, work.path, norm)
            found = fixing > 0
            if fixing > 1:
                lost = rules.automorphisms - rules.automorphisms // fixing
                out.by_norm[norm] -= lost
                out.tally[INHOMOGENEOUS] -= lost * size(support)
        closers[uintp(kept)] = pair
        kept += found
        by_norm[uintp(nodes[uintp(tail + DEPTH)] + 2)] += choose(found, orbit, 0)
        supports += choose(found, size(support), 0)
    out.tally[INHOMOGENEOUS] += supports * rules.automorphisms
    return kept


@helper
def _write(n: int, work: Any, tasks: Any, level: int, count: int, out: Any, width: int) -> None:
    """Append the closers as lists. Two on one level share the path of their common ancestor."""
    nodes, closers, elements = work.nodes, work.closers, out.elements
    lists, filled, previous = out.tally[LISTS], out.tally[ELEMENTS], -1
    for i in range(count):
        at, g = closers[uintp(i)] >> _SHIFT, closers[uintp(i)] & _ELEMENT
        node, other, new = at, previous, 0
        while node != other and new < level:
            work.path[uintp(new)] = nodes[uintp(node + 4 * width + LAST)]
            node = nodes[uintp(node + 4 * width + PARENT)]
            other = nodes[uintp(other + 4 * width + PARENT)] if i else -1
            new += 1
        shared, start = nodes[uintp(node + 4 * width + DEPTH)], filled
        if node != other:
            depth, shared, first = shared, 0, nodes[node + 4 * width + PARENT]
            if i:
                rival, most = nodes[other + 4 * width + PARENT], nodes[other + 4 * width + DEPTH]
                while shared < min(depth, most):
                    if tasks.elements[first + shared] != tasks.elements[rival + shared]:
                        break
                    shared += 1
            for j in range(shared, depth):
                elements[uintp(filled)] = tasks.elements[uintp(first + j)]
                filled += 1
        while new:
            new -= 1
            elements[uintp(filled)] = work.path[uintp(new)]
            filled += 1
        elements[uintp(filled)] = g
        elements[uintp(filled + 1)] = minus(nodes[uintp(at + 4 * width + NEED)], g, n)
        filled += 2
        out.shared[uintp(lists + i)], out.norms[uintp(lists + i)] = shared, shared + filled - start
        previous = at
    out.tally[ELEMENTS] = filled


@helper
def _take_tasks(search: Any, tasks: Any, out: Any, words: Any) -> None:
    """Fill level 0 with the next tasks of one root; those that are solutions go to `out`."""
    rules, tables, work = search
    width, nodes, path, to = len(words), work.nodes, work.path, 0
    for task in range(
        work.state[TASK], min(len(tasks.starts) - 1, work.state[TASK] + len(work.growers))
    ):
        start, norm = tasks.starts[task], tasks.starts[task + 1] - tasks.starts[task]
        for i in range(norm):
            path[i] = tasks.elements[start + i]
        lead, copies = tables.root[0], tables.root[2]
        if to and not (
            norm > copies and path[0] == path[copies - 1] == lead and path[copies] == tables.root[1]
        ):
            break
        work.state[TASK] += 1
        kind = replay(rules, tables, path, norm, nodes, to, words)
        if kind == GROWING:
            open_, barred = load(nodes, to, words), load(nodes, to + BARRED * width, words)
            need = nodes[to + 4 * width + NEED]
            store(nodes, to, open_ & ~barred)
            nodes[to + 4 * width + LAST], nodes[to + 4 * width + PARENT] = path[norm - 1], start
            to += 4 * width + SCALARS if occupied(open_ & ~barred) else 0
            if not occupied(open_ & load(tables.singles, need * width, words)):
                continue
            path[norm] = need
            norm += 1
            kind = replay(rules, tables, path, norm, nodes, to, words)
        fixing = stabiliser(rules, tables.x, path, norm) if kind == CLOSED else 0
        if fixing:
            orbit = rules.automorphisms // fixing
            out.by_norm[norm] += orbit
            out.tally[INHOMOGENEOUS] += orbit * size(load(nodes, to + SUPPORT * width, words))
            if len(out.shared):
                out.shared[out.tally[LISTS]], out.norms[out.tally[LISTS]] = 0, norm
                for i in range(norm):
                    out.elements[out.tally[ELEMENTS] + i] = path[i]
                out.tally[ELEMENTS] += norm
            out.tally[LISTS] += 1
    work.next[0], work.end[0], work.least[0] = 0, to, 0


@kernel
def advance(search: Any, tasks: Any, out: Any, words: Any) -> bool:
    """Search below the tasks until `out` is full, or for a moment; False when they are done.

    An `out` without room only counts.
    """
    rules, tables, work = search
    n, level, chunk = rules.order, work.state[LEVEL], len(work.growers)
    for _ in range(4096):
        if len(out.shared) and (
            out.tally[LISTS] + chunk > len(out.shared)
            or out.tally[ELEMENTS] + chunk * rules.max_norm > len(out.elements)
        ):
            break
        while level >= 0 and work.next[level] == work.end[level]:
            level -= 1
        if level < 0:
            if work.state[TASK] == len(tasks.starts) - 1:
                return False
            _take_tasks(search, tasks, out, words)
        else:
            growing, closing = _sift(n, tables, work, level, words)
            found = _close(search, tasks, level, closing, out, words)
            if len(out.shared):
                _write(n, work, tasks, level, found, out, len(words))
            out.tally[LISTS] += found
            _grow(rules, tables, work, level + 1, growing, words)
        level += 1
    work.state[LEVEL] = level
    return True
