"""Tables 3 to 6 of the paper, and two experiments beyond them on the same instances."""

import itertools
import multiprocessing
import signal
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from tqdm import tqdm

from ..lifting.lifter import Result
from ..lifting.moduli import Settings, lift_model, merit
from .knapsacks import SETTINGS, Instance, Setting
from .paper import published
from .report import Measurement

Tally = dict[Any, Counter[str]]
BOUNDS = (1, 2, 5, 20)


@dataclass(frozen=True)
class Plan:
    """The options of girr-bench. The settings are numbered from 1."""

    dimensions: Sequence[int]
    settings: Sequence[int]
    moduli: Sequence[int | str]
    instances: int
    objectives: int
    seed: int
    jobs: int

    def cells(self) -> list[tuple[int, Setting]]:
        return [(size, SETTINGS[k - 1]) for size in self.dimensions for k in self.settings]


Task = tuple[Plan, int, Setting, int]


def _lift(instance: Instance, problem: Any, settings: Settings) -> list[Result]:
    """An empty polyhedron is empty under every objective."""
    results = lift_model(problem, instance.aims, settings)
    first = next(results)
    return [first] * len(instance.aims) if first["status"] == "empty" else [first, *results]


def _by_modulus(task: Task) -> Tally:
    plan, size, setting, number = task
    instance = Instance.draw(plan.seed, size, setting, number, plan.objectives)
    problem, tally = instance.problem(setting), {}
    for modulus in map(str, plan.moduli):
        results = _lift(instance, problem, Settings(modulus))
        counts = Counter(result["status"] for result in results)
        counts["cutting"] = sum(result.get("cuts_off", False) for result in results)
        counts["with_cut"] = counts["cutting"] > 0
        tally[size, setting, modulus] = counts
    return tally


def _by_bound(task: Task) -> Tally:
    plan, size, setting, number = task
    instance, tally = Instance.draw(plan.seed, size, setting, number, plan.objectives), Tally()
    for point, upper, modulus in itertools.product(("1", "u"), BOUNDS, map(str, plan.moduli)):
        problem = instance.problem(setting._replace(upper=upper), upper if point == "u" else 1)
        ours, gomory = (
            _lift(instance, problem, Settings(modulus, method=m)) for m in ("group", "gomory")
        )
        counts = tally.setdefault((setting.inequality, point, upper, modulus), Counter())
        for a, b in zip(ours, gomory, strict=True):
            counts.update(
                lps=1,
                ours_empty=a["status"] == "empty",
                gomory_empty=b["status"] == "empty",
                ours_cuts=a.get("cuts_off", False),
                gomory_cuts=b.get("cuts_off", False),
                ours_better=merit(a) > merit(b),
                gomory_better=merit(b) > merit(a),
            )
    return tally


def _gather(work: Callable[[Task], Tally], plan: Plan) -> Tally:
    tasks = [(plan, *cell, number) for cell in plan.cells() for number in range(plan.instances)]
    total: Tally = {}
    # The pool ends its workers by SIGTERM. A handler in Python would miss one that came just
    # before the worker waits for its next task, and the pool would wait for ever.
    plain_sigterm = signal.signal, (signal.SIGTERM, signal.SIG_DFL)
    with multiprocessing.get_context("fork").Pool(plan.jobs, *plain_sigterm) as pool:
        tallies = pool.imap(work, tasks)
        # `disable=None` shows the bar only on a terminal.
        for tally in tqdm(tallies, "instances", len(tasks), leave=False, delay=0.5, disable=None):
            for key, counts in tally.items():
                total.setdefault(key, Counter()).update(counts)
        pool.close()
        pool.join()
    return total


def _mean(rows: list[Measurement], name: str) -> float | None:
    values = [row[name] for row in rows if row[name] is not None]
    return sum(values) / len(values) if values else None


def lifting(**options: Any) -> Iterator[Measurement]:
    """`percent_cuts` is a share of the LPs with an optimum. The paper prints "< 1" as our 0.5."""
    paper = {(int(r["n"]), r["setting"], r["modulus"]): r for r in published("tables3to6")}
    plan = Plan(**options)
    total = _gather(_by_modulus, plan)
    for size, setting in plan.cells():
        rows: list[Measurement] = []
        for modulus in map(str, plan.moduli):
            counts = total[size, setting, modulus]
            theirs = paper.get((size, str(setting), modulus), {})
            row: Measurement = {"n": size, "setting": str(setting), "modulus": modulus}
            row |= {"cuts": counts["with_cut"], "inf": counts["empty"] // plan.objectives}
            row |= {"unbounded": counts["unbounded"]}
            lifted = counts["lifted"]
            row["percent_cuts"] = 100 * counts["cutting"] / lifted if lifted else None
            for name in ("cuts", "inf", "percent_cuts"):
                row[f"paper_{name}"] = float(theirs[name]) if theirs else None
            rows.append(row)
        yield from rows
        if shared := [row for row in rows if row["paper_inf"] is not None]:
            means = {name: _mean(shared, name) for name in list(rows[0])[3:]}
            yield rows[0] | {"modulus": "mean"} | means


def bounds(**options: Any) -> Iterator[Measurement]:
    """The u = 1 instances with wider bounds, at (1, 1, 1) and (u, u, u). Shares in percent."""
    for (inequality, point, upper, modulus), counts in _gather(_by_bound, Plan(**options)).items():
        lps = counts.pop("lps")
        row = {"inequality": f"({inequality})", "point": point, "u": upper, "modulus": modulus}
        shares = {name: 100 * n / lps for name, n in counts.items()}
        yield row | {"lps": lps} | shares | {"ok": not counts["gomory_better"]}
