"""Threads whose results come in the order of their inputs, in bounded memory."""

import contextlib
import itertools
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
_DONE = object()
_AHEAD = 8  # inputs in flight for each thread
_BUFFERED = 6  # results that one input may hold before its thread waits


def usable_cores() -> int:
    """The cores that this process may use, within its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        with open("/sys/fs/cgroup/cpu.max") as file:
            quota, period = map(int, file.read().split())
    except (OSError, ValueError):
        return cores or 1
    return max(1, min(cores or 1, -(-quota // period)))


def usable_memory() -> int:
    """The bytes that this process may use: the machine's, within any limit on it."""
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError), open(f"/sys/fs/cgroup/{name}") as file:
            limits.append(int(file.read()))
    limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min(limit for limit in limits if limit > 0)


def chain_in_order(
    produce: Callable[[Item], Iterable[Result]], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """All results of `produce(item)` for each item in turn, computed ahead on threads."""
    if threads == 1:
        for item in items:
            yield from produce(item)
        return
    items = iter(items)
    if not (first := list(itertools.islice(items, 1))):
        return
    import queue
    import threading
    from concurrent.futures import Future, ThreadPoolExecutor

    abandoned = threading.Event()
    pending: deque[tuple[queue.Queue[Any], Future[None]]] = deque()

    def offer(box: queue.Queue[Any], value: object) -> bool:
        # Polls, so that a consumer that walks away does not keep the interpreter alive.
        while not abandoned.is_set() and threading.main_thread().is_alive():
            try:
                box.put(value, timeout=0.1)
            except queue.Full:
                continue
            return True
        return False

    def work(item: Item, box: queue.Queue[Any]) -> None:
        try:
            all(offer(box, result) for result in produce(item))
        finally:
            offer(box, _DONE)

    def drain() -> Iterator[Result]:
        box, future = pending.popleft()
        while (result := box.get()) is not _DONE:
            yield result
        future.result()

    pool = ThreadPoolExecutor(threads)
    try:
        for item in itertools.chain(first, items):
            box: queue.Queue[Any] = queue.Queue(_BUFFERED)
            pending.append((box, pool.submit(work, item, box)))
            if len(pending) >= _AHEAD * threads:
                yield from drain()
        while pending:
            yield from drain()
    finally:
        abandoned.set()
        pool.shutdown(wait=False, cancel_futures=True)
