"""The branch and bound of girr-augment against enumeration."""

import itertools
import json
import random
import signal
import subprocess
import tracemalloc
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from programs import assert_steps_to_the_optimum
from support import EXAMPLES, records, refused, start, text
from wild import Wild, dot
from worst_points import from_the_worst_point

import groupirr_tools as girr
from groupirr_tools.models.files.reading import read_model
from groupirr_tools.optimise.augment.boxes import BoxedModel
from groupirr_tools.optimise.augment.branching.replacements import replacement
from groupirr_tools.optimise.augment.driver import augment
from groupirr_tools.optimise.augment.improvement import RELAXATIONS


def save(body):
    Path("m.lp").write_text(f"{body}\nEnd\n")
    return "m.lp"


@pytest.mark.parametrize("relaxations", [("row",), RELAXATIONS])
def test_from_the_worst_point_to_the_best(relaxations):
    improved = 0
    for seed in range(120):
        program, model, points, gains, x = from_the_worst_point(seed, 7)
        *steps, last = augment(model, x, relaxations=relaxations)
        assert_steps_to_the_optimum(program, points, gains, np.array(x, int), steps, last)
        improved += bool(steps)
    assert improved > 80


def test_models_with_free_variables_and_wild_numbers():
    statuses = []
    for seed in range(100):
        wild = Wild(seed, continuous=0)
        points = [x for x, _ in wild.slices()]
        if not points:
            continue
        try:
            worst = min(points, key=lambda x: dot(wild.costs, x))
            model = read_model(wild.save())
            *_, result = augment(model, list(map(Fraction, worst)), max_seen=100)
        except girr.GirrError as refusal:
            assert "the limit" in str(refusal)
            continue
        x = result.point
        assert all(dot(a, x) <= b for a, b in wild.inequalities())
        if result.status == "optimal":
            assert wild.relaxed() != "unbounded"
            assert result.objective == dot(wild.costs, x) >= max(dot(wild.costs, p) for p in points)
        elif result.status == "unbounded":
            ray = [result.vector.get(j, 0) for j in range(len(x))]
            assert (
                max([0, *(dot(a, ray) for a, _ in wild.inequalities())]) == 0 < dot(wild.costs, ray)
            )
        statuses.append(result.status)
    assert statuses.count("optimal") > 25
    assert statuses.count("unbounded") > 3


def test_an_equation_with_large_coefficients():
    name = save("Min\n a\nst\n 31013 a - 41014 b - 51015 c = 0\nBounds\n a >= 1\nGen\n a b c")
    last = records(f"girr-augment {name} --point 41014,31013,0 --solution best --time-limit 20")[-1]
    assert last == {
        "status": "optimal",
        "objective": "25508",
        "point": {"a": 25508, "b": 1, "c": 15506},
    }
    assert text(f"girr-augment {name} --point @best").startswith(
        "the point is optimal; objective 25508"
    )


def test_an_unbounded_model_gives_its_ray():
    name = save("Max\n a\nst\n 2 a - 3 b = 2\nGen\n a b")
    [last] = records(f"girr-augment {name} --point a=1", status=1)
    assert (last["status"], last["ray"]) == ("unbounded", {"a": 3, "b": 2})


def market_split():
    draw, names = random.Random(0), [f"x{j}" for j in range(50)]
    rows = [
        " + ".join(f"{draw.randint(1, 99)} {x}" for x in names) + f" + s{i} = 1200"
        for i in range(6)
    ]
    slacks = [f"s{i}" for i in range(6)]
    lines = ["Min", " + ".join(slacks), "st", *rows, "Bin", *names, "Gen", *slacks]
    return (
        f"girr-augment {save(chr(10).join(lines))} --point {','.join(f'{s}=1200' for s in slacks)}"
    )


def test_limits_and_ctrl_c_keep_the_best_point():
    command = market_split()
    assert records(f"{command} --time-limit 0")[-1]["status"] == "time_limit"
    assert "--max-columns" in text(f"{command} --max-columns 1")
    with start(f"{command} --solution best --format jsonl", stdout=subprocess.PIPE) as process:
        first = process.stdout.readline()
        process.send_signal(signal.SIGINT)
        *_, step, last = map(json.loads, [first, *process.stdout])
    assert (process.returncode, last["status"], last["objective"]) == (
        130,
        "interrupted",
        step["objective"],
    )
    assert (
        records("girr-augment m.lp --point @best --max-columns 1")[-1]["status"] == "column_limit"
    )
    assert {
        k: int(v) for k, v in map(str.split, Path("best").read_text().splitlines()) if v != "0"
    } == last["point"]


@pytest.mark.parametrize("names", [("0001", "0002", "0003"), ("1", "0"), (".a", "2b", "3", "4")])
def test_a_solution_file_reads_back_when_names_look_like_numbers(names):
    columns = "".join(f" {name} cost {-j} one 1\n" for j, name in enumerate(names, 1))
    bounds = "".join(f" BV b {name}\n" for name in names)
    Path("m.mps").write_text(
        f"NAME m\nROWS\n N cost\n L one\nCOLUMNS\n{columns}RHS\n r one 1\nBOUNDS\n{bounds}ENDATA\n"
    )
    text("girr-cut m.mps --solution best")
    [last] = records("girr-augment m.mps --point @best")
    assert (last["status"], last["point"]) == ("optimal", {names[-1]: 1})
    # A full list stays one, though "1 0" could also be a name and its value.
    first_only = " ".join("1" + "0" * (len(names) - 1))
    assert records(f"girr-augment m.mps --point '{first_only}'")[0]["vector"][names[0]] == -1


def test_a_long_row_takes_linear_memory():
    names = [f"x{j}" for j in range(30_000)]
    row = " + ".join(f"{2 + j % 2 * 2} {name}" for j, name in enumerate(names))
    Path("m.lp").write_text(f"Min\n {row}\nst\n {row} >= 9\nBinary\n {' '.join(names)}\nEnd\n")
    program = BoxedModel(read_model(Path("m.lp")))
    zero = program.quantities(np.zeros(len(names), np.int64))
    tracemalloc.start()
    found = replacement(program, program.box, zero, None, ["row"])
    first, second = itertools.islice(found.boxes(program.box, None), 2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (first.lower[0], second.upper[0], second.lower[1], found.size) == (1, 0, 1, len(names))
    assert peak < 1000 * len(names)


def test_refusals():
    refused(f"girr-augment {EXAMPLES / 'projects.lp'} --point d=1,e=1", "row site")
    name = save("Max\n a + y\nst\n a + y <= 1\nGen\n a")
    refused(f"girr-augment {name} --point 0,0", "y is continuous")


def test_the_benchmark():
    Path("projects.lp").write_text((EXAMPLES / "projects.lp").read_text())
    [row] = records("girr-bench primal .")
    assert (row["worst"], row["from_worst"], row["ok"]) == ("0", "28 optimal", True)
