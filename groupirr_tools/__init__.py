"""Irreducible solutions of group equations, and their use in integer programming.

The names in `__all__` are the public API. Submodules may change in any release.
"""

from .api import Lifting, count, lift, read, representatives, solutions, solve
from .errors import GirrError, NewerFormatError, StreamError

__version__ = "0.1.0"
__all__ = [
    "GirrError",
    "Lifting",
    "NewerFormatError",
    "StreamError",
    "count",
    "lift",
    "read",
    "representatives",
    "solutions",
    "solve",
]
