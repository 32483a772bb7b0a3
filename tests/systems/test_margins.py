"""Solutions at the corners of boxes, where the least rounding would prune them.

A whole tree of high rank is out of reach, so these tests walk only the path to a planted point.
"""

import random

import numpy as np
import pytest

from groupirr_tools.errors import TooLarge
from groupirr_tools.polyhedra.constraints import Constraint
from groupirr_tools.polyhedra.polytope import Polytope
from groupirr_tools.systems.bounded.ball import BallTree
from groupirr_tools.systems.bounded.frame import MAX_RANK, Frame
from groupirr_tools.systems.bounded.slices import SliceTree


def box_with_a_corner(seed, rank, widths, spread):
    """The box cut by one equation, and a corner that solves it."""
    draw = random.Random(seed)
    upper = [draw.choice(widths) for _ in range(rank + 1)]
    corner = [bound * (j % 2) for j, bound in enumerate(upper)]
    a = [draw.randint(spread, 2 * spread) for _ in upper]
    equation = Constraint.of(a, "=", sum(map(int.__mul__, a, corner)))
    frame = Frame(Polytope([(0, bound) for bound in upper], [equation]))
    if len(frame.basis) < rank:  # the equation has fixed an unknown
        return box_with_a_corner(seed + 1000, rank, widths, spread)
    return frame, corner


def path_to(tree, point):
    """The point's value on each level. Floating point guesses, until nothing is left over."""
    basis, start, _ = tree.meaning
    basis, rest = basis[:, -len(point) :], np.array(point, object) - start[-len(point) :]
    t = np.zeros(len(basis), object)
    for _ in range(10):
        guess = np.linalg.lstsq(basis.T.astype(float), rest.astype(float), rcond=0)[0]
        step = np.array([round(value) for value in guess.tolist()], object)
        t, rest = t + step, rest - step @ basis
        if not rest.any():
            return t[::-1].tolist()
    raise AssertionError("the point is not in the tree's lattice")


def assert_reaches(tree, point):
    path, work = path_to(tree, point), tree.work_space()
    for level, value in enumerate(path):
        [task], _ = tree._probed(work, np.array([path[:level]], np.int64))
        assert int(task[-2]) <= value <= int(task[-1]), f"pruned on level {level}"
    last_step = np.array([[*path, path[-1]]])
    found = [turn.rows.tolist() for turn in tree._search(last_step) if turn.count]
    assert found == [[point]]


@pytest.mark.parametrize("rank", [3, 10, 40, MAX_RANK])
def test_the_ball_keeps_a_corner(rank):
    for seed in range(1 + 40 // rank):
        frame, corner = box_with_a_corner(seed, rank, [1, 1, 2, 7], 100)
        assert_reaches(BallTree(frame, 2), corner)


def test_a_badly_scaled_ball_is_refused_unless_it_keeps_the_corner():
    kept = refused = 0
    for seed in range(40):
        widths = [1, 3, 10 ** (2 + seed % 10 * 3)]
        frame, corner = box_with_a_corner(seed, 6, widths, 1000)
        try:
            tree = BallTree(frame, 2)
        except TooLarge:
            refused += 1
        else:
            assert_reaches(tree, corner)
            kept += 1
    assert kept >= 5
    assert refused >= 5


@pytest.mark.parametrize(("rank", "seeds"), [(10, 8), (30, 8), (MAX_RANK, 1)])
def test_the_slices_keep_a_corner(rank, seeds):
    """A tight row with coefficients of very different sizes magnifies the rounding of its side."""
    for seed in range(seeds):
        draw, rows = random.Random(seed), []
        upper = [draw.choice([1, 3, 7]) for _ in range(rank)]
        corner = [bound * (j % 2) for j, bound in enumerate(upper)]
        for _ in range(3):
            a = [
                draw.randint(1, 9) * draw.choice([1, 10**8, 10**8 + 1]) * draw.choice([-1, 1])
                for _ in upper
            ]
            rows.append(Constraint.of(a, "<=", sum(map(int.__mul__, a, corner))))
        frame = Frame(Polytope([(0, bound) for bound in upper], rows))
        assert_reaches(SliceTree(frame), corner)
