"""What a stream holds. docs/format.md is the specification."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import GirrError, StreamError

if TYPE_CHECKING:
    from ..groups.group import Group

VERSION = 4
HOMOGENEOUS, INHOMOGENEOUS = "homogeneous", "inhomogeneous"
MOVES, SYSTEM, LIFTINGS, CUTS = "moves", "system", "liftings", "cuts"
LINEAR, VERTICES, POLYHEDRON = "linear", "vertices", "polyhedron"
SOLUTIONS = (HOMOGENEOUS, INHOMOGENEOUS)
RECORD_TYPE = {
    HOMOGENEOUS: "lists",
    INHOMOGENEOUS: "lists",
    MOVES: "rows",
    SYSTEM: "rows",
    LINEAR: "rows",
    VERTICES: "rows",
    POLYHEDRON: "rows",
    LIFTINGS: "result",
    CUTS: "result",
}
_DESCRIPTION = {
    HOMOGENEOUS: "homogeneous solutions",
    INHOMOGENEOUS: "inhomogeneous solutions",
    MOVES: "vectors z from girr-image",
    SYSTEM: "solutions of a congruence system",
    LINEAR: "solutions of a linear system",
    VERTICES: "vertices of a corner polyhedron",
    POLYHEDRON: "vectors of a polyhedron",
    LIFTINGS: "lifting results",
    CUTS: "cuts",
}


def _integers(value: Any, low: int, high: int) -> bool:
    return isinstance(value, list) and all(type(v) is int and low <= v < high for v in value)


class Header(NamedTuple):
    """A stream holds everything of its kind that its scope allows, unless that says `partial`."""

    kind: str
    group: "Group | None" = None
    representatives: bool = False
    scope: dict[str, Any] = {}  # noqa: RUF012 (never changed in place)
    columns: tuple[str, ...] = ()
    details: dict[str, Any] = {}  # noqa: RUF012 (never changed in place)

    def __str__(self) -> str:
        text = ("representatives of " if self.representatives else "") + _DESCRIPTION[self.kind]
        if self.kind in (SYSTEM, LINEAR, POLYHEDRON):
            text = f"{self.details.get('part')} {text}"
        if group := self.group or self.details.get("group"):
            text = f"group {group}: {text}"
        limits = ", ".join(f"{key} {value}" for key, value in self.scope.items())
        return f"{text} ({limits})" if limits else text

    @property
    def width(self) -> int:
        """The length of a vector."""
        return len(self.columns) or (self.group.order - 1 if self.group else 0)

    def matrix(self) -> Any:
        """The coefficients of each constraint. A large system states only its nonzero terms."""
        if "terms" not in self.details:
            return self.details["matrix"]
        rows = [[0] * self.width for _ in self.details["terms"]]
        for row, terms in zip(rows, self.details["terms"], strict=True):
            for j, a in terms:
                row[range(self.width)[j]] = a
        return rows

    @property
    def row_length(self) -> int:
        """A vertex is followed by its costs."""
        return self.width * (2 if self.kind == VERTICES else 1)

    @classmethod
    def of_vertices(cls, group: "Group", rhs: int) -> "Header":
        """With a column for each nonzero element."""
        columns = [group.coordinates(g) for g in range(1, group.order)]
        details = {
            "group": str(group),
            "element": rhs,
            "matrix": [list(row) for row in zip(*columns, strict=True)],
            "rhs": list(group.coordinates(rhs)),
            "moduli": list(group.moduli),
        }
        return cls(VERTICES, columns=tuple(f"x{g}" for g in range(1, group.order)), details=details)

    @property
    def version(self) -> int:
        """The oldest format that holds this stream, so that older releases read what they can."""
        if self.kind == POLYHEDRON:
            return 4
        if self.details.get("wide") or self.kind == VERTICES:
            return 3
        return 2 if self.kind == LINEAR or "proofs" in self.details else 1

    def within(self, **limits: Any) -> "Header":
        scope = {k: v for k, v in sorted((self.scope | limits).items()) if v is not None}
        return self._replace(scope=scope)

    def require(self, *kinds: str) -> None:
        if self.kind not in kinds:
            wanted = " or ".join(_DESCRIPTION[kind] for kind in kinds)
            held = _DESCRIPTION[self.kind]
            raise GirrError(f"wrong kind of stream: it holds {held}, not {wanted}")

    def solution_group(self, *kinds: str) -> "Group":
        self.require(*(kinds or SOLUTIONS))
        assert self.group is not None
        return self.group

    def to_record(self) -> dict[str, Any]:
        record: dict[str, Any] = {"girr": self.version, "type": "header", "kind": self.kind}
        if self.group:
            record |= {"group": list(self.group.moduli), "representatives": self.representatives}
        record["scope"] = self.scope
        optional = {"columns": list(self.columns), "details": self.details}
        return record | {key: value for key, value in optional.items() if value}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Header":
        kind, scope, group = record.get("kind"), record.get("scope"), None
        columns, details = record.get("columns", []), record.get("details", {})
        representatives = record.get("representatives", False)
        if not isinstance(kind, str) or kind not in RECORD_TYPE:
            raise StreamError(f"unknown kind of stream {kind!r:.40}")
        if kind in SOLUTIONS:
            from ..groups.group import Group

            if not _integers(record.get("group"), 2, 1 << 63):
                raise StreamError("damaged stream: the header names no group")
            group = Group(tuple(record["group"][:64]))
        if not (
            isinstance(scope, dict)
            and _sound_scope(scope, group.order if group else 0)
            and isinstance(details, dict)
            and isinstance(representatives, bool)
            and isinstance(columns, list)
            and all(isinstance(name, str) for name in columns)
            and bool(columns) == (RECORD_TYPE[kind] == "rows")
        ):
            raise StreamError("damaged stream: the header is malformed")
        return cls(kind, group, representatives, scope, tuple(columns), details)


def _sound_scope(scope: dict[str, Any], order: int) -> bool:
    shard = scope.get("shard", [0, 1])
    return (
        _integers([scope.get("min_norm", 0), scope.get("max_norm", 0)], 0, 1 << 63)
        and _integers(scope.get("support", []), 1, order)
        and _integers(scope.get("rhs", []), 1, order)
        and _integers(shard, 0, 1 << 32)
        and len(shard) == 2
        and shard[0] < shard[1]
    )


class Section(NamedTuple):
    """One stream of a file: its header, and its batches, to be read once and in turn.

    A batch is `Lists`, an integer matrix (an array, or a list of rows) or a result's dictionary, as
    the kind says.
    """

    header: Header
    batches: Iterable[Any]


def batch_size(batch: Any) -> int:
    if isinstance(batch, dict):
        return 1
    return int(batch.size) if hasattr(batch, "norms") else len(batch)
