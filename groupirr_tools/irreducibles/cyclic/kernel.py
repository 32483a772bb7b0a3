"""The cyclic search's kernel: it takes tasks, walks their levels, and gives the solutions."""

from typing import Any

from numpy import uintp

from ...jit import helper, kernel
from ...jit.bitsets import choose, load, load_block, occupied, size, store, word_set
from ..output import ELEMENTS, INHOMOGENEOUS, LISTS
from .levels import ELEMENT, SHIFT, grow, sift
from .nodes import (
    BARRED,
    CLOSED,
    DEPTH,
    GROWING,
    LAST,
    NEED,
    PARENT,
    RUN,
    SCALARS,
    SETS,
    SUPPORT,
    SUSPECT,
    replay,
)
from .tables import BEATS, COPIES, DRAWS, LEAD, SECOND, SINGLE, look_up, minus, stabiliser

# Slots of the work space's state.
LEVEL, TASK = range(2)


@helper
def _spell(work: Any, tasks: Any, level: int, at: int, width: int) -> None:
    """Write a node's whole path into `work.path`."""
    nodes, path = work.nodes, work.path
    depth = nodes[uintp(at + SETS * width + DEPTH)]
    for i in range(level):
        path[uintp(depth - 1 - i)] = nodes[uintp(at + SETS * width + LAST)]
        at = nodes[uintp(at + SETS * width + PARENT)]
    start = nodes[uintp(at + SETS * width + PARENT)]
    for i in range(depth - level):
        path[i] = tasks.elements[uintp(start + i)]


@helper
def _close(search: Any, tasks: Any, level: int, count: int, out: Any, words: Any) -> int:
    """Count the closers that are representatives, and leave only those in their list."""
    rules, tables, work = search
    n, width, nodes, copies = rules.order, len(words), work.nodes, tables.root[COPIES]
    closers, sets = work.closers, tables.sets
    by_norm, orbit, kept, supports = out.by_norm, rules.automorphisms, 0, 0
    for i in range(count):
        pair = closers[uintp(i)]
        at, g = pair >> SHIFT, pair & ELEMENT
        tail = at + SETS * width
        h = minus(nodes[uintp(tail + NEED)], g, n)
        g_run = choose(g == nodes[uintp(tail + LAST)], nodes[uintp(tail + RUN)], 0) + 1
        h_run = choose(g == h, g_run, 0) + 1
        g_tied, h_tied = choose(g_run == copies, g, 0), choose(h_run == copies, h, 0)
        g_set, h_set = look_up(sets, SINGLE, g, words), look_up(sets, SINGLE, h, words)
        before = load_block(nodes, at + SUPPORT * width, words)
        beaten = look_up(sets, BEATS, g_tied, words) & (before & ~g_set | h_set)
        beaten = beaten | look_up(sets, BEATS, h_tied, words) & (before | g_set) & ~h_set
        support = before | g_set | h_set
        suspect = look_up(sets, DRAWS, g_tied, words) | look_up(sets, DRAWS, h_tied, words)
        suspect = suspect | load_block(nodes, at + SUSPECT * width, words)
        found = not occupied(beaten)
        if found & occupied(suspect & support):
            norm = nodes[tail + DEPTH] + 2
            _spell(work, tasks, level, at, width)
            work.path[norm - 2], work.path[norm - 1] = g, h
            fixing = stabiliser(rules, tables, work.path, norm, support, words)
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
        at, g = closers[uintp(i)] >> SHIFT, closers[uintp(i)] & ELEMENT
        node, other, new = at, previous, 0
        while node != other and new < level:
            work.path[uintp(new)] = nodes[uintp(node + SETS * width + LAST)]
            node = nodes[uintp(node + SETS * width + PARENT)]
            other = nodes[uintp(other + SETS * width + PARENT)] if i else -1
            new += 1
        shared, start = nodes[uintp(node + SETS * width + DEPTH)], filled
        if node != other:
            depth, shared, first = shared, 0, nodes[node + SETS * width + PARENT]
            if i:
                rival = nodes[other + SETS * width + PARENT]
                most = nodes[other + SETS * width + DEPTH]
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
        elements[uintp(filled + 1)] = minus(nodes[uintp(at + SETS * width + NEED)], g, n)
        filled += 2
        out.shared[uintp(lists + i)], out.norms[uintp(lists + i)] = shared, shared + filled - start
        previous = at
    out.tally[ELEMENTS] = filled


@helper
def _take_tasks(search: Any, tasks: Any, out: Any, words: Any) -> None:
    """Fill level 0 with the next tasks of one root; those that are solutions go to `out`."""
    rules, tables, work = search
    width, nodes, path, to = len(words), work.nodes, work.path, 0
    first = work.state[TASK]
    for task in range(first, min(len(tasks.starts) - 1, first + len(work.growers))):
        start, norm = tasks.starts[task], tasks.starts[task + 1] - tasks.starts[task]
        for i in range(norm):
            path[i] = tasks.elements[start + i]
        lead, copies = tables.root[LEAD], tables.root[COPIES]
        if to and not (
            norm > copies
            and path[0] == path[copies - 1] == lead
            and path[copies] == tables.root[SECOND]
        ):
            break
        work.state[TASK] += 1
        kind = replay(rules, tables, path, norm, nodes, to, words)
        if kind == GROWING:
            open_, barred = load(nodes, to, words), load(nodes, to + BARRED * width, words)
            need = nodes[to + SETS * width + NEED]
            store(nodes, to, open_ & ~barred)
            nodes[to + SETS * width + LAST] = path[norm - 1]
            nodes[to + SETS * width + PARENT] = start
            to += SETS * width + SCALARS if occupied(open_ & ~barred) else 0
            if not occupied(open_ & word_set(1, words) << need):
                continue
            path[norm] = need
            norm += 1
            kind = replay(rules, tables, path, norm, nodes, to, words)
        support = load_block(nodes, to + SUPPORT * width, words)
        fixing = stabiliser(rules, tables, path, norm, support, words) if kind == CLOSED else 0
        if fixing:
            orbit = rules.automorphisms // fixing
            out.by_norm[norm] += orbit
            out.tally[INHOMOGENEOUS] += orbit * size(support)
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
            growing, closing = sift(n, tables, work, level, words)
            found = _close(search, tasks, level, closing, out, words)
            if len(out.shared):
                _write(n, work, tasks, level, found, out, len(words))
            out.tally[LISTS] += found
            grow(rules, tables, work, level + 1, growing, words)
        level += 1
    work.state[LEVEL] = level
    return True
