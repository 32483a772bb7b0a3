"""Finite abelian groups, written as products of cyclic ones."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from ..errors import GirrError

MAX_ORDER = 4096
_FACTOR = re.compile(r"\(?(?:[cz]_?|z/)?(\d{1,18})z?\)?(?:\^([1-9]\d?))?")


@dataclass(frozen=True)
class Group:
    """Z_d1 x ... x Z_dm. An element is its index in mixed radix, last coordinate fastest."""

    moduli: tuple[int, ...]

    def __post_init__(self) -> None:
        if not self.moduli or min(self.moduli) < 2:
            raise GirrError(f"{self} is not a group here: every modulus must be at least 2")
        if len(self.moduli) > MAX_ORDER.bit_length() or self.order > MAX_ORDER:
            raise GirrError(
                f"group {self} is past the limit of order {MAX_ORDER}; "
                "girr-solve takes few columns with a large modulus"
            )

    def __str__(self) -> str:
        return "x".join(map(str, self.moduli))

    @property
    def order(self) -> int:
        return math.prod(self.moduli)

    @property
    def plain_cyclic(self) -> bool:
        """Written as one modulus; 4x3 is cyclic too, but orders its elements differently."""
        return len(self.moduli) == 1

    def index(self, coordinates: Iterable[int]) -> int:
        index = 0
        for value, modulus in zip(coordinates, self.moduli, strict=True):
            index = index * modulus + value % modulus
        return index

    def coordinates(self, index: int) -> tuple[int, ...]:
        values = []
        for modulus in reversed(self.moduli):
            index, value = divmod(index, modulus)
            values.append(value)
        return tuple(reversed(values))

    def negative(self, index: int) -> int:
        return self.index(-value for value in self.coordinates(index))

    def element(self, text: str | int) -> int:
        """Read an index, or coordinates such as `1:3`. In Z_n, any integer counts modulo n."""
        try:
            values = [int(part) for part in re.split("[:,]", str(text).strip("() "))]
        except ValueError:
            values = []
        if len(values) == len(self.moduli):
            return self.index(values)
        if len(values) == 1 and 0 <= values[0] < self.order:
            return values[0]
        raise GirrError(f"'{text}' is not an element of group {self}")

    def support(self, elements: Iterable[str | int]) -> tuple[int, ...]:
        """Read a set of columns. A number past the order is more likely a slip than a residue."""
        chosen = set()
        for text in elements:
            index = self.element(text)
            if index == 0 or (str(text).strip().isdigit() and int(text) >= self.order):
                raise GirrError(
                    f"support element {text} has no column in group {self}: "
                    f"the columns are 1 to {self.order - 1}"
                )
            chosen.add(index)
        return tuple(sorted(chosen))


def parse_groups(text: str | int) -> list[Group]:
    """Read `40`, a range `2..52`, or a product such as `2x4x8`, `C2xC4`, `Z8` or `2^5`."""
    spec = str(text).strip().lower()
    if match := re.fullmatch(r"(\d{1,18})\.\.(\d{1,18})", spec):
        first, last = (Group((int(end),)).order for end in match.groups())
        if first > last:
            raise GirrError(f"the range {text} is empty")
        return [Group((n,)) for n in range(first, last + 1)]
    factors = [_FACTOR.fullmatch(part.strip()) for part in re.split(r"[x*+\u00d7\u2295]", spec)]
    if all(factors):
        powers = (factor.groups("1") for factor in factors if factor)
        return [Group(tuple(int(d) for d, times in powers for _ in range(int(times))))]
    raise GirrError(f"'{text}' is not a group: write 40, a range 2..52, or a product 2x4x8")


def parse_group(text: str | int) -> Group:
    if ".." in str(text):
        raise GirrError(f"one group is needed here, not the range {text}")
    return parse_groups(text)[0]
