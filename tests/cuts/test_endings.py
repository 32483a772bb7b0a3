"""Each ending in docs/cuts.md, through the command. test_cuts.py has `interrupted`."""

import random
from pathlib import Path

import highspy
import pytest
from support import EXAMPLES, records, text

PROJECTS = (EXAMPLES / "projects.lp").read_text()
FILES = "-o out.lp --cuts cuts.girr"


def solve_relaxation(name):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solve_relaxation", True)
    assert solver.readModel(name) == highspy.HighsStatus.kOk
    solver.run()
    return solver


def files():
    return sorted(path.name for path in Path().iterdir())


def ending(model, status, message, options="", exit_code=0):
    """The last jsonl line. Only the run that prints text is asked for files."""
    Path("m.lp").write_text(model)
    last = records(f"girr-cut m.lp {options}", status=exit_code)[-1]
    assert last["status"] == status
    assert files() == ["m.lp"]
    line = text(f"girr-cut m.lp {options} {FILES}", status=exit_code).splitlines()[-1]
    assert line.startswith(f"{message}; ")
    assert line.endswith(f"; {last['cuts']} cut(s)")
    assert ("->" in line) == (last["bound"] is not None)
    return last


def written(last):
    """The written model's solved LP, once both files are seen to hold the reported cuts."""
    assert files() == ["cuts.girr", "m.lp", "out.lp"]
    [report] = records("girr-check --model m.lp cuts.girr")
    assert (report["ok"], report["count"]) == (True, last["cuts"])
    solver = solve_relaxation("out.lp")
    assert solver.getNumRow() == solve_relaxation("m.lp").getNumRow() + last["cuts"]
    return solver


def test_integral():
    last = ending(PROJECTS, "integral", "the LP optimum is integral")
    assert (last["lp_bound"], last["bound"]) == pytest.approx((29, 28))
    assert written(last).getObjectiveValue() == pytest.approx(28)


def test_no_cut():
    # Each row alone has only integral vertices.
    triangle = "Max\n a + b + c\nst\n a + b <= 1\n b + c <= 1\n a + c <= 1\nBin\n a b c\nEnd\n"
    last = ending(triangle, "no_cut", "no further cut was found", "--families rows")
    assert (last["bound"], last["cuts"]) == (pytest.approx(1.5), 0)
    assert written(last).getObjectiveValue() == pytest.approx(1.5)


def test_stalled():
    # A market split: single rows give cut after cut, and none can move a constant objective.
    draw, names = random.Random(0), [f"x{j}" for j in range(18)]
    lines = ["Min", "0 x0", "st"]
    for _ in range(4):
        row = {name: draw.randint(1, 99) for name in names}
        left = " + ".join(f"{a} {name}" for name, a in row.items())
        lines.append(f"{left} = {sum(row.values()) // 2}")
    model = "\n".join([*lines, "Bin", *names, "End\n"])
    last = ending(model, "stalled", "the bound stopped moving", "--families rows --time-limit 250")
    assert (last["rounds"], last["bound"]) == (30, 0)
    assert last["cuts"] > 0
    assert written(last).getModelStatus() == highspy.HighsModelStatus.kOptimal


def test_infeasible():
    odd = "Max\n a\nst\n 2 a + 4 b = 3\nGen\n a b\nEnd\n"
    last = ending(odd, "infeasible", "the cuts prove that the model is infeasible")
    assert (last["lp_bound"], last["bound"]) == (pytest.approx(1.5), None)
    assert written(last).getModelStatus() == highspy.HighsModelStatus.kInfeasible


def test_time_limit():
    # Whether the first LP is solved by then depends on the machine, so the bound is left open.
    Path("m.lp").write_text(PROJECTS)
    last = records("girr-cut m.lp --time-limit 0")[-1]
    assert (last["status"], last["cuts"]) == ("time_limit", 0)
    line = text(f"girr-cut m.lp --time-limit 0 {FILES}").splitlines()[-1]
    assert line.startswith("the time is up; ")
    assert written(last).getObjectiveValue() == pytest.approx(29)


def test_numerical():
    # The LP's x = 5e-7 passes for whole, rounding it breaks the row, and no cut is found.
    big_m = "Max\n y - 100 x\nst\n y - 1e7 x <= 0\nBounds\n y <= 5\n x <= 1\nGen\n x y\nEnd\n"
    message = "the LP is too badly scaled to go on in floating point"
    last = ending(big_m, "numerical", message, "--families coefficients")
    assert last["bound"] == pytest.approx(4.99995)
    assert written(last).getObjectiveValue() == pytest.approx(4.99995)


def test_no_usable_row():
    model = "Max\n a\nst\n 3 a + 2 b <= 7\n c + d <= 1e30\nGen\n c\nEnd\n"
    last = ending(model, "no_usable_row", "the model has no usable row")
    assert (last["unused_rows"], last["cuts"]) == (1, 0)
    assert last["bound"] == pytest.approx(7 / 3)


@pytest.mark.parametrize(
    ("rest", "status", "message"),
    [
        ("a + b >= 3\nBin", "lp_infeasible", "infeasible, so there is nothing to cut"),
        ("a - b >= 3\nGen", "lp_unbounded", "unbounded, so it has no optimum to cut off"),
    ],
)
def test_an_lp_without_an_optimum_writes_nothing(rest, status, message):
    model = f"Max\n a\nst\n {rest}\n a b\nEnd\n"
    last = ending(model, status, f"the LP relaxation is {message}", exit_code=1)
    assert (last["lp_bound"], last["bound"], last["cuts"]) == (None, None, 0)
    assert files() == ["m.lp"]
