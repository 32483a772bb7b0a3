"""Which streams hold all that a corner polyhedron needs, and the streams of its vertices."""

from typing import Any

from ..errors import GirrError, StreamError
from ..groups.group import Group
from ..stream.export import vectors
from ..stream.header import INHOMOGENEOUS, LINEAR, SYSTEM, VERTICES, Header, Section
from ..systems.congruence.reduction import MAX_ROWS, CongruenceSystem
from .vertices import filtered


def _system_of(details: dict[str, Any]) -> CongruenceSystem:
    try:
        return CongruenceSystem(details["matrix"], details["rhs"], details["moduli"])
    except (KeyError, TypeError):
        raise StreamError("damaged stream: the header does not state its system") from None


def _require_all(header: Header, *harmless: str) -> None:
    if lacking := sorted(header.scope.keys() - {*harmless, "plan"}):
        raise GirrError(
            f"the input may lack solutions, since its scope has {lacking[0]} "
            f"{header.scope[lacking[0]]}; vertices need them all"
        )


def vertices_of(section: Section) -> Section | None:
    """None for the parts of girr-solve's output that hold steps."""
    header = section.header
    if header.kind == LINEAR or (header.kind == SYSTEM and header.details.get("upper")):
        raise GirrError(
            "a corner polyhedron has only congruences, over x >= 0 with no upper bound; "
            f"the limits are {MAX_ROWS} of them, and moduli below 2^63"
        )
    if header.kind == SYSTEM:
        if header.details.get("part") != "inhom":
            return None
        _require_all(header)
        details = {key: header.details.get(key) for key in ("matrix", "rhs", "moduli")}
        ours = Header(VERTICES, columns=header.columns, details=details)
    else:
        group: Group = header.solution_group(INHOMOGENEOUS)
        if len(sides := header.scope.get("rhs", [])) != 1 or header.representatives:
            raise GirrError(
                "vertices need the solutions for one right-hand side: use girr-inhom --rhs"
            )
        _require_all(header, "rhs", "support")
        ours = Header.of_vertices(group, sides[0])
        if "support" in header.scope:
            ours = ours.within(partial=f"on the elements {header.scope['support']}")
    found = filtered(_system_of(ours.details), vectors(section))
    if isinstance(found, list) and any(rows.dtype == object for rows in found):
        ours = ours._replace(details=ours.details | {"wide": True})
    return Section(ours, found)
