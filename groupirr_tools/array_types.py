"""Names for the kinds of arrays that the mathematics passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Exact = NDArray[Any]  # machine words while they cannot overflow, else Python's integers
