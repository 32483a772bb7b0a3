"""Tables 3 to 6 of the paper, and two experiments beyond them on the same instances."""

import itertools
import multiprocessing
import signal
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..lifting.lifter import Result
from ..lifting.moduli import Settings, lift_model, merit
from .knapsacks import Instance, Setting
from .paper import published
from .report import Row

Tally = dict[Any, Counter[str]]
Progress = Callable[[Iterable[Tally], int], Iterable[Tally]]
BOUNDS = (1, 2, 5, 20)


@dataclass(frozen=True)
class Plan:
    dimensions: Sequence[int]
    settings: Sequence[Setting]
    moduli: Sequence[str]
    instances: int
    objectives: int
    seed: int
    processes: int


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
    for modulus in plan.moduli:
        results = _lift(instance, problem, Settings(modulus))
        counts = Counter(result["status"] for result in results)
        counts["cutting"] = sum(result.get("cuts_off", False) for result in results)
        counts["with_cut"] = counts["cutting"] > 0
        tally[size, setting, modulus] = counts
    return tally


def _by_bound(task: Task) -> Tally:
    plan, size, setting, number = task
    instance, tally = Instance.draw(plan.seed, size, setting, number, plan.objectives), Tally()
    for point, upper, modulus in itertools.product(("1", "u"), BOUNDS, plan.moduli):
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


def _gather(work: Callable[[Task], Tally], plan: Plan, progress: Progress) -> Tally:
    tasks = [
        (plan, *rest)
        for rest in itertools.product(plan.dimensions, plan.settings, range(plan.instances))
    ]
    total: Tally = {}
    # The pool ends its workers by SIGTERM. A handler in Python would miss one that came just
    # before the worker waits for its next task, and the pool would wait for ever.
    plain_sigterm = signal.signal, (signal.SIGTERM, signal.SIG_DFL)
    with multiprocessing.get_context("fork").Pool(plan.processes, *plain_sigterm) as pool:
        for tally in progress(pool.imap(work, tasks), len(tasks)):
            for key, counts in tally.items():
                total.setdefault(key, Counter()).update(counts)
        pool.close()
        pool.join()
    return total


def _mean(rows: list[Row], name: str) -> float | None:
    values = [row[name] for row in rows if row[name] is not None]
    return sum(values) / len(values) if values else None


def lifting(plan: Plan, progress: Progress) -> Iterator[Row]:
    """`percent_cuts` is a share of the LPs with an optimum. The paper prints "< 1" as our 0.5."""
    paper = {(int(r["n"]), r["setting"], r["modulus"]): r for r in published("tables3to6")}
    total = _gather(_by_modulus, plan, progress)
    for size, setting in itertools.product(plan.dimensions, plan.settings):
        rows: list[Row] = []
        for modulus in plan.moduli:
            counts, theirs = (
                total[size, setting, modulus],
                paper.get((size, str(setting), modulus), {}),
            )
            row: Row = {"n": size, "setting": str(setting), "modulus": modulus}
            row |= {"cuts": counts["with_cut"], "inf": counts["empty"] // plan.objectives}
            row |= {"unbounded": counts["unbounded"]}
            row["percent_cuts"] = (
                100 * counts["cutting"] / counts["lifted"] if counts["lifted"] else None
            )
            for name in ("cuts", "inf", "percent_cuts"):
                row[f"paper_{name}"] = float(theirs[name]) if theirs else None
            rows.append(row)
        yield from rows
        if shared := [row for row in rows if row["paper_inf"] is not None]:
            yield (
                rows[0]
                | {"modulus": "mean"}
                | {name: _mean(shared, name) for name in list(rows[0])[3:]}
            )


def bounds(plan: Plan, progress: Progress) -> Iterator[Row]:
    """The u = 1 instances with wider bounds, at (1, 1, 1) and (u, u, u). Shares in percent."""
    for (inequality, point, upper, modulus), counts in _gather(_by_bound, plan, progress).items():
        lps = counts.pop("lps")
        row = {
            "inequality": f"({inequality})",
            "point": point,
            "u": upper,
            "modulus": modulus,
            "lps": lps,
        }
        yield (
            row
            | {name: 100 * n / lps for name, n in counts.items()}
            | {"ok": not counts["gomory_better"]}
        )
