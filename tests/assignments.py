"""Generalised assignment models in SCIP."""

import numpy as np
import oracles
import pyscipopt


def assignment_model(seed, agents, jobs):
    draw = np.random.default_rng(seed)
    weights = draw.integers(5, 60, (agents, jobs))
    costs, room = (
        70 - weights + draw.integers(0, 20, weights.shape),
        weights.sum(axis=1) * 9 // agents // 10,
    )
    scip = pyscipopt.Model()
    scip.hideOutput()
    x = np.array([[scip.addVar(vtype="B", obj=int(c)) for c in row] for row in costs])
    for i in range(agents):
        scip.addCons(
            pyscipopt.quicksum(int(w) * v for w, v in zip(weights[i], x[i], strict=True))
            <= int(room[i])
        )
    for column in x.T:
        scip.addCons(pyscipopt.quicksum(column) == 1)
    return scip, x, weights, costs, room


def assignment(seed, agents=3, jobs=9):
    """With its optimum, by enumeration."""
    scip, x, weights, costs, room = assignment_model(seed, agents, jobs)
    choices = oracles.box([0] * jobs, [agents - 1] * jobs)
    loads = np.array([(choices == i) @ weights[i] for i in range(agents)]).T
    return scip, x, costs[choices, range(jobs)].sum(axis=1)[(loads <= room).all(axis=1)].min()
