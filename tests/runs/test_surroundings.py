"""What a cluster brings: file systems without locks, cgroups, and Slurm's signals."""

import fcntl
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import ENVIRONMENT, ROOT, output, refused, start

from groupirr_tools.parallel import usable_cores, usable_memory

SOLVE = "girr-solve '3 5 = 1 mod 7'"


def failing(code, *functions):
    """A prefix for a command, in which these functions of the system then fail."""
    lines = ["import errno, fcntl, os", "def fail(*_):"]
    lines += [f"    raise OSError(errno.{code}, os.strerror(errno.{code}))"]
    lines += [f"{function} = fail" for function in functions]
    Path("sitecustomize.py").write_text("\n".join(lines))
    return "env PYTHONPATH=. PYTHONDONTWRITEBYTECODE=1"


@pytest.mark.parametrize("code", ["ENOSYS", "ENOLCK", "EOPNOTSUPP"])
def test_a_file_system_without_locks(code):
    prefix = failing(code, "fcntl.flock", "fcntl.lockf")
    assert output(f"{prefix} {SOLVE} --resume state") == output(SOLVE)
    assert output(f"{prefix} girr-enum 12 --db db; girr-cat --count db/12.girr") == b"107\n"


def test_without_flock_a_second_run_still_waits():
    output("girr-enum 12 --count; mkdir db")
    with open("db/.lock", "a") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)
        second = start(f"{failing('ENOSYS', 'fcntl.flock')} girr-enum 12 --db db")
        with pytest.raises(subprocess.TimeoutExpired):
            second.wait(1.5)
    assert second.wait() == 0


def test_an_error_names_the_file_at_fault_and_no_other():
    prefix = failing("EIO", "fcntl.flock")
    refused(f"{prefix} {SOLVE} --resume state", ".lock: Input/output error")
    refused(f"{prefix} girr-enum 12 --db db", "db/.lock: Input/output error")
    refused(f"{failing('EIO', 'os.fsync')} {SOLVE} -o out", "out: Input/output error")
    refused("girr-solve 0> unreadable", "standard input: Bad file descriptor")
    refused("girr-cat -o out 0> unreadable", "standard input: Bad file descriptor")
    for unbuffered in ("", "1"):
        refused(f"PYTHONUNBUFFERED={unbuffered} {SOLVE} > /dev/full", "standard output: No space")
    prefix = failing("EIO", "os.sysconf")  # which has to do with no file
    system = "'3 5 -7 2 -1 = 0' '1 -2 3 -4 5 = 0' --method completion"
    for ending in ("", "-o out"):
        refused(f"{prefix} girr-solve {system} {ending}", "girr-solve: Input/output error")


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    ("root", "limited", "binds"),
    [
        ("/", "slurm/job/step", True),
        ("/", "slurm/job", True),
        ("/", "", True),
        ("/", "slurm/other", False),
        ("/slurm", "job", True),
        ("/slurm/job/step", "", True),
    ],
)
def test_limits_of_the_own_cgroup_and_its_ancestors(version, root, limited, binds, tmp_path):
    def limit(place, memory, quota):
        files = {"memory.max": memory, "cpu.max": f"{quota} 100000"}
        if version == 1:
            files = {
                "memory/memory.limit_in_bytes": 2**63 - 4096 if memory == "max" else memory,
                "cpu/cpu.cfs_quota_us": -1 if quota == "max" else quota,
                "cpu/cpu.cfs_period_us": 100000,
            }
        for name, value in files.items():
            (folder := Path("mount", Path(name).parent, place)).mkdir(parents=True, exist_ok=True)
            (folder / Path(name).name).write_text(f"{value}\n")

    own, mount = "/slurm/job/step", f"30 20 0:30 {root} {tmp_path}/mount"
    groups, mounts = f"0::{own}\n", f"{mount} rw shared:4 - cgroup2 cgroup2 rw\n"
    if version == 1:
        groups = f"4:memory:{own}\n3:cpu,cpuacct:{own}\n2:cpuset:/slurm/other\n"
        mounts = f"{mount}/memory rw - cgroup cgroup rw,memory\n"
        mounts += f"{mount}/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
    Path("cgroup").write_text(groups)
    Path("mountinfo").write_text(f"20 1 8:1 / / rw - ext4 /dev/sda rw\n{mounts}")
    limit(os.path.relpath(own, root), "max", "max")
    limit(limited, 123 << 20, 50000)
    unlimited = usable_memory("missing"), usable_cores("missing")
    found = usable_memory(str(tmp_path)), usable_cores(str(tmp_path))
    assert found == ((123 << 20, 1) if binds else unlimited)


@pytest.mark.parametrize(
    ("on_sigterm", "status", "requeued"),
    [("trap - TERM; kill $$", 143, "requeue 7\n"), ("exit 0", 0, ""), ("exit 2", 2, "")],
)
def test_the_slurm_script_requeues_only_an_unfinished_job(on_sigterm, status, requeued):
    manual = (ROOT / "docs" / "long-runs.md").read_text()
    [script] = [b for b in re.findall(r"```sh\n(.*?)```", manual, re.S) if "--requeue" in b]
    # The real solver cannot be made to end just as the signal comes.
    solver = f"trap '{on_sigterm}' TERM; sleep 0.1; touch started; while :; do sleep 0.01; done"
    for name, body in {"girr-solve": solver, "scontrol": 'echo "$@"'}.items():
        Path(name).write_text(f"#!/bin/bash\n{body}\n")
        Path(name).chmod(0o755)
    settings = ENVIRONMENT | {"PATH": f".:{os.environ['PATH']}", "SLURM_JOB_ID": "7"}
    with subprocess.Popen(["bash", "-c", script], env=settings, stdout=subprocess.PIPE) as job:
        while not Path("started").exists() and job.poll() is None:
            time.sleep(0.01)
        job.send_signal(signal.SIGUSR1)
        assert (job.communicate()[0].decode(), job.returncode) == (requeued, status)
