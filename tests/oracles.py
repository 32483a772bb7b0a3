"""Slow readings of the paper's definitions. Nothing here imports the package."""

import functools
import itertools
import math

import highspy
import numpy as np


def elements(moduli):
    return list(itertools.product(*map(range, moduli)))


def total(x, columns, moduli):
    return tuple(
        sum(k * column[i] for k, column in zip(x, columns, strict=True)) % d
        for i, d in enumerate(moduli)
    )


def below(small, large):
    return all(a <= b for a, b in zip(small, large, strict=True))


def irreducibles(columns, moduli, max_norm=None):
    """Definition 1 for every right-hand side: solutions with no other solution below them.

    Vectors grow by norm. One that lies above a homogeneous solution is reducible, or is that
    solution, and so is everything above it.
    """
    zero = (0,) * len(moduli)
    found = {side: set() for side in elements(moduli)}
    level, norm = {(0,) * len(columns)}, 0
    while level and norm != max_norm:
        grown = {(*x[:j], x[j] + 1, *x[j + 1 :]) for x in level for j in range(len(columns))}
        level, norm = set(), norm + 1
        for x in grown:
            side = total(x, columns, moduli)
            if not any(below(other, x) for other in found[side]):
                found[side].add(x)
                level.add(x)
        level -= found[zero]
    return found


@functools.cache
def master(moduli, max_norm=None):
    return irreducibles(elements(moduli)[1:], moduli, max_norm)


@functools.cache
def automorphisms(moduli):
    """Each as the list of its images, by index."""
    members = elements(moduli)
    index = {g: i for i, g in enumerate(members)}
    zero = members[0]
    fitting = [[g for g in members if total([d], [g], moduli) == zero] for d in moduli]
    maps = (
        [index[total(g, images, moduli)] for g in members] for images in itertools.product(*fitting)
    )
    return [images for images in maps if len(set(images)) == len(members)]


def orbit(x, moduli):
    return {tuple(x[g - 1] for g in images[1:]) for images in automorphisms(moduli)}


def greatest(vectors, moduli):
    left, found = set(vectors), set()
    while left:
        members = orbit(left.pop(), moduli)
        found.add(max(members))
        left -= members
    return found


def box(lower, upper):
    ranges = [range(low, high + 1) for low, high in zip(lower, upper, strict=True)]
    return np.array(list(itertools.product(*ranges)), np.int64).reshape(-1, len(ranges))


def linear_program(weights, matrix, sides):
    """max weights . y with matrix . y <= sides and y free: a number, 'empty' or 'unbounded'."""

    def solve(costs, upper, limit):
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        size = len(costs)
        solver.addVars(size, np.full(size, -limit), np.full(size, limit))
        solver.changeColsCost(size, np.arange(size), -np.array(costs, float))
        for row, side in zip(matrix, upper, strict=True):
            solver.addRow(-math.inf, float(side), size, np.arange(size), np.array(row, float))
        solver.run()
        if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return -solver.getObjectiveValue()
        return None

    if not len(weights):
        return 0.0 if min(sides, default=0) >= 0 else "empty"
    if solve([0] * len(weights), sides, math.inf) is None:
        return "empty"
    if solve(weights, [0] * len(sides), 1.0) > 1e-7:
        return "unbounded"
    return solve(weights, sides, math.inf)
