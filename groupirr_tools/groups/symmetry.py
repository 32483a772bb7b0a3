"""The automorphism group of any group, behind one interface."""

import functools
from collections.abc import Iterator
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .automorphisms import automorphisms
from .group import Group
from .packing import relabelled
from .sequences import Lists, Sequences
from .units import Units


class Symmetry(Protocol):
    def canonical(self, batch: Sequences) -> Sequences:
        """Each list's representative, sorted."""

    @property
    def listed(self) -> NDArray[np.uint16] | None:
        """Each automorphism as a row of images, unless they are too many."""

    def split(self, batch: Sequences) -> tuple[Lists, Iterator[Lists]]:
        """The lists whose orbit is their image under each of `listed`; and the others' orbits."""


@functools.lru_cache(maxsize=1)
def symmetry(group: Group) -> Symmetry:
    return Units(group.order) if group.plain_cyclic else automorphisms(group)


def orbits(group: Group, batch: Sequences) -> Iterator[Lists]:
    """Every member of each list's orbit, once."""
    free, others = symmetry(group).split(batch)
    if free.size and (maps := symmetry(group).listed) is not None:
        yield from relabelled(free, maps)
    yield from others
