"""Compiles the kernels by running small commands, so that no later run waits for them."""

import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..inputs.arrays import system_of
from ..parallel import chain_in_order
from ..runs.run import Run
from ..runs.state import State
from ..runs.turns import Turn
from ..systems.completion.method import Completion
from ..systems.question import HOM
from .paper import EXAMPLES
from .report import Measurement
from .timing import measure, tool

_LIFTED = "--ineq 'x1 + x2 + x3 <= 3'"
_AT = "examples/example17.lp --point x1=1,x2=1,x3=1"
_CUT = "girr-cut --time-limit 3600"
# Each kind of argument that a kernel meets has its own code, so these come in each width of mask.
_GROUPS = ["12", "2x6", "2x2x2x2"]
_GROUPS += [f"{group} --max-norm 2" for group in "70 130 300 600 2x36 3x60 2x150".split()]
# They run in a scratch folder that holds `examples`.
_COMMANDS = {
    "cuts from knapsack rows": [f"{_CUT} examples/projects.lp --families rows"],
    "cuts from mixed rows": [f"{_CUT} examples/projects.lp --families mixed,gomory"],
    "cuts from rows of integers": [f"{_CUT} examples/example15.lp --families rows"],
    "cuts from groups": [f"{_CUT} examples/example17.lp --families rows,tableau,pairs"],
    "lifting": [
        f"girr-enum 17 | girr-image {_AT} -o moves",
        f"girr-lift moves {_LIFTED} | girr-check - moves",
        f"girr-lift {_AT} {_LIFTED} --modulus 17",
    ],
    "augmenting": [f"girr-augment {_AT} --time-limit 3600"],
    "reformulating": ["girr-reform examples/example2.lp --modulus 4"],
    "congruences": [
        "girr-solve '3 3 1 = 2 mod 4' --method staircase -o s && girr-cat s && girr-check s",
        "girr-solve '75955 561914 861169 = 0 mod 1000003' --format text",
    ],
    "one equation": [
        f"girr-solve '{row} = 0' --method mask {ending}"
        for row in ("3 5 -7", "3 5 -700")
        for ending in ("--format text", "| girr-cat")
    ],
    "several equations": [
        "girr-solve '3 5 -7 2 -1 = 0' '1 -2 3 -4 5 = 0' --method completion | girr-check",
        f"girr-solve --graver '{' '.join(map(str, range(1, 16)))} = 0' --method completion -j 2",
    ],
    "large entries": ["girr-solve '3 5 -7 2 -1 300 = 0' '1 -2 3 -4 5 2 = 0' --method completion"],
    "resuming": [
        shlex.join([sys.executable, "-c", f"import {__name__} as k; k.resume_completion({entry})"])
        for entry in (11, 300)  # the second needs more than bytes
    ],
    "Markov and Gröbner bases": [
        "girr-markov --table 3x4x4 -j 2",  # a smaller job would stay on one thread
        "girr-groebner --table 3x3x3 | girr-check",
        "girr-groebner examples/markov/random-4x14.mat",
    ],
    "cones": ["girr-vertex --group 12 --rhs 5 | girr-cone"],
    "triangulation": [  # the second has a lattice whose basis must be shortened
        "echo 'amb_space 3 polytope 4 0 0 5 0 0 3 4 7' | girr-solve --method triangulation",
        "girr-solve '31 57 -79 -101 = 0' --method triangulation",
    ],
    "vertices": [
        "girr-vertex --group 12 --rhs 5 | girr-check",
        "girr-enum 12 | girr-inhom --rhs 5 | girr-vertex --format jsonl",
    ],
    "bounded systems": [
        "girr-solve examples/bounded/simplex-16.in --method lattice",
        "girr-solve examples/bounded/subset-sum-30.txt --upper 1 --method lattice",
        "girr-solve examples/bounded/lights-out-5x5.txt --upper 1 --method propagation",
    ],
    "two methods that both find vectors": ["girr-solve '3 5 7 11 13 = 900'"],
    "the paper's algorithm": ["girr-enum 12 --algorithm paper"],
    **{
        f"the group {group.split()[0]}": [
            f"girr-enum {group} -o g && girr-check g && girr-cat g",
            "girr-inhom g --rhs 1 | girr-check",
            "girr-inhom g | girr-cat",
            "girr-orbit g | girr-orbit --reduce | girr-cat --count",
        ]
        for group in _GROUPS
    },
}


def resume_completion(entry: int) -> None:
    """Go on from each checkpoint of a small run. No command stops within a step for certain."""
    matrix = [[3, 5, -7, 2, -1, entry], [1, -2, 3, -4, 5, 2]]
    system = system_of(matrix, None, None, None, None, None, False)

    def turns(folder: str) -> Iterator[Turn]:
        run = Run(state=State(Path(folder), 0))
        return run.watched(Completion(system, run).turns(HOM, False), None)

    with tempfile.TemporaryDirectory() as folder:
        for _ in turns(folder):
            with tempfile.TemporaryDirectory() as copy:
                list(turns(shutil.copytree(folder, copy, dirs_exist_ok=True)))


def kernels(jobs: int) -> Iterator[Measurement]:
    def compile_for(name: str) -> Iterator[Measurement]:
        command = " && ".join(_COMMANDS[name])
        # Only a whole word is a command: the path of this Python may hold "girr-" too.
        command = re.sub(r"(?<!\S)girr-(\w+)", lambda found: tool(found[1]), command)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "examples").symlink_to(EXAMPLES)
            timing = measure(f"({command}) > /dev/null", Path(folder))
            yield {"kernels": name, "seconds": timing.seconds}

    return chain_in_order(compile_for, _COMMANDS, jobs)
