"""Threads whose results come in the order of their inputs, in bounded memory."""

import functools
import itertools
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from .errors import OutOfMemory

Item = TypeVar("Item")
Result = TypeVar("Result")
_DONE = object()
_AHEAD = 8  # inputs in flight for each thread
_BUFFERED = 6  # results that one input may hold before its thread waits


def _text(*path: str) -> str:
    try:
        with open(os.path.join(*path), errors="surrogateescape") as file:
            return file.read()
    except OSError:
        return ""


@functools.cache
def _cgroups(controller: str, process: str) -> list[str]:
    """The folders of a process's cgroup and of its ancestors, whose limits all bind it."""
    paths: dict[str, str] = {}
    for line in _text(process, "cgroup").splitlines():
        _, names, path = line.split(":", 2)
        paths |= dict.fromkeys(names.split(","), path)  # version 2 has the empty name
    folders = []
    for line in _text(process, "mountinfo").splitlines():
        if " - cgroup" not in line:
            continue
        _, _, _, root, mount, *_, options = line.split()
        name = "" if " - cgroup2 " in line else controller
        if (own := paths.get(name)) and name in ["", *options.split(",")]:
            # A container's mount shows only the cgroups below some root.
            steps = os.path.relpath(own, root).split("/")
            depth = 0 if steps[0] in (".", "..") else len(steps)
            folders += [os.path.join(mount, *steps[:k]) for k in range(depth + 1)]
    return folders


def _numbers(folder: str, *names: str) -> list[int]:
    """Those in a cgroup's files, without the "max" or -1 that stands for no limit."""
    return [int(word) for name in names for word in _text(folder, name).split() if word.isdigit()]


def usable_cores(process: str = "/proc/self") -> int:
    """The cores that this process may use, within its affinity and its cgroups' quotas."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1]
    for folder in _cgroups("cpu", process):
        match _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                limits.append(-(-quota // period))
    return max(1, min(limits))


def usable_memory(process: str = "/proc/self") -> int:
    """The bytes that this process may use: the machine's, within any limit on it."""
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for folder in _cgroups("memory", process):
        limits += _numbers(folder, "memory.max", "memory.limit_in_bytes")
    limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min(limit for limit in limits if limit > 0)


@functools.cache
def _half_of_the_memory() -> int:
    """Reading the limits takes longer than a small step of a method does."""
    return usable_memory() // 2


def require_memory(size: int, vectors: int) -> None:
    if size > (most := _half_of_the_memory()):
        raise OutOfMemory(
            f"the system is too large: {vectors:,} vectors need more than {most >> 20:,} MB, "
            "which is half of the memory"
        )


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
