"""The oracle and the LP solvers, on inputs that reach each of their paths."""

import random

import numpy as np
import oracles
import pytest

from groupirr_tools.lifting import stored
from groupirr_tools.lifting.exact import integers
from groupirr_tools.lifting.generation import RowGeneration
from groupirr_tools.lifting.guides import DenseGuide, HighsGuide
from groupirr_tools.lifting.program import GroupEquation, GroupProgram, Gub


@pytest.mark.parametrize("seed", range(150))
def test_the_dynamic_program_equals_enumeration(seed):
    draw = random.Random(seed)
    moduli = draw.choice([(1,), (7,), (24,), (61,), (5, 8), (2, 3, 2), (19, 2), (9, 11, 2, 7)])
    columns = [[draw.randint(-70, 70) for _ in moduli] for _ in range(6)]
    lower = [0, 0, 0] + [draw.randint(-3, 3) for _ in range(3)]
    upper = [1, 1, 1] + [
        low + draw.choice([0, 2, 17, most])
        for low, most in zip(lower[3:], (3, 20, 70), strict=True)
    ]
    gubs = [Gub((2, 0, 1), draw.random() < 0.5)] * (seed % 2)
    target = [draw.randrange(d) for d in moduli]
    points = oracles.box(lower, upper)
    points = points[(points @ columns % moduli == target).all(axis=1)]
    for gub in gubs:
        points = points[np.isin(points[:, :3].sum(axis=1), [1, int(gub.forced)])]
    gains = np.array([draw.randint(-9, 9) for _ in range(6)])
    for table in (0, 1 << 20):  # sliding windows, then doubling
        program = GroupProgram(GroupEquation(moduli, columns, target, lower, upper, gubs), table)
        found = (
            program.maximise(gains),
            program.maximise(gains.astype(object) << 80),
            program.estimate(gains / 3),
        )
        for x in found:
            if len(points):
                assert (points == x).all(axis=1).any()
                assert x @ gains == (points @ gains).max()
            else:
                assert x is None


class NoGuide:
    def aim(self, weights):
        pass

    def solve(self, rows):
        return None

    def basis(self):
        return [], []


@pytest.mark.parametrize("seed", range(120))
def test_every_guide_leads_to_the_same_exact_answer(seed):
    draw = np.random.default_rng(seed)
    size, spread = draw.integers(1, 7), draw.choice([1, 3, 10**6])
    table = draw.integers(-spread, spread + 1, (draw.integers(1, 25), size + 1))
    table[:, -1] -= spread * (seed % 3)
    table[:, 0] *= seed % 5 > 0
    fixed = np.eye(size + 1, dtype=np.int64)[-1]
    weights = draw.integers(-2, 3, size) * np.arange(seed % 5 > 0, size + (seed % 5 > 0))
    expected = oracles.linear_program(weights, table[:, :-1] / spread, -table[:, -1] / spread)
    for guide in (DenseGuide(size), HighsGuide(size), NoGuide()):
        rows = RowGeneration(
            stored.StoredVectors([table], size + 1), list(range(size)), fixed, guide
        )
        outcome = rows.maximise(integers(weights.tolist()))
        exact, y = table.astype(object), np.array(outcome.vector, object)
        assert outcome.status == (expected if isinstance(expected, str) else "lifted")
        if outcome.status == "lifted":
            assert float(y @ weights) == pytest.approx(expected, abs=1e-5)
            levels = exact[:, :-1] @ y + exact[:, -1]
            assert max(levels) <= 0
            tight = table[levels == 0, :-1]
            assert (np.linalg.matrix_rank(tight) if tight.size else 0) == size - len(outcome.free)
        elif outcome.status == "unbounded":
            assert max(exact[:, :-1] @ y) <= 0 < y @ weights
        else:
            total = sum(k * rows.pool[i].astype(object) for i, k in outcome.witness.items())
            assert min(outcome.witness.values()) >= 0
            assert not total[:-1].any()
            assert total[-1] > 0


def test_vectors_past_the_memory_limit_are_still_searched():
    filler = np.zeros((1 << 20, 5), np.int64)
    listed = stored.StoredVectors([filler, np.array([[0, 2, 0, 0, 1]])], 5)
    assert listed.best(np.ones(5, np.int64)).tolist() == [0, 2, 0, 0, 1]
    assert listed.promising(np.ones(5)).tolist() == [[0, 2, 0, 0, 1]]
