"""The maximum of a linear function over one inequality, by lists of undominated states."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any

from ..errors import GirrError
from .rows import Bound, Rows, pieces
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


def _best_gain(stages: list[list[tuple[int, int]]], capacity: int) -> int | None:
    """Each stage takes one of its options, which are pairs of weight and gain."""
    stages.sort(key=lambda stage: min(stage)[0] - max(stage)[0])
    # After a stage, all weights below `least` fit alike, and none above `most` can be made to fit.
    least, most = (capacity - sum(pick(stage)[0] for stage in stages) for pick in (max, min))
    if most < 0:
        return None
    states = [(0, 0)]  # a weight, and the best gain with it; both rise
    for stage in stages:
        least, most = least + max(stage)[0], most + min(stage)[0]
        reached = sorted((w + weight, g + gain) for weight, gain in stage for w, g in states)
        states = []
        for weight, gain in reached:
            if weight <= most and (not states or gain > states[-1][1]):
                if states and max(weight, least) == states[-1][0]:
                    states.pop()
                states.append((max(weight, least), gain))
        if len(states) > _MAX_STATES:
            raise GirrError("its relaxation is too large to check")
    return states[-1][1]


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
        weight, loss = abs(weights[name]), abs(gains[name])
        useful = int(min(span, max(excess, 0) // weight + 1))
        stages += [[(0, 0), (-weight * amount, -loss * amount)] for amount in pieces(useful)]
    if unlimited:  # some variable can shed any weight at no cost
        return Fraction(gain + sum(max(g for _, g in stage) for stage in stages), scale)
    best = _best_gain(stages, capacity)
    return -math.inf if best is None else Fraction(best + gain, scale)
