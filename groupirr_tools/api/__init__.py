"""The Python API. Its functions import what they need, so that none waits for another's modules."""

from .cones import cone_hilbert_basis, facets, rays
from .models import Augmentation, Cuts, Lifting, add_separator, augment, cuts, lift
from .moves import groebner_basis, markov_basis
from .questions import best_solution, count_solutions, find_solution, sample_solutions
from .sequences import count, read, representatives, solutions, vertices
from .systems import Parts, graver_basis, hilbert_basis, solve

__all__ = [
    "Augmentation",
    "Cuts",
    "Lifting",
    "Parts",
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
