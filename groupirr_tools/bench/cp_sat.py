"""Counts a system's best points with CP-SAT, or prints one. It runs as a script of its own."""

import json
import sys


def main() -> None:
    from ortools.sat.python import cp_model

    class Counter(cp_model.CpSolverSolutionCallback):
        count = 0

        def on_solution_callback(self) -> None:
            self.count += 1

    with open(sys.argv[1]) as file:
        bounds, rows, costs, counting = json.load(file)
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
    solver.parameters.num_workers = 1

    def solved(callback: Counter | None = None) -> bool:
        status = solver.solve(model, callback)
        if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
            sys.exit("it refuses the model")
        return bool(status == cp_model.OPTIMAL)

    if costs:
        model.minimize(total := sum(a * x[j] for j, a in enumerate(costs)))
        if counting and solved():
            model.add(total == solver.value(total))
            model.clear_objective()
    if counting:
        solver.parameters.enumerate_all_solutions = True
        solved(counter)
        print(counter.count)
    elif solved():
        print(*map(solver.value, x))


if __name__ == "__main__":
    main()
