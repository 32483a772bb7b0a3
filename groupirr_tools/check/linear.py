"""Checks one part of the solutions of a system, of the kind `linear` or `system`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..stream.header import SYSTEM, Section
from .bases import check_basis, check_normal_forms
from .completion import MAX_POINTS, minimal_among, minimal_points
from .distances import StatedSystem
from .lattices import Condition, Vector, hermite
from .ledger import Ledger
from .subset_sums import IRREDUCIBLE, REDUCIBLE, UNDECIDED, SubsetSums
from .vectors import first_reducible
from .verdict import Verdict, Wrong

# Up to this product of the moduli, `system` streams are tested for irreducibility at any cost.
_TABLE_ORDER = 1 << 26
_MAX_HELD_ENTRIES = 1 << 22


def _require_irreducible(reducible: NDArray[np.bool_]) -> None:
    """`reducible` has a mark for each vector of the whole stream."""
    if reducible.any():
        raise Wrong(f"vector {reducible.argmax() + 1} is reducible")


def _up_to_sign(points: NDArray[Any]) -> NDArray[Any]:
    leading = points[np.arange(len(points)), (points != 0).argmax(axis=1)]
    return np.where((leading < 0)[:, None], -points, points)


def _check_free(section: Section, system: StatedSystem, checked: list[str]) -> Verdict:
    wanted, ledger = system.free_basis(), Ledger(system.width, duplicates=False)
    listed: list[Vector] = []
    for batch in section.batches:
        points, faults = system.measure(batch)
        faults["is not a free direction"] = (points != 0).any(axis=1)
        ledger.refute(faults)
        ledger.add(batch)
        listed += batch.tolist()
        if len(listed) > len(wanted):
            raise Wrong(f"the vectors are dependent: the free lattice has rank {len(wanted)}")
    generates = hermite(listed) == wanted
    if not generates and not section.header.scope:
        raise Wrong("a direction is missing: the vectors do not generate the free lattice")
    return Verdict.of(len(listed), checked, independence=generates, completeness=generates)


def _irreducibility_test(
    section: Section, system: StatedSystem, conditions: list[Condition]
) -> Callable[[NDArray[Any]], NDArray[np.int8]]:
    """A function that gives the status of each (t, distances) of a batch."""
    homogeneous = system.part != "inhom"
    sums = SubsetSums(conditions, len(system.box), homogeneous)
    moduli = np.array([modulus for _, modulus in conditions], object)
    if section.header.kind != SYSTEM or not conditions or moduli.prod() > _TABLE_ORDER:
        return sums.statuses
    elements = np.array([a[1:] for a, _ in conditions], np.int64).T.copy()

    def statuses(points: NDArray[Any]) -> NDArray[np.int8]:
        found = sums.statuses(points)
        if (rest := np.flatnonzero(found == UNDECIDED)).size:
            rows = np.ascontiguousarray(points[rest, 1:], np.int64)
            first = first_reducible(rows, elements, moduli.astype(np.int64), homogeneous)
            found[rest] = IRREDUCIBLE
            if first >= 0:
                found[rest[first]] = REDUCIBLE
        return found

    return statuses


def _compare(
    points: NDArray[Any], system: StatedSystem, conditions: list[Condition], whole: bool
) -> list[str]:
    """Solve the system anew and compare. Returns what that proves: nothing, if it is too hard."""
    if system.part == "inhom" and system.homogeneous:
        return ["completeness"]
    true = minimal_points(conditions, system.box)
    if true is None:
        return []
    true = true[true[:, 0] == int(system.part == "inhom")]
    true = _up_to_sign(true) if system.part == "graver" else true
    wanted, listed = set(map(tuple, true.tolist())), list(map(tuple, points.tolist()))
    _require_irreducible(np.array([point not in wanted for point in listed]))
    if not whole:
        return ["irreducibility"]
    if missing := wanted.difference(listed):
        example = " ".join(map(str, min(missing)[1:]))
        raise Wrong(
            f"vectors are missing: {len(missing)} of {len(wanted)}, "
            f"such as the one with the distances ({example})"
        )
    return ["irreducibility", "completeness"]


def _check_samples(section: Section, system: StatedSystem, checked: list[str]) -> Verdict:
    ledger = Ledger(system.width, duplicates=False)  # they are drawn with replacement
    for batch in section.batches:
        ledger.refute(system.measure(batch)[1])
        ledger.add(batch)
    return Verdict.of(ledger.count, [*checked, "bounds"], uniformity=False)


def check_part(section: Section, duplicates: bool) -> Verdict:
    """Optimal solutions are checked against their system, in which the optimum is an equation."""
    verdict = _check_part(section, duplicates)
    if "optimum" in section.header.details:
        verdict.unchecked.append("optimality")
    return verdict


def _check_part(section: Section, duplicates: bool) -> Verdict:
    system, details = StatedSystem(section.header), section.header.details
    if system.part in ("markov", "groebner"):
        return check_basis(section, system, duplicates)
    if system.part == "normal":
        return check_normal_forms(section, system)
    checked = [system.noun] + ["lattice"] * system.has_lattice
    if system.part == "free":
        return _check_free(section, system, checked)
    if "samples" in details:
        return _check_samples(section, system, checked)
    lists_origin = "optimum" in details and system.part == "inhom" and system.homogeneous

    width, graver, conditions = len(system.box), system.part == "graver", system.conditions()
    statuses_of = _irreducibility_test(section, system, conditions)
    ledger, decided = Ledger(width, duplicates), True
    held, room = [np.zeros((0, width), np.int64)], min(MAX_POINTS, _MAX_HELD_ENTRIES // width)
    for batch in section.batches:
        points, faults = system.measure(batch)
        if system.part != "inhom":
            faults["is zero"] = ~batch.any(axis=1)
            faults["is a free direction"] = (points == 0).all(axis=1)
        elif lists_origin:
            faults["is reducible"] = (points[:, 1:] != 0).any(axis=1)
        elif system.homogeneous:
            faults["is in the part inhom of a homogeneous system"] = np.ones(len(batch), bool)
        ledger.refute(faults)
        statuses = statuses_of(points)
        ledger.refute({"is reducible": statuses == REDUCIBLE})
        decided = decided and UNDECIDED not in statuses
        points = _up_to_sign(points) if graver else points
        ledger.add(points)
        if ledger.count <= room:
            held.append(points)
    ledger.require_distinct(", up to sign" if graver else "")
    if lists_origin and not (ledger.count or section.header.scope):
        raise Wrong("a vector is missing: 0 is an optimal solution")

    checked.append("bounds")
    proved = ["irreducibility"] * decided + ["duplicates"] * duplicates
    if ledger.count <= room:
        points = np.vstack(held)
        proved += _compare(points, system, conditions, whole=not section.header.scope)
        # A repeat lies below its twin, so this test needs distinct vectors.
        if "irreducibility" not in proved and duplicates:
            if (minimal := minimal_among(points, graver)) is not None:
                _require_irreducible(~minimal)
                checked.append("minimality within the stream")
    claims = {name: name in proved for name in ("irreducibility", "duplicates", "completeness")}
    return Verdict.of(ledger.count, checked, **claims)
