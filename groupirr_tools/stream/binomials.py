"""Moves as binomials, such as `x1*x4^2 - x2*x3`, which Macaulay2 and Singular read."""

import re
from collections.abc import Iterable, Sequence
from typing import BinaryIO

from ..errors import GirrError
from .header import Section

_PARTS = ("markov", "groebner", "graver", "free")


def require_variables(names: Sequence[str]) -> None:
    for name in names:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
            raise GirrError(f"a binomial needs names such as x12, and '{name:.40}' is not one")


def _monomial(powers: Iterable[tuple[str, int]]) -> str:
    return "*".join([name if a == 1 else f"{name}^{a}" for name, a in powers]) or "1"


def _binomial(names: Sequence[str], vector: Sequence[int]) -> str:
    lead = _monomial([(name, a) for name, a in zip(names, vector, strict=True) if a > 0])
    tail = _monomial([(name, -a) for name, a in zip(names, vector, strict=True) if a < 0])
    return f"{lead} - {tail}\n"


def write_binomials(file: BinaryIO, sections: Iterable[Section]) -> None:
    """The part `free` is written too, since the others do not generate the lattice without it."""
    for header, batches in sections:
        if header.details.get("part") not in _PARTS:
            raise GirrError(
                "--format binomials shows Markov, Gröbner and Graver bases, "
                f"but the stream holds {header}"
            )
        require_variables(header.columns)
        for rows in batches:
            vectors = rows if isinstance(rows, list) else rows.tolist()
            file.write("".join(_binomial(header.columns, vector) for vector in vectors).encode())
