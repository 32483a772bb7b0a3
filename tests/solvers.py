"""Runs other solvers on a model file. Each returns the optimal value and point, by column."""

import os
import re
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

import highspy
import pytest


def _run(*command):
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    return done.stdout + done.stderr


def _highs(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(path) != highspy.HighsStatus.kError
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue(), list(solver.getSolution().col_value)


def _scip(path):
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(path)
    columns = sorted(solver.getVars(), key=lambda column: column.getIndex())
    solver.optimize()
    assert solver.getStatus() == "optimal"
    return solver.getObjVal(), [solver.getVal(column) for column in columns]


def _cbc(path):
    solution = Path("cbc.txt")
    solution.unlink(missing_ok=True)
    # Cbc 2.10's preprocessing loses optima of models that it has read rightly.
    log = _run("cbc", path, "-preprocess", "off", "-solve", "-printi", "all", "-solu", "cbc.txt")
    assert solution.exists() and "###" not in log, log
    status, *lines = solution.read_text().splitlines()
    assert status.startswith("Optimal"), log
    first_column = max(k for k, line in enumerate(lines) if line.split()[0] == "0")
    return float(status.split()[-1]), [float(line.split()[-2]) for line in lines[first_column:]]


def _glpk(path):
    solution = Path("glpk.txt")
    solution.unlink(missing_ok=True)
    log = _run("glpsol", "--lp" if path.endswith(".lp") else "--freemps", path, "-w", "glpk.txt")
    assert solution.exists() and "OPTIMAL" in log, log
    lines = [line.split() for line in solution.read_text().splitlines()]
    summary = next(words for words in lines if words[0] == "s")
    field = 2 if summary[1] == "mip" else 3
    return float(summary[-1]), [float(words[field]) for words in lines if words[0] == "j"]


def _lp_solve(path):
    log = _run("lp_solve", "-fmps", path, "-S3")
    found = re.search(r"objective function: *(\S+)\s+Actual values of the variables:\n", log)
    assert found, log
    columns = log[found.end() :].split("\n\n")[0].splitlines()
    return float(found[1]), [float(line[-12:].split()[-1]) for line in columns]


SOLVERS = {"highs": _highs, "scip": _scip, "cbc": _cbc, "glpsol": _glpk, "lp_solve": _lp_solve}


def require(name):
    """The solver's function, if any. Without it a test is skipped, except in CI."""
    if not (name == "highs" or (find_spec("pyscipopt") if name == "scip" else shutil.which(name))):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not installed")
    return SOLVERS.get(name)
