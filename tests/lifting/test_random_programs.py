import json
import math
import random
from fractions import Fraction

import numpy as np
import oracles
import pytest
from programs import random_program
from support import records, vectors

import groupirr_tools as girr
from groupirr_tools.check.results import check_results
from groupirr_tools.models.files.reading import read_model

ALL_SENSES = ("=", "=", "<=", ">=")


class Case:
    def __init__(self, seed, **options):
        self.program = program = random_program(seed, **options)
        draw = random.Random(-seed)
        at_top = program.point[:3] == program.upper[:3]
        self.pi = np.array([draw.choice([1, 2] if top else [0, 0, 0, 1, -1]) for top in at_top])
        self.inequality = f"{program.expression(self.pi)} <= {self.pi @ program.point[:3]}"
        self.moduli = [draw.randint(2, 7) for _ in program.matrix]
        self.weights = [[draw.randint(-1, 9) for _ in program.lower[3:]] for _ in range(3)]
        self.file = program.save()

    def lift(self, modulus=None, **options):
        program = self.program
        results = girr.lift(
            self.file,
            program.point.tolist(),
            self.inequality,
            modulus or self.moduli,
            weights=self.weights,
            **options,
        )
        for result in results:
            if result.status == "lifted":
                program.assert_valid(result.coefficients, result.rhs)
        check_results([json.loads(json.dumps(r.record)) for r in results], read_model(self.file))
        return results

    def optima(self, steps, lifted_slacks=0):
        """`steps` holds the variables' columns, then those of the slacks to lift."""
        table = np.unique(np.column_stack([steps[:, 3:], -steps[:, :3] @ self.pi]), axis=0)
        return [
            oracles.linear_program(w + [0] * lifted_slacks, table[:, :-1], table[:, -1])
            for w in self.weights
        ]

    def relaxed_optima(self):
        """Every point of the box, with each slack value that suits its row's modulus."""
        program = self.program
        steps, lifted = oracles.box(program.lower, program.upper) - program.point, 0
        for row, sense, side, d in zip(
            program.matrix, program.senses, program.sides, self.moduli, strict=True
        ):
            sign = -1 if sense == ">=" else 1
            lowest = (oracles.box(program.lower, program.upper) @ (sign * row)).min()
            limit = 0 if sense == "=" else sign * side - lowest
            moves = np.arange(limit + 1) - sign * (side - row @ program.point)
            change = steps[:, : len(row)] @ (sign * row)
            if limit >= d:  # a row between two others is implied by them
                fits = (change[:, None] + moves) % d == 0
                ends = [moves[fits.argmax(axis=1)], moves[::-1][fits[:, ::-1].argmax(axis=1)]]
                steps, lifted = (
                    np.vstack([np.column_stack([steps, end]) for end in ends]),
                    lifted + 1,
                )
            else:
                steps = steps[np.isin(-change % d, moves % d)]
        return self.optima(steps, lifted)


def value(result):
    return {"empty": -math.inf, "unbounded": math.inf}.get(result.status, result.objective)


def assert_same(results, optima):
    for result, optimum in zip(results, optima, strict=True):
        if isinstance(optimum, str):
            assert result.status == optimum
        else:
            assert result.status == "lifted"
            assert float(result.objective) == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("seed", range(80))
def test_the_optimum_equals_a_brute_force_lp(seed):
    case = Case(seed, senses=ALL_SENSES, size=5 if seed % 2 else 4)
    assert_same(case.lift(), case.relaxed_optima())


@pytest.mark.parametrize("seed", range(60))
def test_exact_is_the_papers_polyhedron_q(seed):
    case = Case(seed, senses=ALL_SENSES, spread=3)
    exact = case.lift("exact")
    assert_same(exact, case.optima(case.program.feasible() - case.program.point))
    for best, chosen in zip(exact, case.lift("auto"), strict=True):
        if best.status != "unbounded":
            assert value(chosen) == value(best)


@pytest.mark.parametrize("seed", range(60))
def test_gub_is_never_worse_and_gomory_never_better(seed):
    case = Case(seed, senses=ALL_SENSES, size=6, gub=True)
    case.moduli = [min(d, 3) for d in case.moduli]
    for gomory, plain, gub in zip(
        case.lift(method="gomory"), case.lift(), case.lift(gub=True), strict=True
    ):
        assert value(gomory) <= value(plain) <= value(gub)


def test_cuts_off_is_a_question_about_the_lp_relaxation():
    answers = [answer for seed in range(40) for answer in confirmed_cuts_off(seed)]
    assert min(answers.count(True), answers.count(False)) >= 5


def confirmed_cuts_off(seed):
    case = Case(seed, size=7)
    program, unit = case.program, np.eye(7)
    matrix = np.vstack([program.matrix, -program.matrix, unit, -unit])
    sides = [*program.sides, *-program.sides, *program.upper, *-np.array(program.lower)]
    results = case.lift([d + 3 for d in case.moduli])
    for result in (r for r in results if r.status == "lifted"):
        most = oracles.linear_program(
            [float(a) for a in result.coefficients.values()], matrix, sides
        )
        assert result.cuts_off == (most > result.rhs + 1e-7)
        yield result.cuts_off


@pytest.mark.parametrize("seed", range(10))
def test_the_database_route_agrees(seed):
    case = Case(seed, senses=ALL_SENSES)
    case.moduli = case.moduli[:2] if seed % 2 else [case.moduli[0] + 4]
    names = [f"r{i}" for i in range(len(case.moduli))]
    point = ",".join(map(str, case.program.point))
    image = f"girr-image {case.file} --point {point} --rows {','.join(names)}"
    weights = " ".join(f"--weights {','.join(map(str, w))}" for w in case.weights)
    direct = case.lift(rows=names)
    listed = records(
        f"girr-enum {'x'.join(map(str, case.moduli))} | {image} | tee z | "
        f"girr-lift --ineq '{case.inequality}' {weights}",
        status=int(any(r.status != "lifted" for r in direct)),
    )
    assert [(r["status"], r.get("objective")) for r in listed] == [
        (r.status, r.record.get("objective")) for r in direct
    ]
    assert records("girr-check z")[0]["ok"]


@pytest.mark.parametrize("seed", range(8))
def test_the_vectors_are_those_of_theorem_12(seed):
    program, d = random_program(seed, size=5), 3 + seed
    steps = oracles.box(program.lower, program.upper) - program.point
    steps = steps[(steps @ program.matrix[0] % d == 0) & steps.any(axis=1)]
    minimal = [
        tuple(z)
        for z in steps.tolist()
        if ((steps * z >= 0) & (abs(steps) <= np.abs(z))).all(axis=1).sum() == 1
    ]
    point = ",".join(map(str, program.point))
    found = vectors(f"girr-enum {d} | girr-image {program.save()} --point {point} --rows r0")
    assert found == sorted(minimal)


def test_huge_weights_and_coefficients_stay_exact():
    case = Case(3, size=7)
    case.weights = case.weights[::2]
    plain = case.lift()
    case.weights = [[w * Fraction(10**30, 7) for w in row] for row in case.weights]
    large = case.pi * 10**15
    case.inequality = f"{case.program.expression(large)} <= {large @ case.program.point[:3]}"
    assert [r.status for r in plain] == ["lifted"] * 2
    assert [r.objective for r in case.lift()] == [r.objective * Fraction(10**45, 7) for r in plain]
