"""Times whole commands, with their peak memory."""

import contextlib
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from ..errors import GirrError

# A child inherits its parent's peak memory, so a small process in between does the measuring.
_STOPWATCH = """
import os, resource, subprocess, sys, threading, time
threading.Thread(target=lambda: (os.read(0, 1), os.killpg(0, 9)), daemon=True).start()
start = time.perf_counter()
status = subprocess.call(["bash", "-o", "pipefail", "-c", sys.argv[1]], stdin=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print("\\n", status, time.perf_counter() - start, peak >> (20 if sys.platform == "darwin" else 10))
"""


class CommandFailed(GirrError):
    """A measured command did not succeed."""


class Timing(NamedTuple):
    seconds: float
    megabytes: int  # of the largest process
    output: str


def tool(name: str) -> str:
    """One of our commands, from this installation whatever the PATH says."""
    return shlex.join([sys.executable, "-c", f"from groupirr_tools.cli.{name} import main; main()"])


def measure(command: str, folder: Path | None = None, timeout: float | None = None) -> Timing:
    """Raises TimeoutError past the time-out. The command ends with us, through its lifeline."""
    lifeline, ours = os.pipe()
    with subprocess.Popen(
        [sys.executable, "-S", "-c", _STOPWATCH, command],
        stdin=lifeline,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        cwd=folder,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            shown, complaint = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            raise TimeoutError from None
        finally:
            os.close(lifeline)
            os.close(ours)
    output, _, figures = shown.rstrip().rpartition("\n")
    status, seconds, megabytes = figures.split()
    if int(status):
        last_line = (complaint.strip().splitlines() or [command])[-1]
        raise CommandFailed(f"exit {status}: {last_line:.200}")
    return Timing(float(seconds), int(megabytes), output)
