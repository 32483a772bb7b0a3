"""Cuts the cyclic search into tasks: paths below which few elements are open."""

from typing import Any

from ...jit import helper, kernel
from ...jit.bitsets import load, lowest, occupied, size, word_set
from .nodes import CLOSED, GROWING, replay

# Slots of the planner's state.
NORM, LEAD, SECOND, COPIES = range(4)


@helper
def _next_root(rules: Any, state: Any, path: Any) -> int:
    """Write the next lead^copies * second, and return its norm; 0 when none is left."""
    n, divisor = rules.order, rules.divisor
    lead, second, copies = state[LEAD], state[SECOND], state[COPIES]
    while True:
        cycle = n // divisor[lead]
        copies = max(copies + 1, cycle - 1) if second == lead else copies + 1
        fits = rules.allowed[second] and (divisor[second] >= lead or not rules.symmetric)
        if lead and fits and copies < min(cycle, rules.max_norm):
            break
        second, copies = second + 1, 0
        while lead == 0 or second == n:
            lead += 1
            if lead == n:
                return 0
            leads = rules.allowed[lead] and (divisor[lead] == lead or not rules.symmetric)
            second = lead if leads else n
    for i in range(copies):
        path[i] = lead
    path[copies] = second
    state[LEAD], state[SECOND], state[COPIES] = lead, second, copies
    return copies + 1


@kernel
def plan(search: Any, state: Any, small: int, tasks: Any, words: Any) -> int:
    """Fill `tasks` with the next ones, and return how many; fewer than fit only at the end.

    Every solution starts with exactly one task. The last task stays in `work.path`.
    """
    rules, tables, work = search
    path, nodes, norm, count = work.path, work.nodes, state[NORM], 0
    while count + 1 < len(tasks.starts):
        while norm > state[COPIES] + 1:
            replay(rules, tables, path, norm - 1, nodes, 0, words)
            later = load(nodes, 0, words) & (~word_set(1, words) << path[norm - 1])
            if occupied(later):
                path[norm - 1] = lowest(later)
                break
            norm -= 1
        else:
            norm = _next_root(rules, state, path)
            if norm == 0:
                break
        kind = replay(rules, tables, path, norm, nodes, 0, words)
        while kind == GROWING and size(load(nodes, 0, words)) > small:
            path[norm] = lowest(load(nodes, 0, words))
            norm += 1
            kind = replay(rules, tables, path, norm, nodes, 0, words)
        if kind == CLOSED or (kind == GROWING and occupied(load(nodes, 0, words))):
            start = tasks.starts[count]
            for i in range(norm):
                tasks.elements[start + i] = path[i]
            count += 1
            tasks.starts[count] = start + norm
    state[NORM] = norm
    return count
