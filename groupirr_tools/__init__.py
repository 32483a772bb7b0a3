"""Irreducible solutions of group equations, and their use in integer programming.

The names in `__all__` are the public API. Submodules may change in any release.
"""

import importlib

# The subpackage has the name of a public function. Loaded first, it cannot replace that later.
importlib.import_module(".cuts", __name__)

from .api import (
    Augmentation,
    Cuts,
    Lifting,
    add_separator,
    augment,
    count,
    cuts,
    lift,
    read,
    representatives,
    solutions,
    solve,
)
from .errors import GirrError, NewerFormatError, StreamError

__version__ = "0.1.0"
__all__ = [
    "Augmentation",
    "Cuts",
    "GirrError",
    "Lifting",
    "NewerFormatError",
    "StreamError",
    "add_separator",
    "augment",
    "count",
    "cuts",
    "lift",
    "read",
    "representatives",
    "solutions",
    "solve",
]
