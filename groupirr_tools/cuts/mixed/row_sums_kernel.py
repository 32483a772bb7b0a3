"""Searches short sums of rows for a violated mixed-integer cut (Marchand and Wolsey, 2001).

A sum grows by a row that cancels a continuous variable far from its bounds. Each other continuous
variable is counted from a bound, or replaced through a row of the form y <= M x. The sum is then
divided by the coefficient of an integer variable, and the best divisor and bounds are kept.
"""

import math
from typing import Any

from numpy import uintp

from ...durations import STEPS_OF_A_TRIAL
from ...jit import helper, kernel
from ..gomory_function import gomory_function
from .kernel import (
    FROM_LOWER,
    FROM_UPPER,
    VISITED,
    add_equation,
    add_to,
    clear,
    counts_from_upper,
    has_room,
    offer,
)

MAX_ROWS = 7
# The most that are tried:
_DIVISORS = 8
_FLIPS = 12
_ROWS_OF_A_VARIABLE = 50
_NOISE, _INSIDE = 1e-11, 1e-7
# Where a variable bound is no nearer than a plain one, it is used:
_NEVER, _IF_POSITIVE, _IF_NEGATIVE, _ALWAYS = range(4)


@helper
def _distance(data: Any, k: int) -> float:
    value = data.point[uintp(k)]
    return max(0.0, min(value - data.lower[uintp(k)], data.upper[uintp(k)] - value))


@helper
def _substitute(data: Any, links: Any, search: Any, rule: int) -> bool:
    """Copy the sum to `search.trial`, with variable bounds used. Says whether the rule mattered."""
    total, trial, tied = search.total, search.trial, False
    clear(trial)
    for k in total.places[: total.used[0]]:
        add_to(trial, k, total.values[uintp(k)])
    for k in total.places[: total.used[0]]:
        c = total.values[uintp(k)]
        if k >= data.size or links.entry[uintp(k)] < 0 or abs(c) < _NOISE:
            continue
        entry, lead = links.entry[uintp(k)], _distance(data, k) - links.distance[uintp(k)]
        i = links.row_of[uintp(entry)]
        if total.listed[uintp(data.size + i)]:
            continue
        tied |= abs(lead) <= _INSIDE
        wins_ties = rule & (_IF_POSITIVE if c > 0 else _IF_NEGATIVE)
        if lead > _INSIDE or (lead >= -_INSIDE and wins_ties):
            weight = -c / data.rows.values[uintp(entry)]
            add_equation(trial, data, i, weight)
    return tied


@helper
def _gather(data: Any, search: Any) -> tuple[int, int]:
    """List the trial's integer terms in distances, those off their bound first; sum up the rest.

    Returns how many are listed, and how many of those are off their bound.
    """
    trial, terms, sums, count, inside = search.trial, search.terms, search.sums[0], 0, 0
    sums.b = sums.rising = sums.falling = sums.rising_squares = sums.falling_squares = 0.0
    for k in trial.places[: trial.used[0]]:
        c, lower, upper = trial.values[uintp(k)], data.lower[uintp(k)], data.upper[uintp(k)]
        if abs(c) * data.lengths[uintp(k)] < _NOISE:
            continue
        from_upper = counts_from_upper(data, k, c, 0.5)
        a, t = -c if from_upper else c, _distance(data, k)
        sums.b -= c * (upper if from_upper else lower)
        if lower == upper:
            continue
        if k < data.size and data.integer[uintp(k)]:
            place, count = count, count + 1
            if t > 1e-9:
                terms[place] = terms[inside]
                place, inside = inside, inside + 1
            term = terms[place]
            term.column, term.a, term.t, term.span, term.upper = k, a, t, upper - lower, from_upper
        elif a > 0:
            sums.rising += a * t
            sums.rising_squares += (a * data.lengths[uintp(k)]) ** 2
        else:
            sums.falling -= a * t
            sums.falling_squares += (a * data.lengths[uintp(k)]) ** 2
    return count, inside


@helper
def _efficacy(search: Any, count: int, inside: int, divisor: float) -> float:
    """An estimate. The cut has two forms, in which the rising or the falling terms vanish."""
    sums, scale = search.sums[0], 1 / divisor
    b = sums.b * scale
    f = b - math.floor(b) if abs(b) < 1e9 else 0.0
    if not (0.01 < f < 0.99 or (1e-9 < f < 1 - 1e-9 and count <= 2)):
        return 0.0
    violation = f * (1 - f) - ((1 - f) * sums.rising + f * sums.falling) * scale
    for term in search.terms[:inside]:
        violation -= gomory_function(term.a * scale, f, True) * term.t
    if violation <= 1e-3 * f * (1 - f):
        return 0.0
    one, other = sums.falling_squares * scale**2, sums.rising_squares * scale**2
    for term in search.terms[:count]:
        a = term.a * scale
        g = gomory_function(a, f, True)
        one, other = one + (g - (1 - f) * a) ** 2, other + (g + f * a) ** 2
    return violation / math.sqrt(max(min(one, other), 1e-30))


@helper
def _flip(search: Any, term: Any) -> None:
    search.sums[0].b -= term.a * term.span
    term.a, term.t, term.upper = -term.a, term.span - term.t, not term.upper


@helper
def _best_divisor(search: Any, count: int, inside: int) -> tuple[float, float]:
    """The efficacy and the divisor, with the terms left at their best bounds."""
    best, divisor, tried, largest = 0.0, 1.0, 0, 0.0
    for term in search.terms[:inside]:
        size, new = abs(term.a), True
        for earlier in search.divisors[:tried]:
            new &= abs(earlier - size) > 1e-9 * size
        if new and tried < _DIVISORS:
            search.divisors[tried], tried, largest = size, tried + 1, max(largest, size)
    search.divisors[tried] = 1.001 * largest + 1e-9
    for size in search.divisors[: tried + 1]:
        efficacy = _efficacy(search, count, inside, size)
        if efficacy > best:
            best, divisor = efficacy, size
    if best == 0:
        return best, divisor
    whole = divisor
    for part in (2.0, 4.0, 8.0):
        efficacy = _efficacy(search, count, inside, whole / part)
        if efficacy > 1.0001 * best:
            best, divisor = efficacy, whole / part
    for term in search.terms[: min(inside, _FLIPS)]:
        if term.span < 1e9:
            _flip(search, term)
            efficacy = _efficacy(search, count, inside, divisor)
            if efficacy > 1.0001 * best:
                best = efficacy
            else:
                _flip(search, term)
    return best, divisor


@helper
def _try_sum(data: Any, links: Any, search: Any, work: Any, out: Any) -> None:
    best, best_rule, rule, last = 0.0, -1, _NEVER, _ALWAYS
    while True:  # each rule in turn, and then the best one again, to offer its cut
        settled = rule > last
        if settled and best_rule < 0:
            return
        if not _substitute(data, links, search, best_rule if settled else rule):
            last = _NEVER
        count, inside = _gather(data, search)
        efficacy, divisor = _best_divisor(search, count, inside)
        fixed, each_entry, each_term = STEPS_OF_A_TRIAL
        out.counts[VISITED] += fixed + each_entry * search.trial.used[0]
        out.counts[VISITED] += each_term * count * (efficacy > 0)
        if settled:
            break
        if efficacy > best:
            best, best_rule = efficacy, rule
        rule += 1
    for k in search.trial.places[: search.trial.used[0]]:
        if k >= data.size and search.trial.values[k]:
            weight = -search.trial.values[k] / divisor
            out.counts[VISITED] += add_equation(work.equation, data, k - data.size, weight)
    for term in search.terms[:count]:
        work.sides[term.column] = FROM_UPPER if term.upper else FROM_LOWER
    offer(data, work, out, 0.5)


@helper
def _jitter(search: Any) -> float:
    """Between 1 and 2, so that later rounds find other sums."""
    search.seed[0] = search.seed[0] * 6364136223846793005 + 1442695040888963407
    return 1 + (search.seed[0] >> 40 & 0xFFFF) / 65536


@helper
def _extend(data: Any, links: Any, search: Any) -> bool:
    """Add a nearly tight row that cancels a continuous variable far from all its bounds."""
    total, best, chosen = search.total, 0.0, -1
    for j in total.places[: total.used[0]]:
        if j >= data.size or data.integer[uintp(j)] or abs(total.values[uintp(j)]) < 1e-9:
            continue
        distance = min(_distance(data, j), links.distance[uintp(j)], 1e9)
        if distance <= _INSIDE:
            continue
        distance *= _jitter(search)
        end = min(links.starts[j + 1], links.starts[j] + _ROWS_OF_A_VARIABLE)
        for entry in links.entries[links.starts[j] : end]:
            i = links.row_of[uintp(entry)]
            slack = _distance(data, data.size + i) / abs(data.rows.values[uintp(entry)])
            if not total.listed[uintp(data.size + i)] and slack < 0.5 * distance:
                length = data.rows.starts[i + 1] - data.rows.starts[i]
                merit = (distance - 2 * slack) * (1 + _jitter(search) / math.sqrt(length))
                if merit > best:
                    best, chosen = merit, entry
    if chosen >= 0:
        i = links.row_of[chosen]
        weight = -total.values[data.rows.columns[chosen]] / data.rows.values[chosen]
        add_equation(total, data, i, weight)
    return chosen >= 0


@kernel
def search_sums(
    data: Any, links: Any, search: Any, work: Any, out: Any, first_rows: Any, visits: int
) -> int:
    """Start from each of these rows, until `visits` entries are visited. Returns the rows done."""
    for done in range(len(first_rows)):
        if out.counts[VISITED] > visits or not has_room(data, out):
            return done
        i = first_rows[done]
        clear(search.total)
        add_equation(search.total, data, i, 1 / data.lengths[data.size + i])
        for _ in range(MAX_ROWS):
            _try_sum(data, links, search, work, out)
            if not _extend(data, links, search):
                break
    return len(first_rows)
