"""A small group and a right-hand side, as the kernels take them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..array_types import Integers
from ..groups.chain import addition_table
from ..groups.group import Group


class Tables(NamedTuple):
    add: NDArray[np.uint16]
    negative: Integers
    target: int

    @classmethod
    def of(cls, group: Group, target: int) -> "Tables":
        add = addition_table(group)
        return cls(add, add.argmin(axis=1), target)
