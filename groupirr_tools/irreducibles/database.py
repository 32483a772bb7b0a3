"""A database folder: one file for each group, built so that a kill loses only moments."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from ..errors import NewerFormatError, StreamError
from ..files import named_in_errors, sync_folder
from ..groups.sequences import Lists
from ..runs.locks import locked
from ..runs.state import Checkpoint
from ..stream.header import Header
from ..stream.reader import read_sections
from ..stream.writer import COMPRESSOR, Writer
from .job import Job
from .output import Step

# Takes a job, how many work units are done, and how many representatives those held.
Resume = Callable[[Job, int, int], Iterator[Step | None]]


def _covers(held: Header, wanted: Header) -> bool:
    order = wanted.width + 1
    longer = held.scope.get("max_norm", order) >= wanted.scope.get("max_norm", order)
    return longer and held.within(max_norm=None) == wanted.within(max_norm=None)


def _is_current(path: Path, job: Job) -> bool:
    """Reads the whole file. One from a later release is not ours to replace."""
    try:
        headers = [section.header for section in read_sections([path])]
    except NewerFormatError:
        raise
    except (FileNotFoundError, StreamError):
        return False
    return len(headers) == 1 and _covers(headers[0], job.header())


class _Part:
    """An unfinished file. Its checkpoint says how much of it holds whole work units."""

    def __init__(self, file: BinaryIO, job: Job, checkpoint: Checkpoint) -> None:
        self._file, self._job, self._checkpoint = file, job, checkpoint
        self._writer = Writer(file, job.header())
        self._units, self._is_complete = 0, False
        self._start_digest()

    def _start_digest(self) -> None:
        self._hash = hashlib.sha256(f"{self._job.header()}; {Job.PLAN}; {COMPRESSOR}".encode())
        self._hashed = self._file.seek(0)

    def _digest(self, size: int) -> str:
        """A digest of the job and of the file's first bytes. It reads only those that are new."""
        self._file.seek(self._hashed)
        while data := self._file.read(min(1 << 20, size - self._hashed)):
            self._hash.update(data)
            self._hashed += len(data)
        return self._hash.hexdigest()

    def _progress(self) -> list[int | str]:
        size = self._file.tell()
        return [size, self._digest(size), self._units, self._writer.count, self._writer.chain]

    def _batches(self, steps: Iterator[Step | None], deadline: float) -> Iterator[Lists]:
        """Stops at the first end of a work unit after the deadline."""
        for step in steps:
            if step is None:
                self._units += 1
                if time.monotonic() >= deadline:
                    return
            elif step.lists is not None:
                yield step.lists
        self._is_complete = True

    def complete(self, resume: Resume, threads: int, interval: float) -> None:
        size, digest, *progress = self._checkpoint.load() or (0, None)
        if self._digest(size) == digest:
            self._units, self._writer.count, self._writer.chain = progress
            self._file.truncate(size)
        else:
            self._start_digest()
            self._file.truncate(0)
            self._writer.begin()
        steps = resume(self._job, self._units, self._writer.count)
        while not self._is_complete:
            self._writer.write(self._batches(steps, time.monotonic() + interval), threads)
            if self._is_complete:
                self._writer.end()
            else:
                self._checkpoint.offer(self._progress)
            self._file.flush()
            os.fsync(self._file.fileno())
            self._checkpoint.save()


def _build(path: Path, job: Job, resume: Resume, threads: int, interval: float) -> None:
    part = path.with_name(f".{path.name}.part")
    checkpoint = Checkpoint(part.with_suffix(".checkpoint"))
    part.touch()
    with named_in_errors(part), open(part, "r+b") as file:
        _Part(file, job, checkpoint).complete(resume, threads, interval)
    # In this order, a kill never leaves a checkpoint beside a finished file.
    checkpoint.remove()
    part.with_suffix(".draft").unlink(missing_ok=True)  # earlier releases could leave one
    os.replace(part, path)
    sync_folder(path.parent)


def update(
    folder: Path,
    jobs: Sequence[Job],
    resume: Resume,
    threads: int,
    interval: float,
    waiting: Callable[[], None],
) -> int:
    """Build each file that is missing or damaged, and return how many. The rest is only read."""
    paths = {job: folder / f"{job.group}.girr" for job in jobs}
    stale = [job for job, path in paths.items() if not _is_current(path, job)]
    built = 0
    if stale:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder / ".lock", waiting):
            for job in stale:
                if not _is_current(paths[job], job):  # the run that held the lock may have built it
                    _build(paths[job], job, resume, threads, interval)
                    built += 1
    return built
