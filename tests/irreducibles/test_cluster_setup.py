"""A cluster that is set up wrongly ends the client with one line that names the cause."""

import contextlib
import json
import subprocess
import time
from pathlib import Path

import pytest
from support import refused, run, start

pytest.importorskip("distributed")

LOCAL = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
NO_PACKAGE = "import sys; sys.modules['groupirr_tools'] = None"
OLD_DASK = "import distributed; distributed.__version__ = '2024.1.0'"


@contextlib.contextmanager
def dask(arguments, preload="import sys"):
    command = f'dask {arguments} {LOCAL} --preload "{preload}"'
    with start(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def scheduler(*preload):
    with dask("scheduler --port 0 --scheduler-file cluster.json", *preload) as process:
        while run("grep -q '^}' cluster.json").returncode:
            assert process.poll() is None
            time.sleep(0.1)
        yield json.loads(Path("cluster.json").read_text())["address"]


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
    worker = "worker --nthreads 1 --no-nanny --local-directory ."
    with scheduler() as address, dask(f"{worker} {address}", preload):
        refused(f"girr-enum 12 --count --scheduler {address}", cause)
