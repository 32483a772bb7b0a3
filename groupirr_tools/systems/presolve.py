"""Takes a system apart: eliminates unknowns that a sparse equation fixes, and splits what is left.

An unknown is eliminated only if it is a sum of others with nonnegative factors, plus a nonnegative
constant. It is then in range whenever they are, and lies below another solution's whenever they
do. So both systems have the same irreducible solutions. Imports nothing heavy.
"""

from typing import NamedTuple

from ..inputs.system import System, Unknown
from ..polyhedra.constraints import Constraint

CONSTANT = -1  # the key of a constant term
Terms = dict[int, int]
_MAX_FILL = 64  # entries that one elimination may write


class Block(NamedTuple):
    """Its unknowns are steps from the origin. A step in one adds its `effects` to the whole."""

    system: System
    effects: list[Terms]


class Presolved(NamedTuple):
    blocks: list[Block]
    loose: list[tuple[Unknown, Terms]]  # the unknowns in no row, with their effects
    constant: Terms  # what every solution adds to the origin
    solvable: bool  # False if a row without unknowns is broken


class _Rows:
    """Each says that its terms, with the constant, are =, <= or >= 0."""

    def __init__(self, system: System) -> None:
        self.unknowns = [Unknown(u.name, *u.reach, u.signed) for u in system.unknowns]
        self.rows: dict[int, Terms] = {}
        self.holders: list[set[int]] = [set() for _ in system.unknowns]
        self.definitions: dict[int, Terms] = {}
        origin = system.origin
        for i, c in enumerate(system.constraints):
            terms = {j: a for j, a in c.terms.items() if not c.modulus or a % c.modulus}
            for j in terms:
                self.holders[j].add(i)
            constant = sum(a * origin[j] for j, a in terms.items()) - c.rhs
            self.rows[i] = terms | {CONSTANT: constant}

    def _definition(self, row: Terms, j: int) -> Terms | None:
        """Unknown j by the others of this equation, if it may be eliminated."""
        if (len(row) - 2) * (len(self.holders[j]) - 1) > _MAX_FILL and len(row) > 3:
            return None
        if any(a % row[j] for a in row.values()):
            return None
        sum_of = {k: -a // row[j] for k, a in row.items() if k != j}
        others, mine = [k for k in sum_of if k != CONSTANT], self.unknowns[j]
        is_multiple = len(others) == 1 and not sum_of[CONSTANT]
        if mine[1:] == (None, None, True):
            # The earlier one stays, so that a Graver vector keeps its leading entry.
            return (
                sum_of
                if is_multiple and others[0] < j and not self.unknowns[others[0]].free
                else None
            )
        if min(sum_of.values()) < 0 or any(self.unknowns[k].lower != 0 for k in [j, *others]):
            return None
        if mine.upper is not None and is_multiple:
            other, most = self.unknowns[others[0]], mine.upper // sum_of[others[0]]
            self.unknowns[others[0]] = other._replace(
                upper=most if other.upper is None else min(most, other.upper)
            )
        elif mine.upper is not None and (others or sum_of[CONSTANT] > mine.upper):
            return None
        return sum_of

    def eliminate_by(self, i: int) -> set[int]:
        """Returns the rows that have changed."""
        row = self.rows[i]
        unknowns = [j for j in row if j != CONSTANT]
        sides = [[j for j in unknowns if (row[j] > 0) == positive] for positive in (True, False)]
        alone = unknowns if len(unknowns) == 2 else [side[0] for side in sides if len(side) == 1]
        for j in sorted(alone, key=lambda j: (len(self.holders[j]), -j)):
            if (sum_of := self._definition(row, j)) is not None:
                break
        else:
            return set()
        self.definitions[j], changed, self.holders[j] = sum_of, self.holders[j], set()
        for number in changed:
            other = self.rows[number]
            factor = other.pop(j)
            for k, a in sum_of.items():
                other[k] = other.get(k, 0) + factor * a
                if k != CONSTANT and other[k]:
                    self.holders[k].add(number)
                elif k != CONSTANT:
                    self.holders[k].discard(number)
                    del other[k]
        return changed

    def effects(self) -> dict[int, Terms]:
        """For each unknown that is left, and for the constant."""
        kept = [j for j in range(len(self.unknowns)) if j not in self.definitions]
        sums = {j: {j: 1} for j in [CONSTANT, *kept]}
        effects: dict[int, Terms] = {CONSTANT: {}} | {j: {j: 1} for j in kept}
        for j, sum_of in reversed(self.definitions.items()):
            total = sums[j] = {}
            for k, a in sum_of.items():
                for source, b in sums[k].items():
                    total[source] = effects[source][j] = total.get(source, 0) + a * b
        return effects

    def components(self) -> list[tuple[list[int], list[int]]]:
        """The unknowns and the rows of each block."""
        seen, found = set[int](), []
        for first in range(len(self.unknowns)):
            if first not in seen and self.holders[first]:
                columns, rows = [first], set[int]()
                seen.add(first)
                for j in columns:
                    for i in self.holders[j] - rows:
                        new = self.rows[i].keys() - seen - {CONSTANT}
                        columns += new
                        seen |= new
                        rows.add(i)
                found.append((sorted(columns), sorted(rows)))
        return found


def _renumbered(terms: Terms, constraint: Constraint, place: dict[int, int]) -> Constraint:
    row = {place[j]: a for j, a in terms.items() if j != CONSTANT}
    return Constraint.of(row, constraint.sense, -terms[CONSTANT], constraint.modulus)


def presolved(system: System) -> Presolved | None:
    """None if there is nothing to gain."""
    if system.lattice is not None:
        return None
    rows, stated = _Rows(system), system.constraints
    equations = dict.fromkeys(i for i, c in enumerate(stated) if c.sense == "=" and not c.modulus)
    waiting = dict(equations)
    while waiting:
        changed = rows.eliminate_by(waiting.popitem()[0])
        waiting |= dict.fromkeys(sorted(changed & equations.keys()))
    components = rows.components()
    if len(components) == 1 and not rows.definitions:
        # A few unknowns in no row cost the methods nothing.
        if system.width < 2 * len(components[0][0]) + 100:
            return None
    effects, blocks = rows.effects(), []
    for columns, numbers in components:
        place = {j: k for k, j in enumerate(columns)}
        constraints = [_renumbered(rows.rows[i], stated[i], place) for i in numbers]
        block = System([rows.unknowns[j] for j in columns], constraints)
        blocks.append(Block(block, [effects[j] for j in columns]))
    loose = [
        (rows.unknowns[j], effects[j]) for j in effects if j != CONSTANT and not rows.holders[j]
    ]
    empty = (_renumbered(row, stated[i], {}) for i, row in rows.rows.items() if len(row) == 1)
    solvable = all(constraint.allows(0) for constraint in empty)
    return Presolved(blocks, loose, effects[CONSTANT], solvable)
