"""Joins the shards of one or more jobs."""

import contextlib
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import GirrError
from ..files import display_name
from .header import LINEAR, SOLUTIONS, SYSTEM, VERTICES, Header, Section
from .reader import read_file, read_sections
from .writer import write_sections


class _Job:
    def __init__(self, header: Header, shards: int) -> None:
        self.header, self.shards = header, shards
        self.sources: dict[int, str] = {}
        self.spool: BinaryIO | None = None

    def missing(self) -> str:
        absent = (i for i in range(self.shards) if i not in self.sources)
        count = self.shards - len(self.sources)
        shown = ", ".join(f"{i}/{self.shards}" for i, _ in zip(absent, range(20), strict=False))
        return f"{shown} and {count - 20} more" if count > 20 else shown


def _subject(header: Header) -> Any:
    """A merge holds one job for each group, and one for each part of a system."""
    if header.kind == VERTICES:
        return header.details.get("group"), header.details.get("rhs")
    return header.group or header.details.get("part")


def _require_complete(jobs: list[_Job]) -> None:
    faults: list[str] = []
    for job in sorted(jobs, key=lambda job: -len(job.sources)):
        absent = job.missing()
        if absent and not faults and len(job.sources) == max(len(j.sources) for j in jobs):
            faults.append(f"missing part {absent} of {job.header}")
        elif absent:
            names = ", ".join(dict.fromkeys(job.sources.values()))
            faults.append(f"{names} is from another job, {job.header}, with {absent} missing")
    if faults:
        raise GirrError("; ".join(faults))


def merged(names: Iterable[str | Path]) -> Iterator[Section]:
    """The first job streams through. Parts of further ones wait in scratch files."""
    jobs: list[_Job] = []

    def parts() -> Iterator[tuple[_Job, Section]]:
        for name in names:
            shown = display_name(name)
            for section in read_sections([name]):
                section.header.require(*SOLUTIONS, SYSTEM, LINEAR, VERTICES)
                index, shards = section.header.scope.get("shard", [0, 1])
                header = section.header.within(shard=None)
                job = next((j for j in jobs if (j.header, j.shards) == (header, shards)), None)
                if job is None:
                    if any(_subject(j.header) == _subject(header) for j in jobs):
                        raise GirrError(f"{shown} is from another job: {section.header}")
                    jobs.append(job := _Job(header, shards))
                if index in job.sources:
                    both = f"{job.sources[index]} and {shown}"
                    raise GirrError(f"part {index}/{shards} is repeated: {both}")
                job.sources[index] = shown
                yield job, section

    with contextlib.ExitStack() as scratch:
        rest = parts()
        first, opening = next(rest)

        def batches() -> Iterator[Any]:
            yield from opening.batches
            for job, section in rest:
                if job is first:
                    yield from section.batches
                else:
                    job.spool = job.spool or scratch.enter_context(tempfile.TemporaryFile())
                    write_sections(job.spool, [section])
            _require_complete(jobs)

        yield Section(first.header.within(plan=None), batches())
        for job in jobs[1:]:
            assert job.spool is not None
            job.spool.seek(0)
            sections = read_file(job.spool, "scratch file")
            kept = (batch for section in sections for batch in section.batches)
            yield Section(job.header.within(plan=None), kept)
