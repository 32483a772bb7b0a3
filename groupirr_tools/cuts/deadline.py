"""Runs the cutting-plane loop so that it can be left at any moment, even while numba compiles."""

import queue
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..models.model import Model
from .state import State


def until(
    model: Model, families: Sequence[str], deadline: float, interrupted: threading.Event
) -> Iterator[State]:
    """Each state as it comes. The last has a status, and holds the cuts of the last solved LP."""
    states: queue.SimpleQueue[State | Exception] = queue.SimpleQueue()

    def work() -> None:
        try:
            from .rounds import cutting_planes

            for state in cutting_planes(model, families, deadline):
                states.put(state)
        except Exception as error:
            states.put(error)

    threading.Thread(target=work, daemon=True).start()
    state = State()
    while state.status is None:
        try:
            news = states.get(timeout=0.05)
        except queue.Empty:
            news = state
        if isinstance(news, Exception):
            raise news
        late = time.monotonic() > deadline and states.empty()
        if news.status is None and (late or interrupted.is_set()):
            news = replace(news, status="time_limit" if late else "interrupted")
        if news is not state:
            yield (state := news)
