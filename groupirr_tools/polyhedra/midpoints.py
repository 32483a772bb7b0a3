"""Thins out a set of lattice points without changing its convex hull."""

import numpy as np

from ..array_types import Exact
from ..lattices.integers import magnitude

_FEW = 1000
_PROBES = 6  # points whose steps to their nearest neighbours are tried on all


def without_midpoints(points: Exact) -> Exact:
    """Drops points that lie midway between two others, though not every such point."""
    if len(points) <= _FEW or points.dtype == object or not 1 < magnitude(points) < 1 << 40:
        return points
    draw, width = np.random.default_rng(0), points.shape[1]
    weights = draw.integers(1 << 62, size=width)  # a hash finds a point, and a comparison proves it
    points = points[np.argsort(points @ weights)]
    keys, left = points @ weights, np.arange(len(points))
    for probe in points[draw.integers(len(points), size=_PROBES)]:
        distances = np.abs(points - probe).sum(axis=1)
        for near in np.argpartition(distances, min(4 * width, _FEW))[: min(4 * width, _FEW)]:
            step = points[near] - probe
            between = left if step.any() else left[:0]
            for way in (step, -step):
                places = np.searchsorted(keys, keys[between] + way @ weights) % len(keys)
                between = between[(points[places] == points[between] + way).all(axis=1)]
            left = np.setdiff1d(left, between, assume_unique=True)
    return points[left]
