"""The maximum of a linear function over one inequality, by lists of undominated states."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import GirrError
from ..jit import kernel
from .rows import Bound, Rows
from .verdict import Wrong

_MAX_STATES = 1 << 24


def _inequality(rows: Rows, multipliers: dict[str, Any]) -> tuple[Counter[str], int]:
    weights, capacity = Counter[str](), 0
    for name, text in multipliers.items():
        (terms, low, high), times = rows.line(name), int(text)
        side = high if times >= 0 else low
        if isinstance(side, float):
            raise Wrong(f"uses a lower side that row {name} does not have")
        weights.update({column: times * a for column, a in terms.items()})
        capacity += times * side
    return weights, capacity


def _undominated(options: Any, ends: Any, windows: Any, lists: Any) -> int:
    """Each stage takes one of its options (weight, gain). The states end up in `lists[0]`.

    They are sorted by weight, and so by gain. Returns how many there are, or -1 if too many.
    """
    states, merged, spare, count, option = lists[0], lists[1], lists[2], 1, 0
    for stage in range(len(ends)):
        size = 0
        while option < ends[stage]:
            if size + count > len(spare):
                return -1
            old = new = kept = 0
            while old < size or new < count:
                weight = gain = 0
                if new < count:
                    weight = max(states[new, 0] + options[option, 0], windows[stage, 0])
                    gain = states[new, 1] + options[option, 1]
                if new == count or (old < size and merged[old, 0] < weight):
                    weight, gain, old = merged[old, 0], merged[old, 1], old + 1
                else:
                    new += 1
                if weight <= windows[stage, 1] and (kept == 0 or gain > spare[kept - 1, 1]):
                    kept += kept == 0 or weight > spare[kept - 1, 0]
                    spare[kept - 1, 0], spare[kept - 1, 1] = weight, gain
            merged, spare, size, option = spare, merged, kept, option + 1
        count = size
        for k in range(count):
            states[k, 0], states[k, 1] = merged[k, 0], merged[k, 1]
    return count


_undominated_in_words = kernel(_undominated)


def _best_gain(stages: list[list[tuple[int, int]]], capacity: int) -> int | None:
    stages.sort(key=lambda stage: min(stage)[0] - max(stage)[0])
    # After a stage, every weight below its window fits alike, and none above it can be made to fit.
    least, most = (capacity - sum(pick(stage)[0] for stage in stages) for pick in (max, min))
    if most < 0:
        return None
    windows = [(least := least + max(s)[0], most := most + min(s)[0]) for s in stages]
    options = [option for stage in stages for option in stage]
    in_words = sum(abs(w) + abs(g) for w, g in options) + abs(capacity) < 1 << 61
    kind, search = (np.int64, _undominated_in_words) if in_words else (object, _undominated)
    tables = [np.array(pairs, kind).reshape(-1, 2) for pairs in (options, windows)]
    ends, room = np.cumsum([0, *map(len, stages)])[1:], 256
    while room <= _MAX_STATES:
        lists = np.zeros((3, room, 2), kind)
        if (count := search(tables[0], ends, tables[1], lists)) >= 0:
            return int(lists[0, count - 1, 1])
        room *= 16
    raise GirrError("its relaxation is too large to check")


def knapsack_maximum(
    rows: Rows, claim: dict[str, Any], objective: dict[str, Fraction]
) -> Fraction | float:
    """Start every variable where it gains most, then pay as little as possible to shed weight."""
    weights, capacity = _inequality(rows, claim["knapsack"])
    scale = math.lcm(*(value.denominator for value in objective.values()))
    gains = Counter({name: a.numerator * scale // a.denominator for name, a in objective.items()})
    gubs = rows.gubs(claim.get("gub", []))
    stages = [
        list({(weights.get(n, 0), gains.get(n, 0)) for n in names}) + [(0, 0)] * (not one)
        for names, one in gubs
    ]
    loose = (weights.keys() | gains.keys()) - {name for names, _ in gubs for name in names}
    spans: dict[str, Bound] = {}
    gain, unlimited = 0, False
    for name in sorted(loose):
        low, high = rows.bounds[name]
        light, heavy = (low, high) if weights[name] >= 0 else (high, low)
        start = light if gains[name] == 0 else high if gains[name] > 0 else low
        if low > high:
            return -math.inf
        if isinstance(start, float):
            if gains[name]:
                return math.inf  # possibly too high, which can only reject
            unlimited |= bool(weights[name])
            continue
        gain, capacity = gain + gains[name] * start, capacity - weights[name] * start
        if weights[name] and start == heavy:
            spans[name] = high - low
    excess = sum(max(stage)[0] for stage in stages) - capacity
    for name, span in spans.items():
        left, size = int(min(span, max(excess, 0) // abs(weights[name]) + 1)), 1
        while left:
            amount = min(size, left)
            stages.append([(0, 0), (-abs(weights[name]) * amount, -abs(gains[name]) * amount)])
            left, size = left - amount, 2 * size
    if unlimited:  # some variable can shed any weight at no cost
        return Fraction(gain + sum(max(g for _, g in stage) for stage in stages), scale)
    best = _best_gain(stages, capacity)
    return -math.inf if best is None else Fraction(best + gain, scale)
