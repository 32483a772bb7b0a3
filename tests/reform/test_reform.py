import math
from pathlib import Path

import highspy
import numpy as np
import oracles
import pytest
from programs import random_program
from support import output, refused

from groupirr_tools.models.files.reading import read_model
from groupirr_tools.models.files.writers import write_model
from groupirr_tools.models.integer_form import IntegerForm
from groupirr_tools.reform.congruences import Congruences, Quantity, by_moduli
from groupirr_tools.reform.extended import Reformulation
from groupirr_tools.reform.screening import has_more_solutions

EXAMPLE_2 = (
    "Maximize\n x1 + 3 x2 + 4 x3\nSubject To\n 3 x1 + 7 x2 + 9 x3 = 22\nGeneral\n x1 x2 x3\nEnd\n"
)


def optimum(name, relaxed=False, fixed=()):
    solver = highspy.Highs()
    for option, value in {
        "output_flag": False,
        "mip_rel_gap": 0.0,
        "solve_relaxation": relaxed,
    }.items():
        solver.setOptionValue(option, value)
    solver.readModel(name)
    for j, value in enumerate(fixed):
        solver.addRow(value, value, 1, np.array([j]), np.ones(1))
    solver.run()
    feasible = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue() if feasible else math.inf, list(
        solver.getSolution().col_value
    )


def assert_equivalent(program, model, name):
    with open(name, "wb") as file:
        write_model(file, model, name)
    assert optimum(name)[0] == pytest.approx((program.feasible() @ program.costs).min())
    assert optimum(name, True)[0] >= optimum("model.lp", True)[0] - 1e-7
    for point in program.feasible()[::7][:4]:
        assert optimum(name, fixed=point)[0] < math.inf


@pytest.mark.parametrize("seed", range(25))
def test_a_modulus_keeps_the_optimum(seed):
    program = random_program(seed, ("=", "<=", ">="))
    model = read_model(program.save())
    form = IntegerForm.of(model)
    Reformulation(model, aggregate=seed % 2).add(
        by_moduli(form, [(e, 2 + seed % 4) for e in form.equations[:2]])
    )
    assert_equivalent(program, model, "out.mps")


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize(("rounds", "max_order"), [(1, 10**5), (3, 4)])
def test_the_basis_cuts_off_the_vertex_and_keeps_the_optimum(seed, rounds, max_order):
    program = random_program(seed, ("=", "<=", ">="), spread=6)
    program.costs = np.array(program.costs) * 100 + [1, 3, 7, 17, 29, 41][: len(program.costs)]
    model = read_model(program.save())
    steps = list(Reformulation(model, aggregate=seed % 2).dual_scheme(rounds, max_order))
    assert_equivalent(program, model, "out.lp")
    vertex = optimum("model.lp", True)[1]
    assert bool(steps) == (not np.allclose(vertex, np.round(vertex)))
    assert bool(steps) == (optimum("out.lp", True, vertex)[0] == math.inf)


def test_example_2_plain_and_aggregated():
    Path("m.lp").write_text(EXAMPLE_2)
    output(
        "girr-reform m.lp --modulus 4 -o a.lp; girr-reform m.lp --modulus 4 --aggregate -o b.MPS.gz"
    )
    output("girr-reform - --basis --rounds 5 < m.lp > c.lp")
    assert [len(read_model(name).variables) for name in ("a.lp", "b.MPS.gz")] == [
        3 + 4 + 8,
        3 + 2 + 3,
    ]
    assert optimum("a.lp")[0] == optimum("c.lp")[0] == optimum("m.lp")[0] == 9


def test_a_relaxation_without_a_solution():
    Path("m.lp").write_text(EXAMPLE_2.replace("7 x2", "6 x2"))
    output("girr-reform m.lp --modulus 3 -o out.lp", status=1)
    assert optimum("out.lp", True)[0] == math.inf


def test_refusals():
    Path("m.lp").write_text(EXAMPLE_2)
    refused(
        "girr-reform m.lp --modulus 4 --max-columns 11 -o out.lp", "more than 11 further columns"
    )
    refused("girr-reform m.lp -o out.lp", "either --modulus or --basis")
    refused("girr-reform - --basis", "continuous", EXAMPLE_2.replace(" x1 x2 x3", " x1"))
    refused("girr-reform - --basis", "unbounded", EXAMPLE_2.replace("= 22", ">= 22"))
    assert not Path("out.lp").exists()


@pytest.mark.parametrize(("limits", "status"), [("x <= 9", 0), ("0.2 <= x <= 0.8", 1)])
def test_a_vertex_that_rounding_alone_removes(limits, status):
    Path("m.lp").write_text(f"Max\n x\nst\n x + y <= 2.5\nBounds\n {limits}\nGeneral\n x y\nEnd\n")
    output("girr-reform m.lp --basis -o out.lp", status=status)
    assert optimum("out.lp", True)[0] == (math.inf if status else 2)


@pytest.mark.parametrize("seed", range(12))
def test_the_early_count_is_that_of_the_definition(seed):
    draw = np.random.default_rng(seed)
    moduli = [[11], [12], [2, 6], [3, 3]][seed % 4]
    columns = [oracles.elements(moduli)[1:][k] for k in draw.permutation(8)[:4]]
    upper, side = draw.choice([1, 2, 99], 4).tolist(), oracles.elements(moduli)[seed % 9]
    solutions = oracles.irreducibles(columns, moduli)
    count = sum(oracles.below(x, upper) for x in solutions[(0,) * len(moduli)] | solutions[side])
    quantities = [Quantity({}, 0, bound) for bound in upper]
    relaxation = Congruences(quantities, list(zip(*columns, strict=True)), side, moduli)
    assert has_more_solutions(relaxation, count - 1)
    assert not has_more_solutions(relaxation, count)
