import heapq
from pathlib import Path

import pytest
from support import records, refused

from groupirr_tools.bench.frobenius import KNAPSACKS, write_models


def frobenius_number(coefficients):
    """By shortest paths: the least combination in each residue class of the least coefficient."""
    modulus = min(coefficients)
    least, queue = {}, [0]
    while len(least) < modulus:
        total = heapq.heappop(queue)
        if total % modulus not in least:
            least[total % modulus] = total
            for a in coefficients:
                heapq.heappush(queue, total + a)
    return max(least.values()) - modulus


@pytest.mark.parametrize("knapsack", KNAPSACKS, ids=lambda knapsack: knapsack.name)
def test_the_right_hand_side_is_the_frobenius_number(knapsack):
    assert knapsack.frobenius_number == frobenius_number(knapsack.coefficients)


def test_cuts_prove_a_written_model_infeasible():
    write_models(Path("new/folder"))
    assert records("girr-cut new/folder/cuww3.lp")[-1]["status"] == "infeasible"


def test_the_experiment_keeps_its_models_and_runs_no_others():
    Path("other.lp").touch()
    rows = records("girr-bench frobenius . --time-limit 0.05")
    names = [f"{knapsack.name}.lp" for knapsack in KNAPSACKS]
    assert [(row["model"], row["ok"]) for row in rows] == [(name, True) for name in names]
    assert sorted(path.name for path in Path().glob("*.lp")) == sorted([*names, "other.lp"])


def test_a_file_is_no_folder():
    Path("taken").touch()
    refused("girr-bench frobenius taken", "taken")
