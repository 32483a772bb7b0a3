"""Keeps two runs from writing the same files."""

import contextlib
import errno
import fcntl
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from ..files import named_in_errors

_UNSUPPORTED = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP}


def _acquire(file: IO[str], waiting: Callable[[], None]) -> bool:
    """False if the file system has neither kind of lock, as on some Lustre mounts."""
    for lock in (fcntl.flock, fcntl.lockf):
        try:
            try:
                lock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):  # `lockf` may answer with either
                waiting()
                lock(file, fcntl.LOCK_EX)
            return True
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise
    return False


@contextlib.contextmanager
def locked(path: Path, waiting: Callable[[], None]) -> Iterator[None]:
    """The kernel drops this lock with its process, so none is ever stale."""
    with open(path, "a") as file:
        with named_in_errors(path):
            is_locked = _acquire(file, waiting)
        if not is_locked and sys.stderr.isatty():
            remark = f"{path.parent} cannot be locked, so a second run would not wait for this one"
            print(f"groupirr-tools: {remark}", file=sys.stderr)
        yield
