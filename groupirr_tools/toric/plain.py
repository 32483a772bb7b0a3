"""The engine in Python's own integers: for tiny jobs, and for numbers beyond machine words."""

import heapq
from collections.abc import Generator, Sequence
from operator import le
from typing import Any

from ..lattices.plain import Vector, dot, minus
from ..lattices.steps import Steps
from .task import Task


def _negated(vector: Vector) -> Vector:
    return tuple([-a for a in vector])


def _oriented(vector: Vector) -> Vector:
    return _negated(vector) if next(filter(None, vector), 0) > 0 else vector


class _Completion:
    def __init__(self, task: Task, steps: Steps) -> None:
        self._task, self._steps = task, steps
        self._graded = [j for j, graded in enumerate(task.graded, task.passive) if graded]
        self.members: dict[Vector, Vector] = {}  # by their leads
        self.waiting: list[tuple[int, bool, Vector]] = []  # in each degree, pairs before seeds

    def _lead(self, vector: Vector) -> Vector:
        return tuple([a if a > 0 else 0 for a in vector[self._task.passive :]])

    def _tails_meet(self, u: Vector, v: Vector) -> bool:
        return any(u[j] < 0 and v[j] < 0 for j in self._graded)

    def offer(self, vector: Vector, point: Vector | None = None) -> None:
        """A seed, or the difference of a pair whose leads lie below this point."""
        top = point or self._lead(vector)
        if all(dot(weights, top) <= most for weights, most in self._task.limits):
            heapq.heappush(self.waiting, (dot(self._task.degrees, top), point is None, vector))

    def _reduced_once(self, vector: Vector) -> Vector | None:
        """None if no lead lies below the vector's own."""
        point = self._lead(vector)
        self._steps.spend(40 + 3 * len(vector) + 4 * len(self.members))
        for lead, member in self.members.items():
            if all(map(le, lead, point)):
                if self._tails_meet(vector, member):
                    return minus(vector, 1, vector)
                return minus(
                    vector, min(a // b for a, b in zip(point, lead, strict=True) if b), member
                )
        return None

    def reduced(self, vector: Vector) -> Vector:
        while any(vector) and (lower := self._reduced_once(vector)):
            vector = _oriented(lower)
        return self.with_reduced_tail(vector)

    def with_reduced_tail(self, vector: Vector) -> Vector:
        while any(vector) and (lower := self._reduced_once(_negated(vector))):
            vector = _negated(lower)
        return vector

    def insert(self, vector: Vector) -> None:
        mine, least = self._lead(vector), list[Vector]()
        tops = [(tuple(map(max, mine, lead)), lead) for lead in self.members]
        for top, lead in sorted(tops):
            self._steps.spend(20 + 2 * len(vector) + 4 * len(least))
            if not any(all(map(le, other, top)) for other in least):
                least.append(top)
                if any(map(min, mine, lead)) and not self._tails_meet(vector, self.members[lead]):
                    self.offer(_oriented(minus(vector, 1, self.members[lead])), top)
        self.members = {lead: self.members[lead] for top, lead in tops if top != lead}
        self.members[mine] = vector


class PlainEngine:
    def __init__(self, steps: Steps) -> None:
        self._steps = steps

    def joined(self, vectors: Any, others: Sequence[Sequence[int]], width: int) -> list[Vector]:
        return [*(vectors or ()), *map(tuple, others)]

    def mapped(
        self, vectors: Any, used: list[int], factors: list[list[int]], scale: int, kept: list[int]
    ) -> list[Vector]:
        self._steps.spend(len(vectors) * (len(factors) + 1) * (5 + len(used)))
        rows = [([vector[k] for k in used], [vector[k] for k in kept]) for vector in vectors]
        return [(*(dot(known, row) // scale for row in factors), *rest) for known, rest in rows]

    def sparsest(self, vectors: Any, used: list[int], factors: list[list[int]]) -> int:
        values = self.mapped(vectors, used, factors, 1, [])
        return min(range(len(factors)), key=lambda k: sum(row[k] != 0 for row in values))

    def in_order(self, vectors: Any, positive: bool) -> list[Vector]:
        return sorted(_negated(_oriented(vector)) if positive else vector for vector in vectors)

    def completed(self, vectors: Any, task: Task) -> Generator[Any, None, list[Vector]]:
        yield from ()
        completion, needed = _Completion(task, self._steps), []
        for vector in vectors:
            completion.offer(_oriented(vector))
        seeds = len(completion.waiting)
        while completion.waiting and (seeds or not task.minimal):
            _, is_seed, vector = heapq.heappop(completion.waiting)
            seeds -= is_seed
            if any(rest := completion.reduced(vector)):
                completion.insert(rest)
                needed += [vector] * is_seed
        if task.minimal:
            return needed
        basis = completion.members
        return [completion.with_reduced_tail(v) if task.reduced else v for v in basis.values()]
