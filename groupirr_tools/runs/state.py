"""Saved state, for --resume and for the build of a database.

A tree keeps a *journal*: the turns of each finished work unit. Any other method keeps a
*checkpoint*: its arrays at one moment. A resumed run starts from the beginning and is handed these
in place of the work, with their efforts, so every choice between methods falls as it did before.
A file is named after a digest of what its search means, so no search can read another's.
"""

import contextlib
import os
import shutil
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .. import __version__
from ..files import atomic_output, named_in_errors
from .locks import locked
from .records import digest, read_record, write_record


class Journal:
    def __init__(self, path: Path) -> None:
        self._path, self.count, self._is_synced = path, 0, True

    def _label(self) -> str:
        return f"{self._path.name} {self.count}"

    def replay(self, most: float = float("inf")) -> Iterator[Any]:
        """The sound records. What follows them is cut off, once they have all been read."""
        with named_in_errors(self._path), open(self._path, "a+b") as file:
            size, end, self.count = file.tell(), file.seek(0), 0
            while self.count < most:
                if (record := read_record(file, size, self._label())) is None:
                    break
                self.count, end = self.count + 1, file.tell()
                yield record
            file.truncate(end)

    def append(self, record: Any) -> None:
        with named_in_errors(self._path), open(self._path, "ab") as file:
            write_record(file, record, self._label())
        self.count, self._is_synced = self.count + 1, False

    def save(self) -> None:
        """A kill loses no appended record. After this, a power cut loses none either."""
        if not self._is_synced:
            with named_in_errors(self._path), open(self._path, "ab") as file:
                os.fsync(file.fileno())
            self._is_synced = True


class Checkpoint:
    """One record, which each save replaces. A method may be saved whenever it yields a turn."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._current: Callable[[], Any] | None = None

    def load(self) -> Any:
        """None if there is no sound one."""
        with (
            contextlib.suppress(FileNotFoundError),
            named_in_errors(self._path),
            open(self._path, "rb") as file,
        ):
            return read_record(file, os.fstat(file.fileno()).st_size, self._path.name)
        return None

    def offer(self, current: Callable[[], Any]) -> None:
        """The method has moved on, and `current` gives its state when that is to be saved."""
        self._current = current

    def save(self) -> None:
        if self._current:
            with atomic_output(self._path) as file:
                write_record(file, self._current(), self._path.name)
            self._current = None

    def remove(self) -> None:
        """Also removes the drafts of runs that were killed while they saved."""
        for path in [self._path, *self._path.parent.glob(f".{self._path.name}.*.part")]:
            path.unlink(missing_ok=True)


class State:
    def __init__(self, folder: Path, interval: float) -> None:
        self.folder, self._interval = folder, interval
        self._due = time.monotonic() + interval
        self._journals: list[Journal] = []
        self._checkpoints: list[Checkpoint] = []
        self._uses = Counter[str]()
        self._after_saving: Callable[[], None] | None = None

    def _path(self, meaning: Any, suffix: str) -> Path:
        """Equal blocks of one system have the same meaning, and get a file each."""
        name = digest([__version__, suffix, meaning])[:32]
        self._uses[name] += 1
        return self.folder / f"{name}-{self._uses[name]}.{suffix}"

    def journal(self, meaning: Any) -> Journal:
        self._journals.append(Journal(self._path(meaning, "journal")))
        return self._journals[-1]

    def checkpoint(self, meaning: Any) -> Checkpoint:
        self._checkpoints.append(Checkpoint(self._path(meaning, "checkpoint")))
        return self._checkpoints[-1]

    def save(self) -> None:
        """Journals go first, since a checkpoint may count on one."""
        for journal in self._journals:
            journal.save()
        for checkpoint in self._checkpoints:
            checkpoint.save()
        self._due = time.monotonic() + self._interval

    def save_soon(self, then: Callable[[], None]) -> None:
        """For a signal handler, which may run while a method is halfway through a change."""
        self._due, self._after_saving = 0.0, then
        if not self._checkpoints:
            then()

    def between_turns(self) -> None:
        if self._after_saving or time.monotonic() >= self._due:
            self.save()
            if self._after_saving:
                self._after_saving()


@contextlib.contextmanager
def kept_in(
    folder: Path, job: Any, interval: float, waiting: Callable[[], None]
) -> Iterator[State]:
    """Each job has a folder of its own inside, which is removed once the job is done."""
    own = folder / digest([__version__, job])[:16]
    folder.mkdir(parents=True, exist_ok=True)
    with locked(own.with_name(f".{own.name}.lock"), waiting):
        own.mkdir(exist_ok=True)
        for draft in own.glob(".*.part"):  # a kill during a save leaves one, which may be large
            draft.unlink()
        yield State(own, interval)
        shutil.rmtree(own)
