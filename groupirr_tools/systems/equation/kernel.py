"""The loop of the search for one equation. `search` explains it."""

from typing import Any

from numpy import uint64, uintp

from ...jit import helper, kernel

# Slots of the state. STEPS and WORDS count the effort.
TASK, DEPTH, STEPS, WORDS, STATE_SLOTS = range(5)


@helper
def _extend(moves: Any, work: Any, depth: int, move: int) -> None:
    """The subset sums of node `depth`: its parent's, and those plus the move."""
    node, parent, sums = work.nodes[uintp(depth)], work.nodes[uintp(depth - 1)], work.sums
    value, order, words = moves.value[uintp(move)], moves.shift.shape[1], work.words
    node.least, node.most = parent.least + min(value, 0), parent.most + max(value, 0)
    # What an earlier node left at this depth is overwritten too, so all else stays 0.
    first, last = node.least >> 6, node.most >> 6
    start, stop = min(first, node.first_word), max(last, node.last_word) + 1
    node.first_word, node.last_word = first, last
    work.state[WORDS] += order * (stop - start)
    left = uint64(value & 63)
    right = uint64(63) - left
    for g in range(order):
        to = (depth * order + moves.shift[uintp(move), g]) * words
        same, moved = to - order * words, ((depth - 1) * order + g) * words - (value >> 6)
        for i in range(start, stop):
            carried = sums[uintp(moved + i - 1)] >> uint64(1) >> right
            sums[uintp(to + i)] = sums[uintp(same + i)] | sums[uintp(moved + i)] << left | carried


@helper
def _list_children(moves: Any, work: Any, depth: int) -> None:
    """Stack the moves that close this node or keep it free of zero sums, the first on top."""
    node, top = work.nodes[uintp(depth)], work.nodes[uintp(depth - 1)].top
    base, total, element = depth * moves.shift.shape[1] * work.words, node.total, node.element
    first = node.next_negative if total > 0 else node.next_positive
    for move in range(len(moves.value) - 1 if total > 0 else moves.positives - 1, first - 1, -1):
        m = uintp(move)
        undone = moves.inverse_bit[m]
        barred = work.sums[uintp(base + (undone >> 6))] >> uint64(undone & 63) & uint64(1)
        closes = (moves.value[m] == -total) & (moves.inverse[m] == element)
        fits = uintp(work.x[uintp(moves.column[m])] * moves.sign[m]) < uintp(moves.room[m])
        work.stack[uintp(top)] = move
        top += ((barred == 0) | closes) & fits
    node.top = top


@helper
def _start(moves: Any, work: Any, move: int) -> None:
    root = work.nodes[0]
    root.next_positive, root.next_negative = moves.after[move, 0], moves.after[move, 1]


@kernel
def advance(moves: Any, work: Any, tasks: Any, out: Any, plan: bool) -> int:
    """Search below the tasks until `out` is full, or for a moment. Returns the rows written.

    A task is the first moves of a path, padded with -1. With `plan`, the rows are such paths, one
    move longer than the tasks. Otherwise they are solutions, and an `out` without columns counts.
    """
    nodes, x, state = work.nodes, work.x, work.state
    task, depth, count, given = state[TASK], state[DEPTH], 0, tasks.shape[1]
    for steps in range(work.steps):
        state[STEPS] = steps
        node = nodes[uintp(depth)]
        if depth == 0:
            if task == len(tasks):
                break
            move, task = tasks[task, 0], task + 1
            _start(moves, work, move)
        elif node.top == nodes[uintp(depth - 1)].top:
            x[uintp(moves.column[uintp(node.move)])] -= moves.sign[uintp(node.move)]
            depth -= 1
            continue
        else:
            node.top -= 1
            move = work.stack[uintp(node.top)]
        m, child = uintp(move), nodes[uintp(depth + 1)]
        child.move, child.total = move, node.total + moves.value[m]
        child.element = moves.shift[m, uintp(node.element)]
        x[uintp(moves.column[m])] += moves.sign[m]
        if (child.total == 0 and child.element == 0) or (plan and depth == given):
            for j in range(out.shape[1]):
                if plan:
                    out[count, j] = nodes[j + 1].move if j <= depth else -1
                else:
                    out[count, j] = x[j]
            x[uintp(moves.column[m])] -= moves.sign[m]
            count += 1
            if count == len(out):
                break
            continue
        depth += 1
        child.next_positive, child.next_negative = node.next_positive, node.next_negative
        if depth > 1 and move < moves.positives:
            child.next_positive = move
        elif depth > 1:
            child.next_negative = move
        _extend(moves, work, depth, move)
        if depth < given:
            work.stack[uintp(node.top)], child.top = tasks[task - 1, depth], node.top + 1
        else:
            _list_children(moves, work, depth)
    state[TASK], state[DEPTH] = task, depth
    return count
