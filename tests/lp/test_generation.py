"""The LP solvers, on inputs that reach each of their paths."""

import numpy as np
import oracles
import pytest

from groupirr_tools.lattices.integers import integers
from groupirr_tools.lp import stored
from groupirr_tools.lp.generation import RowGeneration
from groupirr_tools.lp.guides import DenseGuide, GuideFailed, HighsGuide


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
        ending = {"empty": "infeasible", "unbounded": "unbounded"}.get(expected, "optimal")
        assert outcome.status == ending
        if outcome.status == "optimal":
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


def test_highs_takes_over_when_the_dense_simplex_fails():
    def spoiled_guide():
        """Its basis names one row twice, as rounding can, so the next refactoring is singular."""
        guide = DenseGuide(2)
        guide.aim(np.ones(2))
        guide.aim = lambda weights: None
        guide._basis[:], guide._calls, guide._work[1] = 0, 31, 0
        return guide

    table = np.array([[1, 1, -4], [1, 0, -3], [0, 1, -2]])
    with pytest.raises(GuideFailed):
        spoiled_guide().solve(table[:1].astype(float))
    program = RowGeneration(
        stored.StoredVectors([table], 3), [0, 1], np.array([0, 0, 1]), spoiled_guide()
    )
    program._remember(table[0])
    assert program.estimate(np.array([2, 1])) == pytest.approx([3, 1])
    assert isinstance(program._guide, HighsGuide)
    assert program.maximise(np.array([1, 2])).vector == [2, 2]
