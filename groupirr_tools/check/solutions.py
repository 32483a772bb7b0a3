"""Checks solutions straight from the definitions, with tables in place of bit masks."""

from typing import Any

import numpy as np

from ..jit import helper, kernel
from ..stream.header import HOMOGENEOUS, Section
from .arithmetic import addition_table, subgroup_sizes
from .duplicates import Fingerprints
from .verdict import Verdict, Wrong

_FAULTS = {
    1: "has a right-hand side that its stream does not allow",
    2: "is reducible",
    3: "is not the greatest vector of its orbit",
    4: "lies outside the stream's scope",
}


@helper
def _has_greater_image(add: Any, sizes: Any, x: Any, norm: int, work: Any) -> bool:
    """Try every automorphism, built one generator at a time, while the image keeps up with x."""
    image, used, choice, ahead, covered = work[0], work[1], work[2], work[3], work[4]
    level, order = 0, len(x)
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
                return True
        elif lead > 0 or total < norm:  # else both vectors are 0 from here on
            level += 1
            choice[level], ahead[level], covered[level] = 0, lead, total
    return False


@kernel
def _first_fault(group: Any, rules: Any, lists: Any, weights: Any, prints: Any, work: Any) -> Any:
    """Return (list, fault). `sums[:reach[k]]` are the subset sums of the first k elements."""
    (add, sizes), (homogeneous, canonical, column_ok, side_ok) = group, rules
    shared, norms, elements = lists
    path, x, sums, reach, place = work[5], work[6, : len(add)], work[7], work[8], work[9]
    read = known = 0
    reach[0] = 1
    for i in range(len(norms)):
        norm, known = np.int64(norms[i]), min(known, np.int64(shared[i]))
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
        if canonical:
            for g in path[:norm]:
                x[g] += 1
            if _has_greater_image(add, sizes, x, norm, work):
                return i, 3
            for g in path[:norm]:
                x[g] = 0
    return 0, 0


def check_solutions(section: Section, duplicates: bool) -> Verdict:
    header, scope = section.header, section.header.scope
    moduli = header.solution_group().moduli
    group, order = (addition_table(moduli), subgroup_sizes(moduli)), header.width + 1
    homogeneous, everything = header.kind == HOMOGENEOUS, np.arange(order)
    column_ok = np.isin(everything, scope.get("support", everything))
    side_ok = np.isin(everything, [0] if homogeneous else scope.get("rhs", everything[1:]))
    rules = int(homogeneous), header.representatives, column_ok, side_ok
    seen, count = Fingerprints(order), 0
    for lists in section.batches:
        prints, work = np.zeros((lists.size, 2), np.uint64), np.zeros((10, order + 2), np.int64)
        position, fault = _first_fault(group, rules, tuple(lists), seen.weights, prints, work)
        norms = lists.norms.astype(np.int64)
        outside = (norms < scope.get("min_norm", 0)) | (norms > scope.get("max_norm", order))
        if not fault and outside.any():
            position, fault = int(outside.argmax()), 4
        if fault:
            raise Wrong(f"vector {count + position + 1} {_FAULTS[fault]}")
        count += lists.size
        if duplicates:
            seen.add(prints)
    if repeat := seen.first_repeat():
        raise Wrong(f"vector {repeat[1]} is a duplicate of vector {repeat[0]}")
    checked = ["right-hand sides", "irreducibility", "scope"]
    checked += ["canonical form"] * header.representatives + ["duplicates"] * duplicates
    return Verdict(count, checked, ["duplicates"] * (not duplicates) + ["completeness"])
