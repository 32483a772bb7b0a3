"""Checks solutions straight from the definitions, with tables in place of bit masks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy import int64, uintp

from ..jit import kernel
from ..parallel import chain_in_order
from ..stream.header import HOMOGENEOUS, Section
from .arithmetic import GroupTables
from .completeness import require_balance, sum_sets, ways_on
from .ledger import Ledger
from .orbits import embeddings, fixing_embeddings
from .verdict import Verdict

_ON, _BACK, _LEVEL, _FIXING = range(4)  # a list's shares of the two totals, and its orbit
_FAULTS = {
    1: "has a right-hand side that its stream does not allow",
    2: "is reducible",
    3: "is not the greatest vector of its orbit",
    4: "lies outside the stream's scope",
}


@kernel
def _first_fault(group: Any, rules: Any, lists: Any, out: Any, work: Any, sets: Any) -> Any:
    """Return (list, fault). `sums[:reach[k]]` are the subset sums of the first k elements."""
    (homogeneous, canonical, counting, column_ok, side_ok, weights), add = rules, group.add
    (shared, norms, elements), (prints, shares) = lists, out
    path, x, sums, reach, place = work[5], work[6, : len(add)], work[7], work[8], work[9]
    sides, low, high = work[3], work[10], work[11]  # the sum and the fingerprint of each prefix
    read = known = 0
    reach[0] = 1
    for i in range(len(norms)):
        norm, known = int(int64(norms[i])), min(known, int(int64(shared[i])))
        for k in range(shared[i], norm):
            g = uintp(elements[read])
            path[k] = g
            read += 1
            if not column_ok[g]:
                return i, 4
            sides[k + 1] = add[g, uintp(sides[k])]
            low[k + 1], high[k + 1] = low[k] + weights[g, 0], high[k] + weights[g, 1]
        prints[i, 0], prints[i, 1] = low[norm], high[norm]
        if not side_ok[sides[norm]]:
            return i, 1
        # A zero-sum part of a homogeneous solution, or its complement, misses the last element.
        while known < norm - homogeneous:
            count, moved = reach[known], add[path[known]]
            for s in range(reach[known]):
                t = int64(moved[uintp(sums[s])])
                if t == 0:
                    return i, 2
                at = place[uintp(t)]
                is_new = (at >= count) | (sums[uintp(at)] != t)
                sums[uintp(count)], place[uintp(t)] = t, count if is_new else at
                count += is_new
            known += 1
            reach[known] = count
        support = repeated = largest = level = 0
        for g in path[:norm]:
            x[uintp(g)] += 1
            support, repeated = support + (x[uintp(g)] == 1), repeated + (x[uintp(g)] == 2)
            largest = max(largest, g)
        while group.sizes[level + 1] <= largest:
            level += 1
        fixing = fixing_embeddings(group, x, level, work) if canonical else 1
        if fixing < 0:
            return i, 3
        if counting:
            shares[_ON, i] = ways_on(group, path[:norm], x, sets)
            shares[_BACK, i] = support * support - (support - repeated)
            shares[_LEVEL, i], shares[_FIXING, i] = level, fixing
        for g in path[:norm]:
            x[uintp(g)] = 0
    return 0, 0


def check_solutions(section: Section, duplicates: bool, threads: int = 1) -> Verdict:
    header, scope = section.header, section.header.scope
    moduli, order = header.solution_group().moduli, header.width + 1
    homogeneous, everything = header.kind == HOMOGENEOUS, np.arange(order)
    counting = homogeneous and scope.keys() <= {"max_norm"}
    column_ok = np.isin(everything, scope.get("support", everything))
    side_ok = np.isin(everything, [0] if homogeneous else scope.get("rhs", everything[1:]))
    ledger, group = Ledger(order, duplicates), GroupTables.of(moduli)
    weights = ledger.weights.view(np.int64)
    rules = int(homogeneous), header.representatives, counting, column_ok, side_ok, weights
    maps = embeddings(group) if header.representatives else [1] * len(moduli)
    numbers = np.array(maps, np.int64 if maps[-1] * order**2 < 1 << 42 else object)

    def examine(lists: Any) -> Iterator[tuple[int, int, Any, Any]]:
        prints, shares = np.zeros((lists.size, 2), np.int64), np.ones((4, lists.size), np.int64)
        work, sets = np.zeros((12, order + 2), np.int64), sum_sets(order, group.is_cyclic)
        position, fault = _first_fault(group, rules, tuple(lists), (prints, shares), work, sets)
        norms = lists.norms.astype(np.int64)
        outside = (norms < scope.get("min_norm", 0)) | (norms > scope.get("max_norm", order))
        if not fault and outside.any():
            position, fault = int(outside.argmax()), 4
        totals = np.zeros((2, order + 1), numbers.dtype)
        if counting and not fault:
            orbits = numbers[shares[_LEVEL]] // shares[_FIXING]
            for side in (_ON, _BACK):
                np.add.at(totals[side], norms, orbits * shares[side])
        yield position, fault, prints.view(np.uint64), totals

    totals = np.zeros((2, order + 1), object)
    for position, fault, prints, part in chain_in_order(examine, section.batches, threads):
        if fault:
            raise ledger.wrong(position, _FAULTS[fault])
        ledger.add_fingerprints(prints)
        totals += part.astype(object)
    ledger.require_distinct()
    if counting:
        require_balance(totals, order, scope.get("max_norm", order))
    checked = ["right-hand sides", "irreducibility", "scope"]
    if header.representatives:
        checked.append("canonical form")
    return Verdict.of(ledger.count, checked, duplicates=duplicates, completeness=counting)
