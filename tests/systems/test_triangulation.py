"""The triangulation beside completion, whole and in shards."""

import pytest
from support import rows
from systems.test_linear import random_system

from groupirr_tools.inputs.system import System
from groupirr_tools.runs.run import Run
from groupirr_tools.systems.solver import Solver
from groupirr_tools.systems.triangulation import candidates


@pytest.mark.parametrize("lists_groups", [True, False])
def test_equals_completion(lists_groups, monkeypatch):
    if not lists_groups:  # every simplex goes the way of those with a large determinant
        monkeypatch.setattr(candidates, "_LARGEST_FOR_KERNEL", 0)
    for seed in range(60 if lists_groups else 20):
        drawn = random_system(seed)[0]
        system = System([u._replace(signed=False) for u in drawn.unknowns], drawn.constraints)
        peer, whole = Solver(system, "completion"), Solver(system, "triangulation")
        shards = [Solver(system, "triangulation", run=Run(shard=(i, 2))) for i in range(2)]
        assert whole.parts == peer.parts
        for part in peer.parts:
            merged = rows(batch for shard in shards for batch in shard.rows(part))
            assert rows(whole.rows(part)) == merged == rows(peer.rows(part)), seed
