"""Prints HiGHS's best point of a system without congruences. It runs as a script of its own."""

import json
import math
import sys


def main() -> None:
    import highspy

    with open(sys.argv[1]) as file:
        bounds, rows, costs = json.load(file)
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    for j, (low, high) in enumerate(bounds):
        solver.addVar(-math.inf if low is None else low, math.inf if high is None else high)
        solver.changeColIntegrality(j, highspy.HighsVarType.kInteger)
        solver.changeColCost(j, costs[j] if costs else 0)
    for terms, sense, rhs, _ in rows:
        low, high = -math.inf if sense == "<=" else rhs, math.inf if sense == ">=" else rhs
        solver.addRow(low, high, len(terms), [j for j, _ in terms], [a for _, a in terms])
    solver.run()
    status = solver.getModelStatus()
    if status == highspy.HighsModelStatus.kOptimal:
        print(*map(round, solver.getSolution().col_value))
    elif status != highspy.HighsModelStatus.kInfeasible:
        sys.exit(solver.modelStatusToString(status))


if __name__ == "__main__":
    main()
