"""The Python API. Its functions import what they need, so that none waits for another's modules."""

from .models import Augmentation, Cuts, Lifting, add_separator, augment, cuts, lift
from .moves import groebner_basis, markov_basis
from .sequences import count, read, representatives, solutions, vertices
from .systems import Parts, solve

__all__ = [
    "Augmentation",
    "Cuts",
    "Lifting",
    "Parts",
    "add_separator",
    "augment",
    "count",
    "cuts",
    "groebner_basis",
    "lift",
    "markov_basis",
    "read",
    "representatives",
    "solutions",
    "solve",
    "vertices",
]
