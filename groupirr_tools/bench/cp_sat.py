"""Counts the points of a system with OR-Tools' CP-SAT. It runs as a script of its own."""

import json
import sys


def main() -> None:
    from ortools.sat.python import cp_model

    class Counter(cp_model.CpSolverSolutionCallback):
        count = 0

        def on_solution_callback(self) -> None:
            self.count += 1

    with open(sys.argv[1]) as file:
        bounds, rows = json.load(file)
    model, solver, counter = cp_model.CpModel(), cp_model.CpSolver(), Counter()
    x = [model.new_int_var(low, high, "") for low, high in bounds]
    for terms, sense, rhs, modulus in rows:
        if max(abs(a) for _, a in terms) >> 62:
            sys.exit("it takes no numbers above 2^62")
        left = sum(a * x[j] for j, a in terms)
        if modulus:
            most = (abs(rhs) + sum(abs(a) * max(map(abs, bounds[j])) for j, a in terms)) // modulus
            left -= modulus * model.new_int_var(-most, most, "")
        model.add({"=": left == rhs, "<=": left <= rhs, ">=": left >= rhs}[sense])
    solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
    if solver.solve(model, counter) not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        sys.exit("it refuses the model")
    print(counter.count)


if __name__ == "__main__":
    main()
