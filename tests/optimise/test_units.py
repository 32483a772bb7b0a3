"""The units of an objective or a row do not decide the optimum. GIRR_SEEDS asks for more seeds."""

import itertools
import math
import os
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, records, text

import groupirr_tools as girr
from groupirr_tools.models.files.reading import read_model
from groupirr_tools.models.points import checked_point
from groupirr_tools.optimise.driver import Optimisation
from groupirr_tools.optimise.units import for_solver

FAULTS = ROOT / "tests" / "faults"
SOLVERS = ["highs", "scip"]
SEEDS = range(int(os.environ.get("GIRR_SEEDS", 8)))
POWERS = range(-9, 10) if "GIRR_SEEDS" in os.environ else (-9, -7, -5, 9)


class Seeded:
    """A maximisation in integers x, and for odd seeds one continuous y from 0 to 5."""

    def __init__(self, seed):
        draw, size, self.mixed = random.Random(seed), 7, seed % 2
        self.names = [f"x{j}" for j in range(size)] + ["y"] * self.mixed
        most, self.upper = draw.choice([9, 99, 999]), draw.choice([1, 2])
        self.start = [draw.randint(0, self.upper) for _ in self.names]

        def numbers():
            return [draw.randint(1, most) * draw.choice([1, 1, 1, -1]) for _ in self.names]

        self.costs, self.constant = numbers(), draw.choice([0, 17, 10**6])
        self.rows = []
        for relation in (["<=", "=", ">="][seed % 3], "<=", ">="):
            a, spare = numbers(), {"<=": 1, "=": 0, ">=": -1}[relation] * draw.randint(0, most)
            self.rows.append((a, relation, int(np.dot(a, self.start)) + spare))

    def save(self, cost_power, row_power):
        def linear(a, power):
            return " ".join(f"{v:+}e{power} {x}" for v, x in zip(a, self.names, strict=True))

        lines = ["Max", f"{linear(self.costs, cost_power)} + {self.constant}e{cost_power}", "st"]
        for (a, relation, side), power in zip(self.rows, (row_power, 0, 0), strict=True):
            lines.append(f"{linear(a, power)} {relation} {side}e{power}")
        lines += ["Bounds", *(f"{x} <= {5 if x == 'y' else self.upper}" for x in self.names)]
        Path("m.lp").write_text("\n".join([*lines, "Gen", *self.names[:7], "End"]))
        return "m.lp"

    def optimum(self):
        """By enumeration. For each x, the rows leave y an interval."""
        x = np.array(list(itertools.product(range(self.upper + 1), repeat=7)))
        low, high = np.zeros(len(x)), np.full(len(x), 5.0 * self.mixed)
        for a, relation, side in self.rows:
            for sign in {"<=": [1], ">=": [-1], "=": [1, -1]}[relation]:
                room, slope = sign * (side - x @ a[:7]), sign * a[-1] if self.mixed else 1
                if slope > 0:
                    high = np.minimum(high, room / slope)
                else:
                    low = np.maximum(low, room / slope)
        values = x @ self.costs[:7] + np.maximum(low * self.costs[-1], high * self.costs[-1])
        return values[low <= high].max() + self.constant

    def in_other_units(self):
        """Each file, with the factor of its objective."""
        for power in POWERS:
            yield self.save(power, 0), Fraction(10) ** power
            yield self.save(0, power), 1


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_optimum_of_seeded_models(solver):
    for seed in SEEDS:
        seeded = Seeded(seed)
        optimum = pytest.approx(seeded.optimum(), rel=0, abs=1e-3)
        for name, factor in seeded.in_other_units():
            # Our cuts would settle most of these, so the solver mostly runs alone.
            families = None if seed % 4 == 3 or seed % 8 == 0 else ()
            search = Optimisation(read_model(name), math.inf, families)
            last = search.run(solver) if seed % 4 == 3 else search.with_solver(solver)
            found = last.status, float(last.objective / factor), last.bound / factor
            assert found == ("optimal", optimum, optimum), Path(name).read_text()


def test_the_bound_of_cuts_and_the_point_of_augment():
    for seed in SEEDS[::3]:
        seeded = Seeded(seed)
        optimum, relaxed = seeded.optimum(), girr.cuts(seeded.save(0, 0), families="rows").lp_bound
        for name, factor in seeded.in_other_units():
            found = girr.cuts(name, families="rows")
            assert found.lp_bound / factor == pytest.approx(relaxed, rel=0, abs=1e-3)
            assert found.bound / factor > optimum - 1e-3
            if not seeded.mixed:
                assert girr.augment(name, seeded.start).objective / factor == optimum


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("name", "optimum"), [("small-costs", 1.308e-6), ("small-row", 3)])
def test_known_faults(name, optimum, solver):
    last = records(f"girr-cut {FAULTS}/{name}.lp --solve --solver {solver}")[-1]
    assert (last["status"], last["objective"]) == ("optimal", optimum)
    assert last["bound"] == pytest.approx(optimum, rel=1e-6)
    state = Optimisation(read_model(FAULTS / f"{name}.lp"), math.inf).with_solver(solver)
    assert (state.status, float(state.objective), state.solver) == ("optimal", optimum, solver)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kinds", ["Bin\n y", "Bin\n y\nGen\n x"])
def test_a_big_m_in_small_units(kinds, solver):
    rows = "1e-7 x - 0.01 y <= 0\n x >= 3"
    Path("m.lp").write_text(f"Min\n 100 y + x\nst\n {rows}\n{kinds}\nEnd")
    last = Optimisation(read_model("m.lp"), math.inf).with_solver(solver)
    assert (last.status, last.objective) == ("optimal", 103)


def test_a_point_is_checked_in_the_rows_own_units():
    Path("m.lp").write_text("Max\n x\nst\n 1e-7 x + 1e-7 y <= 3.5e-7\nGen\n x\nEnd")
    assert checked_point(read_model("m.lp"), [3, 0.5]) == [3, 0.5]
    assert checked_point(read_model("m.lp"), [3, 0.501]) is None


@pytest.mark.parametrize("solver", SOLVERS)
def test_long_numbers_that_may_be_rounded_ones_leave_a_stated_doubt(solver):
    row = "r: 0.1428572 x + 0.2857143 y = 1"
    Path("m.lp").write_text(f"Max\n x\nst\n {row}\nGen\n x y\nEnd")
    command = f"girr-cut m.lp --solve --solver {solver}"
    usual, literal = records(command)[-1], records(f"{command} --literal")[-1]
    assert (usual["status"], usual["missed_rows"]) == ("optimal", ["r"])
    assert literal["status"] == "infeasible"
    assert "cannot tell" in text(command)


@pytest.mark.parametrize("name", ["big-m", "budget", "sevenths", "large-costs"])
def test_moderate_numbers_reach_the_solver_as_they_are(name):
    model = read_model(FAULTS / f"{name}.lp")
    assert for_solver(model) == (model, 1)
