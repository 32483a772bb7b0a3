"""Runs work units on a Dask cluster."""

import copy
import functools
import logging
import pickle
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from pkgutil import resolve_name
from typing import Any, TypeVar

from .. import __version__
from ..errors import GirrError

Unit = TypeVar("Unit")
Result = TypeVar("Result")
_AHEAD = 8  # units in flight for each worker thread
_SAME_EVERYWHERE = {
    "Dask": "distributed:__version__",
    "groupirr-tools": "groupirr_tools:__version__",
}
_NO_CERTIFICATES = (
    "TLS needs certificates; set DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
    "and likewise __CLIENT__CERT and __CLIENT__KEY"
)


@functools.lru_cache(4)
def _unpickled(work: bytes) -> Any:
    return pickle.loads(work)


def _run_unit(version: str, work: bytes, unit: Any) -> list[Any]:
    if version != __version__:
        raise GirrError(f"a worker has groupirr-tools {__version__}, but the client {version}")
    # Dask's arrays are views of a message, and may lack the alignment that kernels need. A copy of
    # a result lets go of the buffer that it is a view of.
    return [copy.deepcopy(result) for result in _unpickled(work)(copy.deepcopy(unit))]


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise GirrError(
            "--scheduler needs Dask: install the extra with pip install '.[dask]'"
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    # Dask prints a table of all packages that differ; `_check_setup` refuses those that matter.
    warnings.filterwarnings("ignore", category=distributed.versions.VersionMismatchWarning)
    try:
        is_tls = address.startswith(("tls://", "wss://"))
        if is_tls and not distributed.Security().get_connection_args("client")["ssl_context"]:
            raise GirrError(_NO_CERTIFICATES)
        return distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TimeoutError) as error:
        raise GirrError(f"cannot reach the scheduler at {address}: {error}") from None
    except Exception as error:  # Dask's errors share no base class
        raise GirrError(
            f"cannot talk to the scheduler at {address} ({error!r:.200}); "
            f"check that it runs Dask {distributed.__version__}, as the client does"
        ) from None


def _check_setup(client: Any) -> None:
    """Wait for a worker, then refuse a cluster that lacks the client's versions.

    A process that cannot unpickle a unit drops it or dies, and the client would wait for ever.
    So the question is put with a function of the standard library.
    """
    for package, attribute in _SAME_EVERYWHERE.items():
        try:
            answer = client.run_on_scheduler(resolve_name, attribute)
        except ImportError as error:
            answer = error
        _compare("the scheduler", package, answer)
    while not client.nthreads():
        time.sleep(0.1)
    for package, attribute in _SAME_EVERYWHERE.items():
        for worker, answer in client.run(resolve_name, attribute, on_error="return").items():
            if not isinstance(answer, OSError):  # a lost worker is no fault of the set-up
                _compare(f"the worker at {worker}", package, answer)


def _compare(who: str, package: str, answer: str | Exception) -> None:
    ours = resolve_name(_SAME_EVERYWHERE[package])
    if isinstance(answer, Exception):
        raise GirrError(f"{who} cannot import {package} ({answer!s:.200}); install {ours} there")
    if answer != ours:
        raise GirrError(f"{who} has {package} {answer}, but the client {ours}; they must match")


class Cluster:
    def __init__(self, address: str) -> None:
        self._address, self._client, self._is_checked = address, _connect(address), False

    def _results(self, work: bytes, units: Iterable[Any]) -> Iterator[Any]:
        client, pending = self._client, deque[Any]()
        if not self._is_checked:
            _check_setup(client)
            self._is_checked = True
        for number, unit in enumerate(units):
            if number % 64 == 0:
                window = _AHEAD * max(1, sum(client.nthreads().values()))
            arguments = __version__, work, unit
            pending.append(client.submit(_run_unit, *arguments, pure=False, priority=-number))
            while len(pending) > window:
                yield from pending.popleft().result()
        while pending:
            yield from pending.popleft().result()

    def chain_in_order(
        self, work: Callable[[Unit], Iterable[Result]], units: Iterable[Unit]
    ) -> Iterator[Result]:
        """Results wait on the workers, and the client fetches one unit at a time, in order.

        Dask runs the units of a lost worker again.
        """
        pickled = pickle.dumps(work)
        try:
            yield from self._results(pickled, units)
        except GirrError:
            raise
        except Exception as error:  # Dask's errors share no base class
            raise GirrError(f"the cluster at {self._address} failed: {error!r:.300}") from None
