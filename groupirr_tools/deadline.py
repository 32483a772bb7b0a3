"""Runs a search so that it can be left at any moment, even while numba compiles or HiGHS solves."""

import queue
import threading
import time
from collections.abc import Callable, Iterator
from typing import Protocol, Self, TypeVar


class Reportable(Protocol):
    @property
    def status(self) -> str | None:
        """None until the end."""

    @property
    def grace(self) -> float:
        """The seconds that the search may still take to end by itself, once it is told to stop."""

    def ended(self, status: str) -> Self: ...


News = TypeVar("News", bound=Reportable)


def until(
    work: Callable[[Callable[[News], None]], None],
    start: News,
    deadline: float,
    interrupted: threading.Event,
) -> Iterator[News]:
    """All that `work` reports from a thread. The last has a status."""
    reports: queue.SimpleQueue[News | Exception] = queue.SimpleQueue()

    def guarded() -> None:
        try:
            work(reports.put)
        except Exception as error:
            reports.put(error)

    threading.Thread(target=guarded, daemon=True).start()
    last = start
    while last.status is None:
        try:
            news = reports.get(timeout=0.05)
        except queue.Empty:
            news = last
        if isinstance(news, Exception):
            raise news
        if news is not last:
            yield (last := news)
        if interrupted.is_set():
            deadline = min(deadline, time.monotonic())
        if last.status is None and time.monotonic() >= deadline + last.grace:
            if interrupted.is_set() or reports.empty():
                yield (last := last.ended("interrupted" if interrupted.is_set() else "time_limit"))
