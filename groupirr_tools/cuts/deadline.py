"""Runs the cutting-plane loop so that it can be left at any moment, even while numba compiles."""

import queue
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from .state import State

Report = Callable[[State], None]
_GRACE = 2.0  # seconds in which a solver that is told to stop may hand in its last point and bound


def until(
    work: Callable[[Report], None], deadline: float, interrupted: threading.Event
) -> Iterator[State]:
    """Each state that `work` reports, from a thread. The last has a status."""
    states: queue.SimpleQueue[State | Exception] = queue.SimpleQueue()

    def guarded() -> None:
        try:
            work(states.put)
        except Exception as error:
            states.put(error)

    threading.Thread(target=guarded, daemon=True).start()
    state = State()
    while state.status is None:
        try:
            news = states.get(timeout=0.05)
        except queue.Empty:
            news = state
        if isinstance(news, Exception):
            raise news
        if interrupted.is_set():
            deadline = min(deadline, time.monotonic())
        if news.status is None and time.monotonic() >= deadline + _GRACE * (news.nodes is not None):
            if interrupted.is_set() or states.empty():
                news = replace(news, status="interrupted" if interrupted.is_set() else "time_limit")
        if news is not state:
            yield (state := news)
