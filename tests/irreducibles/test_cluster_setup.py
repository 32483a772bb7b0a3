"""A cluster that is set up wrongly ends the client with one line that names the cause."""

import pytest
from clusters import WORKER, dask, scheduler
from support import refused

pytest.importorskip("distributed")

NO_PACKAGE = "import sys; sys.modules['groupirr_tools'] = None"
OLD_DASK = "import distributed; distributed.__version__ = '2024.1.0'"


def test_a_scheduler_without_the_package_and_tls_without_certificates():
    with scheduler(NO_PACKAGE) as address:
        command = f"girr-enum 12 --count --scheduler {address}"
        refused(command, "the scheduler cannot import groupirr-tools")
        refused(command.replace("tcp:", "tls:"), "TLS needs certificates")


@pytest.mark.parametrize(
    ("preload", "cause"),
    [(NO_PACKAGE, "cannot import groupirr-tools"), (OLD_DASK, "has Dask 2024.1.0, but the client")],
)
def test_a_worker_that_differs_from_the_client(preload, cause):
    with scheduler() as address, dask(f"{WORKER} {address}", preload):
        refused(f"girr-enum 12 --count --scheduler {address}", cause)
