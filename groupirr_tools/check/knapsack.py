"""The maximum of a linear function over one inequality, by lists of undominated states."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import GirrError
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


def knapsack_maximum(
    rows: Rows, claim: dict[str, Any], objective: dict[str, Fraction]
) -> Fraction | float:
    """Start every variable where it gains most, then pay as little as possible to shed weight."""
    weights, capacity = _inequality(rows, claim["knapsack"])
    scale = math.lcm(*(value.denominator for value in objective.values()))
    gains = Counter({name: int(value * scale) for name, value in objective.items()})
    gubs = rows.gubs(claim.get("gub", []))
    stages = [[(weights[n], gains[n]) for n in names] + [(0, 0)] * (not one) for names, one in gubs]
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
    reach = sum(abs(w) + abs(g) for stage in stages for w, g in stage) + abs(capacity)
    states = np.zeros((1, 2), np.int64 if reach < 1 << 62 else object)
    stages.sort(key=lambda s: min(s)[0] - max(s)[0])
    most, least = (capacity - sum(pick(stage)[0] for stage in stages) for pick in (min, max))
    for stage in stages:
        most, least = most + min(stage)[0], least + max(stage)[0]
        states = np.concatenate([states + np.array(option, states.dtype) for option in stage])
        # Above `most` nothing can be made to fit, and below `least` everything fits alike.
        states[:, 0] = 0 if unlimited else np.maximum(states[:, 0], least)
        states = states[unlimited | (states[:, 0] <= most)]
        states = states[np.argsort(-states[:, 1], kind="stable")]
        lightest = np.minimum.accumulate(states[:, 0])
        states = states[np.append(True, lightest[1:] < lightest[:-1])[: len(states)]]
        if len(states) > _MAX_STATES:
            raise GirrError("its relaxation is too large to check")
    fitting = states[unlimited | (states[:, 0] <= capacity), 1]
    return Fraction(int(fitting.max()) + gain, scale) if len(fitting) else -math.inf
