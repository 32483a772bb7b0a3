"""Where our cuts were measured to pay inside a solver. Elsewhere they only get a short trial."""

import numpy as np

from ..cuts.row_kinds import RowKinds
from ..models.arrays import ModelArrays

TRIAL = 0.1  # seconds for our rounds at the root


def is_made_of_knapsacks(arrays: ModelArrays, kinds: RowKinds) -> bool:
    """Disjoint knapsack rows and GUBs, all on binaries, as in an assignment model."""
    knapsacks = ~kinds.unit & ~kinds.gub
    entries = arrays.rows.columns[knapsacks[arrays.row_of]]
    disjoint = np.bincount(entries, minlength=1).max() == 1
    return bool(kinds.on_binaries.all() and kinds.gub.any() and knapsacks.sum() > 1 and disjoint)
