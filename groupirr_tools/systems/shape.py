"""The facts about a system by which its methods are chosen. Each is worked out on first use."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from ..errors import TooLarge
from ..inputs.homogenised import Homogenised
from ..inputs.system import System
from ..lattices.smith import element_order
from .congruence.reduction import CongruenceSystem, GroupEquation

if TYPE_CHECKING:
    from .equation.search import Size

_QUICK_MASK_BYTES = 1 << 26
_QUICK_STAIRCASE = 2_000_000  # steps
_WIDE_STEP = 4
_FEW_DIMENSIONS = 6


class Shape:
    def __init__(self, system: System) -> None:
        self.system = system
        self.group = system if isinstance(system, GroupEquation) else None
        self.congruences = None if self.group else CongruenceSystem.of(system)
        self.order = math.prod(self.group.moduli) if self.group else 0
        self.is_boxed = all(u.lower is not None and u.upper is not None for u in system.unknowns)

    @property
    def has_many_facets(self) -> bool:
        """Completion takes a step for each, and its vectors on the way can be very many."""
        inequalities = sum(c.sense != "=" for c in self.system.constraints)
        return self.system.generators is not None or inequalities > 2 * self.system.width

    @property
    def has_few_dimensions(self) -> bool:
        equations = sum(c.sense == "=" and not c.modulus for c in self.system.constraints)
        return self.system.width - equations <= _FEW_DIMENSIONS

    @property
    def suits_group_masks(self) -> bool:
        """They win on many columns in a small group, unless bounds prune the staircase."""
        if not self.group or self.system.width <= 12:
            return False
        cycles = (element_order(g, self.group.moduli) for g in self.group.elements)
        bounded = sum(most < cycle for most, cycle in zip(self.group.upper, cycles, strict=True))
        return self.order <= (32 if bounded > 1 else 256)

    @property
    def has_long_staircase(self) -> bool:
        """Its steps are about the vectors y >= 0 whose product of all y + 1 is below the order."""
        if not self.group:
            return False
        walked = min(self.system.width, 24) - 2
        steps = self.order * math.log(self.order) ** walked / math.factorial(min(walked, 8))
        return steps > _QUICK_STAIRCASE

    @cached_property
    def sum_masks(self) -> "Size | None":
        """The size of the masks of subset sums, if the search for one equation takes the system."""
        system = self.system
        if system.lattice is not None or sum(not c.modulus for c in system.constraints) > 1:
            return None
        from .equation.search import MAX_MASK_BYTES, Size

        size = Size.of(Homogenised.of(system))
        return size if size and size.mask_bytes <= MAX_MASK_BYTES else None

    @property
    def has_quick_sum_masks(self) -> bool:
        return self.sum_masks is not None and self.sum_masks.mask_bytes <= _QUICK_MASK_BYTES

    @cached_property
    def looks_bounded(self) -> bool:
        """Every unknown has two bounds, which are given or follow from single rows."""
        if self.is_boxed or self.system.homogeneous:
            return self.is_boxed
        polytope = self.system.polytope()
        return None not in polytope.least + polytope.most

    @property
    def has_wide_steps(self) -> bool:
        """Then an enumeration must list many steps to find the few minimal ones."""
        if max(abs(step or 0) for u in self.system.unknowns for step in u.reach) < _WIDE_STEP:
            return False
        steps = self.system.polytope(of_steps=True)
        return any(end is None or abs(end) >= _WIDE_STEP for end in steps.least + steps.most)

    @property
    def is_bounded_by_lp(self) -> bool:
        from .bounded.frame import Frame
        from .bounded.slices import SliceTree

        if self.system.homogeneous:
            return False
        try:
            polytope = self.system.polytope()
            if polytope.is_empty or (frame := Frame(polytope)).is_empty:
                return False  # the steps may still be endless
            if len(frame.basis):
                SliceTree(frame)
        except TooLarge:
            return False
        return True
