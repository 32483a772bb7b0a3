"""One solution, the best, and how many: girr-solve beside HiGHS and CP-SAT, on one thread.

Each is a whole process with the same time limit, and is timed on its second run. The peers read a
prepared JSON file, whereas we parse the input. Every point is checked exactly.
"""

import json
import shlex
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from ..errors import GirrError
from ..inputs.sources import read_statement
from ..inputs.system import System
from .contest import OURS
from .paper import EXAMPLES
from .report import Measurement, read_rows
from .timing import CommandFailed, measure, tool

_FOLDER = EXAMPLES / "questions"


class _Case(NamedTuple):
    """The list's objectives are whole, and are minimised."""

    arguments: list[str]
    question: str
    system: System
    costs: list[int]


def _case(entry: Measurement) -> _Case:
    path, options = _FOLDER / entry["input"], entry.get("options", "").split()
    goal = [f"minimize {options[1]}"] if "--minimize" in options else []
    statement = read_statement([path, *goal], takes_objective=True)
    upper = [int(options[1])] * len(statement.unknowns) if "--upper" in options else None
    objective = statement.model_objective if "--best" in options else statement.objective
    costs = list(map(int, objective[0])) if objective else []
    return _Case([str(path), *options], entry["question"], statement.system(upper=upper), costs)


def _commands(case: _Case, folder: Path) -> dict[str, str | None]:
    """Each prints a count, or a point, or nothing if there is no solution."""
    system, counting = case.system, case.question == "count"
    rows = [(list(c.terms.items()), c.sense, c.rhs, c.modulus) for c in system.constraints]
    bounds = [(unknown.lower, unknown.upper) for unknown in system.unknowns]
    (folder / "highs.json").write_text(json.dumps([bounds, rows, case.costs]))
    # CP-SAT needs finite bounds. Where none is implied, it gets the widest that cannot overflow.
    sizes = [sum(map(abs, c.terms.values())) for c in system.constraints]
    far, polytope = (1 << 61) // max(*sizes, sum(case.costs), system.width), system.polytope()
    finite = [
        (-far if low is None else low, far if high is None else high)
        for low, high in zip(polytope.least, polytope.most, strict=True)
    ]
    finite = [(0, far)] * system.width if polytope.is_empty else finite
    (folder / "cp_sat.json").write_text(json.dumps([finite, rows, case.costs, counting]))

    def peer(name: str, data: str) -> str:
        return shlex.join([sys.executable, "-P", str(Path(__file__).with_name(name)), data])

    asked = "--count" if counting else "--limit 1 --format text"
    ours = f"{tool('solve')} {shlex.join(case.arguments)} {asked} --only inhom -j 1; [ $? -le 1 ]"
    commands = {OURS: ours, "HiGHS": None if counting else peer("highs_mip.py", "highs.json")}
    if find_spec("ortools"):
        commands["CP-SAT"] = peer("cp_sat.py", "cp_sat.json")
    return commands


def _answer(case: _Case, output: str) -> str:
    words = output.replace("inhom", "").split()
    if case.question == "count" or not words:
        return words[0] if words else "none"
    point = list(map(int, words))
    values = [(c.low, c.level(point), c.high) for c in case.system.constraints]
    values += [(u.lower, x, u.upper) for u, x in zip(case.system.unknowns, point, strict=True)]
    if any((low is not None and x < low) or (up is not None and x > up) for low, x, up in values):
        return "a false point"
    if case.question == "one":
        return "exists"
    return str(sum(a * x for a, x in zip(case.costs, point, strict=True)))


def _measured(case: _Case, command: str | None, folder: Path, seconds: float) -> Measurement:
    if command is None:
        return {"note": "does not count"}
    try:
        measure(command, folder, seconds)
        timing = measure(command, folder, seconds)
    except TimeoutError:
        return {"note": f"over {seconds:g} s"}
    except CommandFailed as error:
        return {"note": f"failed: {error}"}
    return {"seconds": timing.seconds, "answer": _answer(case, timing.output)}


def questions(problems: list[str] | None, time_limit: float) -> Iterator[Measurement]:
    """`right` compares with the known answer. Only a fault of ours makes `ok` false."""
    entries = [(row["input"].partition(".")[0], row) for row in read_rows(_FOLDER / "list.tsv")]
    if strangers := set(problems or ()) - {name for name, _ in entries}:
        raise GirrError(f"there is no problem named '{min(strangers):.40}'")
    for name, entry in entries:
        if problems and name not in problems:
            continue
        case = _case(entry)
        with tempfile.TemporaryDirectory() as folder:
            commands = _commands(case, Path(folder)).items()
            rows = {peer: _measured(case, run, Path(folder), time_limit) for peer, run in commands}
        for peer, row in rows.items():
            if "answer" in row:
                row["right"] = row["answer"] == entry["answer"]
            if peer == OURS:
                row["ok"] = row.get("right", False)
            elif row.get("right") and "seconds" in rows[OURS]:
                row["times_ours"] = row["seconds"] / rows[OURS]["seconds"]
            yield {"problem": name, "question": case.question, "peer": peer} | row
