"""A database folder: one file for each group, built so that a kill loses only moments."""

import hashlib
import itertools
import json
import os
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import NewerFormatError, StreamError
from ..files import named_in_errors, sync_folder
from ..groups.sequences import Lists
from ..runs.locks import locked
from ..stream.header import Header
from ..stream.reader import read_sections
from ..stream.writer import COMPRESSOR, Writer
from .job import Job

# Given a job, the work units to skip and the representatives that those held: the job's steps.
Resume = Callable[[Job, int, int], Iterator[Any]]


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


class _Build:
    """A hidden part file, and a checkpoint that says how much of it holds whole work units."""

    def __init__(self, path: Path, job: Job) -> None:
        self._path, self._job = path, job
        self.part, self._checkpoint, self._draft = (
            path.with_name(f".{path.name}.{suffix}") for suffix in ("part", "checkpoint", "draft")
        )
        self._identity = f"{job.header()}; plan {job.PLAN}; {COMPRESSOR}"
        self._digest, self._size, self._units = hashlib.sha256(), 0, 0

    def _absorb(self, file: BinaryIO, size: int) -> None:
        file.seek(self._size)
        while self._size < size and (data := file.read(min(1 << 20, size - self._size))):
            self._digest.update(data)
            self._size += len(data)

    def _seal(self, progress: list[int]) -> str:
        """Ties the checkpoint's numbers to the job and to the part's bytes."""
        digest = self._digest.copy()
        digest.update(f"{self._identity}; {progress}".encode())
        return digest.hexdigest()

    def _resume(self, file: BinaryIO, writer: Writer) -> None:
        try:
            seal, progress = json.loads(self._checkpoint.read_bytes())
            self._absorb(file, progress[0])
            sound = seal == self._seal(progress)
        except (FileNotFoundError, LookupError, TypeError, ValueError):
            sound = False
        if sound:
            self._units, writer.count, writer.chain = progress[1:]
        else:
            self._digest, self._size = hashlib.sha256(), 0
        file.truncate(self._size)
        file.seek(self._size)
        if not sound:
            writer.begin()

    def _save(self, file: BinaryIO, writer: Writer) -> None:
        file.flush()
        os.fsync(file.fileno())
        self._absorb(file, file.tell())
        progress = [self._size, self._units, writer.count, writer.chain]
        with open(self._draft, "w") as draft:
            json.dump([self._seal(progress), progress], draft)
            draft.flush()
            os.fsync(draft.fileno())
        os.replace(self._draft, self._checkpoint)

    def _until(self, steps: Iterator[Any], deadline: float) -> Iterator[Lists]:
        for step in steps:
            if step.lists is not None:
                yield step.lists
            self._units += step.ends_unit
            if step.ends_unit and time.monotonic() >= deadline:
                return

    def run(self, resume: Resume, threads: int, interval: float) -> None:
        self.part.touch()
        with open(self.part, "r+b") as file:
            writer = Writer(file, self._job.header())
            self._resume(file, writer)
            steps = resume(self._job, self._units, writer.count)
            step = next(steps, None)
            while step is not None:
                rest = itertools.chain([step], steps)
                writer.write(self._until(rest, time.monotonic() + interval), threads)
                if (step := next(steps, None)) is not None:
                    self._save(file, writer)
            writer.end()
            file.flush()
            os.fsync(file.fileno())
        # In this order, a kill never leaves a checkpoint beside a finished file.
        self._checkpoint.unlink(missing_ok=True)
        self._draft.unlink(missing_ok=True)
        os.replace(self.part, self._path)
        sync_folder(self._path.parent)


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
                    build = _Build(paths[job], job)
                    with named_in_errors(build.part):
                        build.run(resume, threads, interval)
                    built += 1
    return built
