"""Refuses a computation that outgrows machine words."""

import numpy as np

from ..array_types import Exact, Integers
from ..errors import PastMachineWords, TooLarge

LARGEST = 1 << 60


def past_machine_words() -> TooLarge:
    return PastMachineWords("the search meets integers above 2^60, which only a small one may")


def as_words(values: Exact) -> Integers:
    if np.abs(values).max(initial=0) >= LARGEST:
        raise past_machine_words()
    return values.astype(np.int64)
