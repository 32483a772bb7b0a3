"""4ti2's rays, circuits and qsolve."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..inputs.fourti2 import ConeProject
from ..inputs.generators import described
from ..lattices.integers import dot, integers
from ..polyhedra.circuits import EITHER, circuits
from ..runs.run import Run
from .toric_programs import write_rows

_SUFFIXES = {"rays": "ray", "circuits": "cir", "qsolve": "qhom"}


def run_cone_program(
    program: str, project: ConeProject, run: Run, progress: Callable[[str], None] | None = None
) -> str:
    """Returns the file that it wrote beside PROJECT.qfree."""
    width, rows = project.width, project.rows("mat")
    signs, relations = project.signs_and_relations(program, len(rows))
    kinds = np.array(relations, np.int64)
    # A row of either sign is an equation with a further column, its slack.
    is_either, is_inequality = kinds == EITHER, abs(kinds) == 1
    slacks = np.zeros((len(rows), is_either.sum()), np.int64)
    slacks[is_either] = -np.eye(is_either.sum(), dtype=np.int64)
    matrix = np.hstack([integers(rows).reshape(len(rows), width), slacks])
    inequalities = matrix[is_inequality] * kinds[is_inequality, None]

    def describe(rows: Any, equations: Any) -> Any:
        return described(rows, equations, run, progress)

    signs += [EITHER] * slacks.shape[1]
    found, lines = circuits(matrix[~is_inequality], signs, describe, inequalities)
    if EITHER in signs:
        # Of x and -x, circuits lists the one that starts with a positive entry, and qsolve both.
        is_pair = (found[:, np.abs(signs) == 1] == 0).all(axis=1)
        is_pair &= (dot(found, inequalities.T) == 0).all(axis=1)
        first = found[np.arange(len(found)), (found != 0).argmax(axis=1)]
        found[is_pair & (first < 0)] *= -1
        if program == "qsolve":
            found = np.vstack([found, -found[is_pair]])
    write_rows(project, "qfree", lines[:, :width])
    return write_rows(project, _SUFFIXES[program], found[:, :width])
