"""Runs the real commands through real pipes."""

import json
import os
import shlex
import signal
import subprocess
import sys
import threading
from pathlib import Path

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
DEADLINE = 300
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}


def _zstandard_filter(codec):
    copy = f"zstandard.{codec}.copy_stream(sys.stdin.buffer, sys.stdout.buffer)"
    return shlex.join([sys.executable, "-c", f"import sys, zstandard; {copy}"])


# These stand in for `zstd` and `zstd -d` in a pipe, since a fresh machine lacks the command.
ZSTD = _zstandard_filter("ZstdCompressor(write_checksum=True)")
UNZSTD = _zstandard_filter("ZstdDecompressor()")


def run(command, stdin=b"", **environment):
    return subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        input=stdin.encode() if isinstance(stdin, str) else stdin,
        capture_output=True,
        env=ENVIRONMENT | environment,
        timeout=DEADLINE,
    )


def start(command, **options):
    process = subprocess.Popen(
        ["bash", "-c", f"exec {command}"], env=ENVIRONMENT, preexec_fn=_heed_ctrl_c, **options
    )
    watchdog = threading.Timer(DEADLINE, process.kill)
    watchdog.daemon = True
    watchdog.start()
    return process


def _heed_ctrl_c():
    # `make test &` in a script hands SIGINT down as ignored.
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def output(command, stdin=b"", status=0):
    done = run(command, stdin)
    assert (done.returncode, done.stderr.decode()) == (status, "")
    return done.stdout


def text(command, stdin=b"", status=0):
    return output(command, stdin, status).decode()


def records(command, stdin=b"", status=0):
    return [
        json.loads(line) for line in text(f"{command} --format jsonl", stdin, status).splitlines()
    ]


def vectors(command):
    """Sorted, so that a repeat shows."""
    lines = text(f"{command} | girr-cat").splitlines()
    return sorted(tuple(map(int, line.split())) for line in lines)


def refused(command, cause, stdin=b""):
    done = run(command, stdin)
    lines = done.stderr.decode().splitlines()
    assert done.returncode == 2, lines
    assert len(lines) == 1, lines
    assert lines[0].startswith("girr-")
    assert cause in lines[0]
    assert "internal error" not in lines[0]


def rows(batches):
    return sorted(tuple(row) for batch in batches for row in batch.tolist())
