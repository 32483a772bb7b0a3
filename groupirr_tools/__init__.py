"""Irreducible solutions of group equations, and their use in integer programming.

The names in `__all__` are the public API. Submodules may change in any release.
"""

from . import cuts
from .errors import GirrError, NewerFormatError, StreamError, Unbounded

# The subpackage has the name of a public function. Once it is loaded, it cannot take that name
# back.
del cuts

TYPE_CHECKING = False  # importing typing would take longer than all the rest
if TYPE_CHECKING:
    from .api import (  # type: ignore[no-redef]
        Augmentation,
        Cuts,
        Lifting,
        add_separator,
        augment,
        best_solution,
        cone_hilbert_basis,
        count,
        count_solutions,
        cuts,
        facets,
        find_solution,
        graver_basis,
        groebner_basis,
        hilbert_basis,
        lift,
        markov_basis,
        rays,
        read,
        representatives,
        sample_solutions,
        solutions,
        solve,
        vertices,
    )

__version__ = "0.4.0"
__all__ = [
    "Augmentation",
    "Cuts",
    "GirrError",
    "Lifting",
    "NewerFormatError",
    "StreamError",
    "Unbounded",
    "add_separator",
    "augment",
    "best_solution",
    "cone_hilbert_basis",
    "count",
    "count_solutions",
    "cuts",
    "facets",
    "find_solution",
    "graver_basis",
    "groebner_basis",
    "hilbert_basis",
    "lift",
    "markov_basis",
    "rays",
    "read",
    "representatives",
    "sample_solutions",
    "solutions",
    "solve",
    "vertices",
]


def __getattr__(name: str) -> object:
    """The commands do not use the API, so it is imported on first use."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
