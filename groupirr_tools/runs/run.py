"""Where the work units of a tree run: on threads or a cluster, in one shard, with saved state."""

import contextlib
import itertools
import math
import time
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from ..array_types import Integers
from ..errors import OutOfMemory, TimeLimit
from ..parallel import chain_in_order
from .shards import WHOLE, Shard, own_tasks
from .turns import Turn

if TYPE_CHECKING:
    from .cluster import Cluster
    from .state import Checkpoint, State

Unit = TypeVar("Unit")
Result = TypeVar("Result")
_MAX_BYTES_OF_LIGHT_TURN = 1 << 12
_MAX_TURNS_IN_BUNDLE = 200
_GUESS_AFTER = 2.0  # seconds, before which the time left is not shown


class _Pieces(Sequence[Integers]):
    """The tasks in even pieces. Each is cut when it is due, since a race's loser needs few."""

    def __init__(self, tasks: Integers, count: int) -> None:
        self._tasks, self._count = tasks, count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, number: Any) -> Any:
        k, size = range(self._count)[number], len(self._tasks)
        return self._tasks[k * size // self._count : (k + 1) * size // self._count]


def _marked(search: Callable[[Unit], Iterable[Result]], unit: Unit) -> Iterator[Result | None]:
    yield from search(unit)
    yield None


def _in_bundles(
    search: Callable[[Unit], Iterable[Turn]], units: Iterable[Unit], threads: int
) -> Iterator[Turn | None]:
    """Like `Run.results` on threads, but turns with few vectors are handed over in bundles.

    A thread may be only a few hand-overs ahead, so it takes bundles to keep all threads busy on
    long units. The bundles start small, so that a search that soon loses a race wastes little.
    """
    taken = 0

    def bundles(unit: Unit) -> Iterator[list[Turn | None]]:
        bundle: list[Turn | None] = []
        for turn in _marked(search, unit):
            bundle.append(turn and turn.compact())
            rows = turn.rows if turn else None
            is_heavy = rows is not None and rows.nbytes > _MAX_BYTES_OF_LIGHT_TURN
            if not turn or is_heavy or len(bundle) > min(taken // 64, _MAX_TURNS_IN_BUNDLE):
                yield bundle
                bundle = []

    for bundle in chain_in_order(bundles, units, threads):
        taken += len(bundle)
        yield from bundle


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"


def _progress(done: int, resumed: int, total: int, seconds: float) -> str:
    share = f"{done / total:.1%} done"
    if done == resumed or seconds < _GUESS_AFTER:
        return share
    return f"{share}, about {_duration(seconds * (total - done) / (done - resumed))} left"


@dataclass(frozen=True)
class Run:
    """A search's `meaning` is the numbers and arrays that fix what it finds, and in which order."""

    threads: int = 1
    shard: Shard = WHOLE
    cluster: "Cluster | None" = None
    state: "State | None" = None
    deadline: float = math.inf  # on the monotonic clock
    _plans: list[Any] = field(default_factory=list)  # the meanings of the sharded trees

    @property
    def is_sharded(self) -> bool:
        return self.shard != WHOLE

    @property
    def is_first_shard(self) -> bool:
        """The one that reports the vectors which come from no tree."""
        return self.shard[0] == 0

    def unsharded(self) -> "Run":
        return replace(self, shard=WHOLE)

    def plan(self) -> str:
        """A digest of the trees so far and their tasks. Shards fit together only if it is equal."""
        from .records import digest

        return digest(self._plans)[:12]

    def watched(self, turns: Iterable[Turn], show: Callable[[str], None] | None) -> Iterator[Turn]:
        """Shows the progress, saves the state when that is due, and says how far a failure got."""
        found, status = 0, ""
        try:
            for turn in turns:
                found += turn.count
                if turn.status:
                    status = f"{turn.status}; {found:,} found" if found else turn.status
                    if show:
                        show(status)
                if self.state:
                    self.state.between_turns()
                if time.monotonic() > self.deadline:
                    raise TimeLimit("the time limit has passed" + f" at: {status}" * bool(status))
                yield turn
        except (MemoryError, OutOfMemory) as error:
            facts = [str(error) if isinstance(error, OutOfMemory) else "out of memory"]
            if status:
                facts.append(f"the run got as far as: {status}")
            if self.state:
                traceback.clear_frames(error.__traceback__)  # they hold the half-grown arrays
                with contextlib.suppress(MemoryError):  # then the last save stands
                    self.state.save()
                facts.append(f"its state is kept in {self.state.folder.parent}")
            raise OutOfMemory("; ".join(facts)) from None

    def finished(
        self, work: Generator[Turn, None, Result], show: Callable[[str], None] | None
    ) -> Result:
        """Watches the work to its end, and gives what it returns."""
        results = []

        def turns() -> Iterator[Turn]:
            results.append((yield from work))

        for _ in self.watched(turns(), show):
            pass
        return results[0]

    def checkpoint(self, *meaning: Any) -> "Checkpoint | None":
        return self.state.checkpoint(meaning) if self.state else None

    def over_tasks(
        self,
        search: Callable[[Integers], Iterable[Turn]],
        tasks: Integers,
        units: int,
        meaning: Any,
    ) -> Iterator[Turn]:
        """Search this shard's tasks, one a row. All shards together have so many work units."""
        own = tasks[own_tasks(self.shard, len(tasks))]
        count = max(1, min(units // self.shard[1], len(own)))
        return self.in_order(search, _Pieces(own, count), (meaning, tasks, units))

    def in_order(
        self, search: Callable[[Unit], Iterable[Turn]], units: Sequence[Unit], meaning: Any
    ) -> Iterator[Turn]:
        """The turns of this shard's work units, in their order. A cluster must pickle `search`."""
        if self.is_sharded:
            self._plans.append(meaning)
        journal = self.state.journal((meaning, self.shard)) if self.state else None
        resumed = 0
        for saved in journal.replay() if journal else ():
            resumed += 1
            yield from (Turn(effort, rows, "reading the saved state") for effort, rows in saved)
        held: list[Any] = []
        done, start = resumed, time.monotonic()
        status = _progress(done, resumed, len(units) or 1, 0)
        left, threads = itertools.islice(units, resumed, None), min(self.threads, len(units))
        if threads > 1 and not self.cluster:
            turns = _in_bundles(search, left, threads)
        else:
            turns = replace(self, threads=1).results(search, left)
        for turn in turns:
            if turn is None:
                if journal:
                    journal.append(held)
                done, held = done + 1, []
                status = _progress(done, resumed, len(units), time.monotonic() - start)
                continue
            if journal:
                held.append(turn.compact()[:2])
            yield turn._replace(status=status)

    def results(
        self, search: Callable[[Unit], Iterable[Result]], units: Iterable[Unit]
    ) -> Iterator[Result | None]:
        """Each unit's results in order, and None at the end of each unit. Nothing is saved."""
        if self.cluster:
            return self.cluster.chain_in_order(partial(_marked, search), units)
        return chain_in_order(partial(_marked, search), units, self.threads)
