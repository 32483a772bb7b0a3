"""Numbers, names and linear expressions, as LP files and command lines spell them."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction

from .errors import GirrError

MAX_EXACT = 1 << 53  # HiGHS computes in doubles
INFINITY = 10**20  # solvers write 1e20 or 1e30 for no bound

DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_PLAIN = r"[^\s+\-*^<>=:\[\]\\\u2264\u2265]"
NAME = rf"(?![0-9./]){_PLAIN}++(?:\[[^\]\s\\]*+\]{_PLAIN}*+)*+"
_NUMBER = re.compile(
    r"[+-]?(?:[0-9]+/0*[1-9][0-9]*|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?0*[0-9]{1,3})?)"
)
_PORTABLE = re.compile(r"(?![0-9.;]|inf|nan)[a-z0-9!\"#$%&(),.;?@_'{}~]{1,200}", re.I)
KEYWORDS = {
    "minimise": r"min(?:imi[sz]e|imum)?",
    "maximise": r"max(?:imi[sz]e|imum)?",
    "rows": r"subject(?:\s*to)?|such(?:\s*that)?|st\.?|s\.t\.?",
    "lazy": r"lazy\s+constraints(?:\s+[1-3]\s*$)?|delayed\s+rows",
    "cuts": r"user\s+cuts|model\s+cuts",
    "bounds": r"bounds?",
    "unsupported": r"semi(?:s|[- ]continuous|[- ]integers?)?|s\.[ci]\.|sos|partial\s+integers?"
    r"|p\.i\.|general\s+constraints|gencons|pwlobj",
    "integers": r"gen(?:s|erals?)?|int(?:s|egers?)?",
    "binaries": r"bin(?:s|ary|aries)?",
    "end": r"end",
}
_RESERVED = re.compile("|".join([*KEYWORDS.values(), "free", "subject", "such"]), re.I)


def number(text: str) -> Fraction:
    """A decimal or a fraction, exactly."""
    plain = text.strip().lower().replace("d", "e")  # Fortran writes 1D3
    if len(plain) > 4000 or not _NUMBER.fullmatch(plain):
        raise GirrError(f"'{text:.40}' is not a number")
    return Fraction(int(plain)) if plain.isdigit() else Fraction(plain)


def coefficient(text: str) -> Fraction:
    value = number(text)
    if abs(value) > MAX_EXACT:
        raise GirrError(f"{text:.40} is too large to be exact: the limit is 2^53")
    return value


def bound(text: str, side: int) -> Fraction | None:
    """A lower (`side` -1) or upper (+1) bound, None for an infinite one."""
    if text.lower().lstrip("+-") not in ("inf", "infinity") and abs(number(text)) < INFINITY:
        return coefficient(text)
    if side != (-1 if text.startswith("-") else 1):
        raise GirrError(f"nothing satisfies the bound {text}")
    return None


def lp_spelling(name: str) -> str:
    """The name itself if an LP file can hold it, and else a similar one that all solvers read."""
    if re.fullmatch(NAME, name):
        return name
    plain = re.sub(r"[^A-Za-z0-9#(),._]", "_", name.replace("[", "(").replace("]", ")"))[:190]
    return plain if _PORTABLE.fullmatch(plain) and not _RESERVED.fullmatch(plain) else f"_{plain}"


def expression(
    terms: Mapping[str, Fraction], spell: Callable[[Fraction], str], wrap: bool = False
) -> str:
    """The terms that are not zero, such as `x1 - 2 x3`."""
    parts = [
        f"{'-' if value < 0 else '+'} {'' if abs(value) == 1 else spell(abs(value)) + ' '}{name}"
        for name, value in terms.items()
        if value
    ] or [f"0 {next(iter(terms), '')}".strip()]
    step = 8 if wrap else len(parts)
    lines = (" ".join(parts[first : first + step]) for first in range(0, len(parts), step))
    return "\n   ".join(lines).removeprefix("+ ")
