"""The automorphism group of any group, behind one interface."""

import functools
from collections.abc import Iterator
from typing import Protocol

from .automorphisms import automorphisms
from .group import Group
from .sequences import Lists, Sequences
from .units import Units


class Symmetry(Protocol):
    def canonical(self, batch: Sequences) -> Sequences:
        """Each list's representative, sorted."""

    def orbits(self, representatives: Lists) -> Iterator[Lists]:
        """Every member of each orbit, once."""


@functools.lru_cache(maxsize=1)
def symmetry(group: Group) -> Symmetry:
    return Units(group.order) if group.plain_cyclic else automorphisms(group)
