"""Replaces the names that some solver misreads. A comment records each original."""

import re
from collections.abc import Callable

from ..model import Model, Namespace

_MAX_LENGTH = 100  # Cbc's limit in LP files
_STEM = 80  # leaves room for a prefix and a suffix

_LP_NAME = re.compile(
    r"(?![0-9.;]|e[0-9]|inf|nan)[a-z0-9!\"#$%&(),.;?@_'{}~]+(?<![,;])", re.I | re.ASCII
)
_LP_KEYWORD = re.compile(
    r"(?:min|max)(?:imi[sz]e|imum)?|subject|such|st\.?|s\.t\.?|bounds?|free|end"
    r"|gen(?:erals?)?|int(?:eger)?s?|bin(?:ary|aries)?|semis?|sos[12]?|lazy|user",
    re.I,
)
_MPS_NAME = re.compile(r"(?![*$']|[+-]$)[!-~]+")
# The words that start a line of their own even when others follow, and those that we write.
_MPS_KEYWORD = re.compile(
    r"name|objsense|objname|qsection|qcmatrix|csection|marker|rhs|rng|bnd|ranges|bounds", re.I
)


def _fits_lp(name: str) -> bool:
    well_formed = len(name) <= _MAX_LENGTH and _LP_NAME.fullmatch(name)
    return bool(well_formed) and not _LP_KEYWORD.fullmatch(name)


def _plain(name: str) -> str:
    """A similar name that both formats hold."""
    plain = name[:_STEM].replace("[", "(").replace("]", ")")
    plain = re.sub(r"[^A-Za-z0-9#(),._]|,$", "_", plain)
    return plain if _fits_lp(plain) and not _MPS_KEYWORD.fullmatch(plain) else f"_{plain}"


def lp_name(name: str) -> str:
    return name if _fits_lp(name) else _plain(name)


def mps_name(name: str) -> str:
    fits = len(name) <= _MAX_LENGTH and _MPS_NAME.fullmatch(name)
    return name if fits and not _MPS_KEYWORD.fullmatch(name) else _plain(name)


class Names:
    """The names in a file, and the comments from which our reader restores the model's."""

    def __init__(self, model: Model, spell: Callable[[str], str]) -> None:
        self._spell = spell
        self.comments: list[str] = []
        self.variables = self._rename("variable", model.names)
        self.rows = self._rename("row", [row.name for row in model.rows])
        self.objective = Namespace(self.rows).unused("obj")

    def _rename(self, what: str, originals: list[str]) -> list[str]:
        namespace, kept, names = Namespace(originals), set[str](), []
        for original in originals:
            name = self._spell(original)
            if name == original and name not in kept:
                kept.add(name)
            else:
                name = namespace.unused(_plain(original))
                one_line = " ".join(original.splitlines())
                self.comments.append(f"girr {what} {name} is {one_line}")
            names.append(name)
        return names
