import random

import numpy as np
import oracles
import pytest

from groupirr_tools.oracles.group import GroupEquation, GroupOracle, Gub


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
        program = GroupOracle(GroupEquation(moduli, columns, target, lower, upper, gubs), table)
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
