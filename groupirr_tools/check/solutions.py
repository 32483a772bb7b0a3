"""Checks solutions straight from the definitions, with tables in place of bit masks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy import int64

from ..jit import helper, kernel
from ..parallel import chain_in_order
from ..stream.header import HOMOGENEOUS, Section
from .arithmetic import addition_table, subgroup_sizes
from .completeness import count_both_ways, require_balance, sum_sets
from .duplicates import Fingerprints
from .verdict import Verdict, Wrong

_FAULTS = {
    1: "has a right-hand side that its stream does not allow",
    2: "is reducible",
    3: "is not the greatest vector of its orbit",
    4: "lies outside the stream's scope",
}


@helper
def _draws(add: Any, sizes: Any, x: Any, norm: int, work: Any) -> int:
    """Try every automorphism, built one generator at a time, while the image keeps up with x.

    Returns -1 if one beats x. Otherwise, in Z_n, the number that fix x.
    """
    image, used, choice, ahead, covered = work[0], work[1], work[2], work[3], work[4]
    level, order, draws = 0, len(x), 0
    choice[0] = ahead[0] = covered[0] = 0
    for g in range(order):
        used[g] = order if g else -1  # the position whose image is g, if that still stands
    while level >= 0:
        choice[level] += 1
        if choice[level] == order:
            level -= 1
            continue
        low, high, generator = sizes[level], sizes[level + 1], choice[level]
        lead, total, g = ahead[level], covered[level], low
        while g < high and lead >= 0:
            h = add[image[g - low], generator]
            if used[h] < g and (h == 0 or image[used[h]] == h):
                break
            image[g], used[h] = h, g
            lead = lead or x[h] - x[g]
            total, g = total + x[g], g + 1
        if g < high or lead < 0 or add[image[high - low], generator] != 0:
            continue
        if high == order:
            if lead > 0:
                return -1
            draws += 1
        elif lead > 0 or total < norm:  # else both vectors are 0 from here on
            level += 1
            choice[level], ahead[level], covered[level] = 0, lead, total
    return draws


@kernel
def _first_fault(group: Any, rules: Any, lists: Any, out: Any, work: Any, sets: Any) -> Any:
    """Return (list, fault). `sums[:reach[k]]` are the subset sums of the first k elements."""
    (add, sizes, units, weights), (homogeneous, canonical, counting, column_ok, side_ok) = (
        group,
        rules,
    )
    (shared, norms, elements), (prints, totals) = lists, out
    path, x, sums, reach, place = work[5], work[6, : len(add)], work[7], work[8], work[9]
    read = known = 0
    reach[0] = 1
    for i in range(len(norms)):
        norm, known = int(int64(norms[i])), min(known, int(int64(shared[i])))
        for k in range(shared[i], norm):
            path[k] = elements[read]
            read += 1
        side = 0
        for g in path[:norm]:
            if not column_ok[g]:
                return i, 4
            side = add[side, g]
            prints[i, 0] += weights[g, 0]
            prints[i, 1] += weights[g, 1]
        if not side_ok[side]:
            return i, 1
        # A zero-sum part of a homogeneous solution, or its complement, misses the last element.
        while known < norm - homogeneous:
            count = reach[known]
            for s in sums[: reach[known]]:
                t = add[path[known], s]
                if t == 0:
                    return i, 2
                if place[t] >= count or sums[place[t]] != t:
                    sums[count], place[t] = t, count
                    count += 1
            known += 1
            reach[known] = count
        for g in path[:norm]:
            x[g] += 1
        draws = _draws(add, sizes, x, norm, work) if canonical else units
        if draws < 0:
            return i, 3
        if counting:
            count_both_ways(path[:norm], x, units // draws, sets, totals)
        for g in path[:norm]:
            x[g] = 0
    return 0, 0


def check_solutions(section: Section, duplicates: bool, threads: int = 1) -> Verdict:
    header, scope = section.header, section.header.scope
    moduli, order = header.solution_group().moduli, header.width + 1
    homogeneous, everything = header.kind == HOMOGENEOUS, np.arange(order)
    counting = homogeneous and len(moduli) == 1 and scope.keys() <= {"max_norm"}
    column_ok = np.isin(everything, scope.get("support", everything))
    side_ok = np.isin(everything, [0] if homogeneous else scope.get("rhs", everything[1:]))
    rules = int(homogeneous), header.representatives, counting, column_ok, side_ok
    seen, units = Fingerprints(order), int((np.gcd(everything, order) == 1).sum())
    group = addition_table(moduli), subgroup_sizes(moduli), units, seen.weights

    def examine(lists: Any) -> Iterator[tuple[int, int, Any, Any]]:
        out = np.zeros((lists.size, 2), np.uint64), np.zeros((2, order + 1), np.int64)
        work = np.zeros((10, order + 2), np.int64)
        position, fault = _first_fault(group, rules, tuple(lists), out, work, sum_sets(order))
        norms = lists.norms.astype(np.int64)
        outside = (norms < scope.get("min_norm", 0)) | (norms > scope.get("max_norm", order))
        if not fault and outside.any():
            position, fault = int(outside.argmax()), 4
        yield position, fault, *out

    count, totals = 0, np.zeros((2, order + 1), object)
    for position, fault, prints, part in chain_in_order(examine, section.batches, threads):
        if fault:
            raise Wrong(f"vector {count + position + 1} {_FAULTS[fault]}")
        count, totals = count + len(prints), totals + part.astype(object)
        if duplicates:
            seen.add(prints)
    if repeat := seen.first_repeat():
        raise Wrong(f"vector {repeat[1]} is a duplicate of vector {repeat[0]}")
    if counting:
        require_balance(totals, order, scope.get("max_norm", order))
    optional = {"duplicates": duplicates, "completeness": counting}
    checked = ["right-hand sides", "irreducibility", "scope"] + [
        "canonical form"
    ] * header.representatives
    checked += [name for name, done in optional.items() if done]
    return Verdict(count, checked, [name for name, done in optional.items() if not done])
