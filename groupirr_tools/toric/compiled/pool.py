"""The arrays that hold one completion. `lanes`, `index` and `kernel` say what they mean."""

from typing import Any, NamedTuple

import numpy as np

from ...array_types import Integers, Mask
from ...lattices.divisors import BLOCK, TESTS
from ...lattices.integers import magnitude
from ...parallel import require_memory
from ...runs.limits import past_machine_words
from ..task import Task
from .index import COUNT, STATE_SLOTS, WAITING, enter_all
from .lanes import pack, unpack
from .pairs import COUNT_SLOTS

_BATCH = 4096
_MAX_KILLER_SLOTS, _MAX_QUOTIENTS = 1 << 14, 1 << 11
_ROWS = 1 << 15  # that are widened to machine words at a time


class Pool(NamedTuple):
    # The lanes:
    bits: int
    words: int
    guards: int
    active: Integers  # in each word, the guards of the columns that are not passive
    graded: Integers
    places: Integers  # of a column, by its guard bit
    # The task:
    columns: int
    width: int  # the active columns
    is_graded: bool
    weights: Integers  # the degrees, and then each limit's weights
    limits: Integers
    # The index:
    steps: int
    stride: int  # the words of a block
    sets: Integers
    # The work:
    seeds: Integers
    degrees: Integers
    needed: Mask
    members: Integers
    retired: Mask
    heap: Integers
    batch: Integers
    work: Integers
    outcomes: Integers
    state: Integers


class Scratch(NamedTuple):
    """Each thread has its own."""

    rows: Integers
    point: Integers
    passed: Integers
    effort: Integers
    # For pairing:
    top: Integers
    candidates: Integers
    counts: Integers
    singles: Integers
    overlaps: Integers
    killers: Integers
    quotients: Integers
    pairs: Integers


def _zeros(*shape: int) -> Integers:
    return np.zeros(shape, np.int64)


def scratch_for(pool: Pool) -> Scratch:
    def apart(length: int) -> Integers:
        """Two threads must not write to one cache line."""
        return _zeros(length + 32)[16:-16]

    return Scratch(
        rows=apart(pool.width + TESTS),
        point=apart(pool.words),
        passed=apart(8),
        effort=apart(8),
        top=apart(pool.words),
        candidates=apart(8),
        counts=apart(COUNT_SLOTS),
        singles=apart(4 * pool.width + 4 * TESTS),
        overlaps=apart(pool.width),
        killers=np.empty(_MAX_KILLER_SLOTS + pool.width, np.int64),
        quotients=np.empty((_MAX_QUOTIENTS, pool.words), np.int64),
        pairs=np.empty((2 * len(pool.members), 2), np.int64),
    )


def _lanes(task: Task, largest: int) -> dict[str, Any]:
    """The narrowest in which this entry fits, and in which no degree can overflow."""
    heaviest = max(sum(weights) for weights in [task.degrees, *(x.weights for x in task.limits)])
    widest = min(63, 65 - heaviest.bit_length())
    if (needed := max(largest.bit_length(), 2) + 2) > widest:
        raise past_machine_words()
    width = len(task.degrees)
    columns = task.passive + width
    words = -(-columns // (63 // needed))
    bits = min(63 // -(-columns // words), widest)
    lanes = 63 // bits
    word, lane = np.divmod(np.arange(task.passive, columns), lanes)
    guard = lane * bits + bits - 1
    active, graded, places = _zeros(words), _zeros(words), _zeros(64 * words)
    np.add.at(active, word, 1 << guard)
    np.add.at(graded, word, np.array(task.graded, np.int64) << guard)
    places[64 * word + guard] = np.arange(width)[::-1]
    guards = sum(1 << (k + 1) * bits - 1 for k in range(lanes))
    return {
        "bits": bits,
        "words": words,
        "guards": guards,
        "active": active,
        "graded": graded,
        "places": places,
    }


def _packed(pool: Pool, vectors: Any) -> tuple[Integers, Integers]:
    packed, degrees = _zeros(len(vectors), 2 * pool.words), _zeros(len(vectors))
    for first in range(0, len(vectors), _ROWS):
        rows = np.ascontiguousarray(vectors[first : first + _ROWS], np.int64)
        pack(pool, rows, packed[first:], degrees[first:])
    return packed, degrees


def unpacked(pool: Pool, packed: Integers) -> Any:
    """In the narrowest type that holds the lanes."""
    kind = np.min_scalar_type(-(1 << pool.bits - 1))
    vectors = np.empty((len(packed), pool.columns), kind)
    for first in range(0, len(packed), _ROWS):
        rows = np.empty(vectors[first : first + _ROWS].shape, np.int64)
        unpack(pool, packed[first:], rows)
        vectors[first : first + _ROWS] = rows
    return vectors


def _resized(array: Any, used: int, length: int) -> Any:
    larger = np.zeros((length, *array.shape[1:]), array.dtype)
    larger[:used] = array[:used]
    return larger


def with_room(pool: Pool, members: int) -> Pool:
    """A copy with room for so many members, and a new index that suits their entries."""
    count, blocks = int(pool.state[COUNT]), -(-members // BLOCK)
    steps = 1 << pool.bits - 2 if pool.bits <= 6 else 4 * pool.bits - 8
    stride = 8 * (1 + (1 + steps) * pool.width)
    require_memory(8 * blocks * (stride + 6 * BLOCK * pool.words) + pool.heap.nbytes, count)
    index = _zeros(blocks * stride + 8)
    index = index[-index.ctypes.data // 8 % 8 :][: blocks * stride]  # a row is then one cache line
    index.reshape(blocks, stride)[:, :8] = -1
    pool = pool._replace(
        steps=steps,
        stride=stride,
        sets=index,
        members=_resized(pool.members, count, blocks * BLOCK),
        retired=_resized(pool.retired, count, blocks * BLOCK),
    )
    enter_all(pool)
    return pool


def with_longer_heap(pool: Pool, more: int) -> Pool:
    if (needed := int(pool.state[WAITING]) + more) <= len(pool.heap):
        return pool
    require_memory(48 * needed, int(pool.state[COUNT]))
    return pool._replace(heap=_resized(pool.heap, int(pool.state[WAITING]), 2 * needed))


def widened(pool: Pool, task: Task) -> Pool:
    seeds, members = unpacked(pool, pool.seeds), unpacked(pool, pool.members[: pool.state[COUNT]])
    wider = pool._replace(**_lanes(task, 1 << pool.bits - 2))
    wider = wider._replace(
        seeds=_packed(wider, seeds)[0],
        members=_packed(wider, members)[0],
        work=_zeros(_BATCH, 2 * wider.words),
    )
    return with_room(wider, len(pool.members))


def new_pool(vectors: Any, task: Task) -> Pool:
    lanes, most = _lanes(task, magnitude(vectors)), (1 << 63) - 2
    none, words = _zeros(0), lanes["words"]
    pool = Pool(
        **lanes,
        columns=vectors.shape[1],
        width=len(task.degrees),
        is_graded=all(task.graded),
        weights=np.array([task.degrees, *(x.weights for x in task.limits)], np.int64)[
            :, ::-1
        ].copy(),
        limits=np.array([most, *(min(max(x.most, -1), most) for x in task.limits)]),
        steps=0,
        stride=0,
        sets=none,
        seeds=_zeros(0, 2 * words),
        degrees=none,
        needed=np.zeros(len(vectors), bool),
        members=_zeros(0, 2 * words),
        retired=np.zeros(0, bool),
        heap=np.empty((8 * len(vectors) + BLOCK, 2), np.int64),
        batch=_zeros(_BATCH),
        work=_zeros(_BATCH, 2 * words),
        outcomes=_zeros(_BATCH),
        state=_zeros(STATE_SLOTS),
    )
    seeds, degrees = _packed(pool, vectors)
    order = np.argsort(degrees, kind="stable")[np.count_nonzero(degrees < 0) :]
    if task.minimal:  # no pair above the last seed can make one needless
        pool.limits[0] = degrees.max(initial=0)
    pool = pool._replace(seeds=seeds[order], degrees=degrees[order])
    return with_room(pool, 2 * len(order) + _BATCH)


def saved(pool: Pool) -> dict[str, Any]:
    """Without the index, which follows from the rest."""
    count, waiting = pool.state[COUNT], pool.state[WAITING]
    shortened = pool._replace(members=pool.members[:count], heap=pool.heap[:waiting])
    return shortened._asdict() | {"sets": None}


def restored(fields: dict[str, Any]) -> Pool:
    pool = with_longer_heap(Pool(**fields), 1)
    return with_room(pool, len(pool.retired))
