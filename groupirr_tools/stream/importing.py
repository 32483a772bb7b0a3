"""Reads vectors from text and 4ti2 matrices."""

import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from ..errors import GirrError
from ..files import display_name, open_input, text_lines
from ..groups.group import Group
from ..groups.packing import pack
from ..groups.sequences import Lists, Sequences
from .header import HOMOGENEOUS, INHOMOGENEOUS, Header, Section

_Line = tuple[str, list[int]]  # where it stands, and its numbers
_SEPARATORS = str.maketrans(',;"[]()', "       ")


def _numbers(lines: Iterable[str], name: str) -> Iterator[_Line]:
    for number, line in enumerate(lines, 1):
        words = line.partition("#")[0].translate(_SEPARATORS).split()
        if not words:
            continue
        place, digits = f"{name}, line {number}", "".join(words)
        if not (digits.isascii() and digits.isdigit() and max(map(len, words)) < 19):
            for word in words:
                if not re.fullmatch(r"\+?[0-9]{1,18}(\.0*)?", word):
                    raise GirrError(f"{place}: '{word:.30}' is not a multiplicity (0, 1, 2, ...)")
            words = [word.partition(".")[0] for word in words]
        yield place, list(map(int, words))


def _vectors(names: Iterable[str | Path], form: str, order: int) -> Iterator[_Line]:
    for name in names:
        shown, count, promised = display_name(name), 0, None
        with open_input(name, "vectors") as file:
            for place, values in _numbers(text_lines(file, shown), shown):
                if form == "4ti2" and promised is None:
                    if len(values) != 2 or values[1] != order - 1:
                        raise GirrError(f"{place}: expected the matrix size, 'ROWS {order - 1}'")
                    promised = values[0]
                    continue
                if len(values) != order - 1:
                    raise GirrError(f"{place}: {len(values)} entries, but a vector has {order - 1}")
                if not 0 < sum(values) <= order:
                    raise GirrError(f"{place}: an irreducible vector has a norm from 1 to {order}")
                count += 1
                yield place, values
        if promised is None and not count:
            raise GirrError(f"{shown}: the input is empty")
        if promised not in (None, count):
            raise GirrError(f"{shown}: the matrix has {count} rows, but its size says {promised}")


def import_vectors(
    names: Iterable[str | Path], form: str, group: Group, representatives: bool
) -> Section:
    """Nothing says that such a list is complete, so its scope is partial."""
    order = group.order
    coordinates = np.array([group.coordinates(g) for g in range(1, order)])

    def zero_sum(rows: list[list[int]]) -> list[bool]:
        return list(~(np.array(rows) @ coordinates % group.moduli).any(axis=1))

    lines = _vectors(names, form, order)
    first = list(itertools.islice(lines, 1))
    homogeneous = not first or zero_sum([first[0][1]])[0]

    def batches() -> Iterator[Lists]:
        rest = itertools.chain(first, lines)
        while chunk := list(itertools.islice(rest, max(1, (1 << 19) // order))):
            rows = [values for _, values in chunk]
            for (place, _), zero in zip(chunk, zero_sum(rows), strict=True):
                if zero != homogeneous:
                    raise GirrError(f"{place}: homogeneous and inhomogeneous vectors are mixed")
            yield pack(Sequences.of_vectors(np.array(rows)), order)

    kind = HOMOGENEOUS if homogeneous else INHOMOGENEOUS
    return Section(Header(kind, group, representatives, {"partial": "read from text"}), batches())
