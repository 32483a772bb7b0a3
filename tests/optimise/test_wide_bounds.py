"""Bounds of 10^7 and more, on which a solver's search goes wrong. GIRR_SEEDS asks for more."""

import math
import os
from pathlib import Path

import pytest
from support import ROOT, records, text
from wide import Wide

from groupirr_tools.models.files.reading import read_model
from groupirr_tools.optimise.driver import Optimisation

FAULTS = ROOT / "tests" / "faults"
OPTIMA = {"wide-bounds": 499.438356, "wide-bounds-integer": 48, "wide-bounds-stall": 447}


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("name", OPTIMA)
def test_known_faults(name, solver):
    last = records(f"girr-cut {FAULTS}/{name}.lp --solve --solver {solver}")[-1]
    assert (last["status"], last["objective"]) == ("optimal", pytest.approx(OPTIMA[name]))
    assert (last["proved"], last["solver"]) == (["cuts", "optimality"], None)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("name", OPTIMA)
def test_known_faults_in_models_too_large_for_exact_search(name, solver):
    padding = " ".join(f"pad{j}" for j in range(40))
    Path("m.lp").write_text(
        (FAULTS / f"{name}.lp").read_text().replace("End", f"Bin\n{padding}\nEnd")
    )
    last = records(f"girr-cut m.lp --solve --solver {solver}")[-1]
    assert (last["status"], last["objective"]) == ("optimal", pytest.approx(OPTIMA[name]))
    assert last["proved"] == ["cuts"]


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_wide_bound_that_matters_is_kept_and_nothing_is_printed(solver):
    padding = " ".join(f"pad{j}" for j in range(25 if solver == "scip" else 40))
    rows = "".join(f"a - {k} b >= 0.5\n" for k in range(1, 40))
    ending = f"Bounds\n a <= 1e7\nGen\n a b\nBin\n{padding}\nEnd"
    Path("m.lp").write_text(f"Max\n a + b\nst\n 3 a + 7 b <= 1e12\n{rows}{ending}")
    assert records(f"girr-cut m.lp --solve --solver {solver}")[-1]["objective"] == 10_256_410


def test_the_report_says_whose_word_it_is():
    assert text(f"girr-cut {FAULTS}/wide-bounds.lp --solve").endswith("; proved by exact search\n")
    Path("m.lp").write_text("Max\n a + y\nst\n 2 a + 3 y <= 7\nGen\n a\nEnd")
    for solver in ("HiGHS", "SCIP"):
        shown = text(f"girr-cut m.lp --solve --solver {solver}")
        assert shown.endswith(f"; by the word of {solver}\n")


def test_seeded_models_equal_an_exact_oracle():
    seeds, compared = int(os.environ.get("GIRR_SEEDS", 24)), 0
    for seed in range(seeds):
        wide = Wide(seed)
        if (optimum := wide.optimum(nodes=60)) is not None:
            for solver in ("highs", "scip"):
                last = Optimisation(read_model(wide.save()), math.inf).run(solver)
                assert (last.status, last.objective) == ("optimal", optimum), seed
            compared += 1
    assert compared > 0.7 * seeds
