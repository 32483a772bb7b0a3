"""A real Dask cluster on this machine."""

import contextlib
import json
import subprocess
import time
from pathlib import Path

from support import run, start

LOCAL = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
WORKER = "worker --nthreads 1 --no-nanny --local-directory ."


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
