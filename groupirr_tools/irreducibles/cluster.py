"""Runs work units on a Dask cluster."""

import logging
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

from .. import __version__
from ..errors import GirrError
from ..groups.sequences import Sequences
from .job import Job
from .search import Runner, Step, run_unit

_AHEAD = 8  # units in flight for each worker thread


def _work(release: tuple[str, int], job: Job, tasks: Sequences, write: bool) -> list[Step]:
    if release != (__version__, Job.PLAN):
        raise GirrError(f"a worker has groupirr-tools {__version__}, but the client {release[0]}")
    return list(run_unit(job, tasks, write))


def on_cluster(address: str) -> Runner:
    """Results wait on the workers, and the client fetches one unit at a time, in order.

    Dask runs the units of a lost worker again.
    """
    try:
        import distributed
    except ImportError:
        raise GirrError(
            "--scheduler needs Dask: install the extra with pip install '.[dask]'"
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TimeoutError) as error:
        raise GirrError(f"cannot reach the scheduler at {address}: {error}") from None

    def runner(job: Job, units: Iterable[Sequences], write: bool) -> Iterator[Step]:
        pending: deque[Any] = deque()
        try:
            for number, tasks in enumerate(units):
                if number % 64 == 0:
                    window = _AHEAD * max(1, sum(client.nthreads().values()))
                arguments = (__version__, Job.PLAN), job, tasks, write
                pending.append(client.submit(_work, *arguments, pure=False, priority=-number))
                while len(pending) > window:
                    yield from pending.popleft().result()
            while pending:
                yield from pending.popleft().result()
        except GirrError:
            raise
        except Exception as error:  # Dask's errors share no base class
            raise GirrError(f"the cluster at {address} failed: {error!r:.300}") from None

    return runner
