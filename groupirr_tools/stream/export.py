"""Streams as text, jsonl, 4ti2 matrices and numpy files."""

import contextlib
import io
from collections.abc import Iterable, Iterator
from typing import IO, Any, BinaryIO

from ..errors import GirrError, StreamError
from .header import (
    HOMOGENEOUS,
    LINEAR,
    MOVES,
    POLYHEDRON,
    RECORD_TYPE,
    SYSTEM,
    VERTICES,
    Header,
    Section,
)
from .polyhedra import LAST_COLUMN, write_rational_part

_IN_MEMORY = 1 << 20  # A matrix of more bytes than this waits in a scratch file.


def vectors(section: Section) -> Iterator[Any]:
    """The section's vectors as matrices, one vector a row."""
    header, batches = section
    if RECORD_TYPE[header.kind] == "result":
        raise GirrError(f"wrong kind of stream: it holds {header}, not vectors")
    if header.group is None:
        is_vertex = header.kind == VERTICES
        yield from (rows[:, : header.width].copy() if is_vertex else rows for rows in batches)
        return
    from ..groups.packing import dense

    for lists in batches:
        yield from dense(lists, header.group.order)


def _lines(rows: Any, before: str = "", between: str = " ", after: str = "\n") -> bytes:
    if isinstance(rows, list) or rows.dtype == object:
        return "".join(before + between.join(map(str, row)) + after for row in rows).encode()
    from .digits import lines

    return lines(rows, before, between, after)


def _json_opening(header: Header) -> str:
    import json

    if header.kind == MOVES:
        return '{"kind": "move", "z": ['
    if header.kind in (SYSTEM, LINEAR, POLYHEDRON):
        return f'{{"kind": {json.dumps(str(header.details.get("part")))}, "x": ['
    kind = "hom" if header.kind == HOMOGENEOUS else "inhom"
    return f'{{"kind": "{kind}", "group": "{header.group}", "x": ['


def _write_results(file: BinaryIO, section: Section, form: str) -> None:
    import json

    from .results import result_as_lp, result_as_text

    for number, result in enumerate(section.batches, 1):
        try:
            if form == "lp":
                text = result_as_lp(result, number)
            else:
                text = result_as_text(result) if form == "text" else json.dumps(result)
        except GirrError:
            raise
        except (AttributeError, KeyError, TypeError, ValueError, ZeroDivisionError):
            raise StreamError(f"damaged stream: result {number} is malformed") from None
        file.write(f"{text}\n".encode())
        file.flush()


def _write_vertices(file: BinaryIO, section: Section) -> None:
    import json

    details, width = section.header.details, section.header.width
    facts: dict[str, Any] = {"kind": "vertex"}
    if "group" in details:
        facts |= {"group": details["group"], "rhs": details.get("element")}
    opening = json.dumps(facts, default=str)[:-1] + ', "x": ['
    for rows in section.batches:
        xs = _lines(rows[:, :width].copy(), opening, ", ", "]\n").splitlines()
        costs = _lines(rows[:, width:].copy(), ', "costs": [', ", ", "]}\n").splitlines(True)
        file.write(b"".join(map(bytes.__add__, xs, costs)))


def write_lines(file: BinaryIO, sections: Iterable[Section], form: str) -> None:
    """Write `text`, `jsonl` or `lp`. Only a terminal gets headings."""
    for section in sections:
        header = section.header
        if RECORD_TYPE[header.kind] == "result":
            _write_results(file, section, form)
            continue
        if form == "lp":
            raise GirrError(f"--format lp shows inequalities, but the stream holds {header}")
        if form == "jsonl" and header.kind == VERTICES:
            _write_vertices(file, section)
            continue
        if form == "text" and file.isatty():
            columns = f"; columns {' '.join(header.columns)}" if header.columns else ""
            file.write(f"# {header}{columns}\n".encode())
        if header.kind == POLYHEDRON and str(header.details.get("part")) in LAST_COLUMN:
            write_rational_part(file, section, form)
            continue
        shape: tuple[str, ...] = ()
        if form != "text":
            shape = _json_opening(header), ", ", "]}\n"
        elif header.kind in (SYSTEM, LINEAR, POLYHEDRON):
            shape = (f"{header.details.get('part')} ",)
        for rows in vectors(section):
            file.write(_lines(rows, *shape))


def _as_npy(rows: Any, kind: str) -> bytes:
    import numpy as np

    try:
        return np.asarray(rows, kind).tobytes()
    except OverflowError:
        raise GirrError("an entry passes 2^63, which --format npy cannot hold") from None


def write_matrix(file: BinaryIO, sections: Iterable[Section], form: str) -> None:
    """Write `4ti2` or `npy`. Both start with the row count, so the rows must wait."""
    count, width, kind, parts = 0, None, "<i8", set[str]()
    with contextlib.ExitStack() as stack:
        spool: IO[bytes] = io.BytesIO()
        for section in sections:
            if width is None:
                width, kind = section.header.width, "<i2" if section.header.group else "<i8"
            elif section.header.width != width or (kind == "<i2") != bool(section.header.group):
                raise GirrError(
                    f"--format {form} holds one matrix, but the vectors' lengths differ"
                )
            parts.add(str(section.header.details.get("part")))
            if len(parts) > 1:
                raise GirrError(f"--format {form} would mix C and D: use girr-solve --only")
            for rows in vectors(section):
                count += len(rows)
                spool.write(_lines(rows) if form == "4ti2" else _as_npy(rows, kind))
                if isinstance(spool, io.BytesIO) and spool.tell() > _IN_MEMORY:
                    import tempfile

                    held, spool = spool, stack.enter_context(tempfile.TemporaryFile())
                    spool.write(held.getvalue())
        if form == "4ti2":
            file.write(f"{count} {width}\n".encode())
        else:
            from numpy.lib.format import write_array_header_1_0

            layout = {"descr": kind, "fortran_order": False, "shape": (count, width)}
            write_array_header_1_0(file, layout)
        spool.seek(0)
        while data := spool.read(_IN_MEMORY):
            file.write(data)
