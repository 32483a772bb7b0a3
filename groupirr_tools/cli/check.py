"""Verify streams, with code that shares no mathematics with their producers.

examples:
  girr-enum 30 | girr-check
  girr-solve '3 5 -7 = 0' | girr-check
  girr-check db                             every file of a database folder
  girr-check --model knapsack.lp lifted.girr
  girr-check --model knapsack.lp lifted.jsonl

Exit 1 means that a check failed, and exit 2 that a stream is damaged.
"""

import argparse
import io
import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from ..check.verdict import Verdict, Wrong
from ..errors import GirrError, StreamError
from ..files import Prefixed, display_name, open_input, text_lines
from ..models.model import Model
from ..models.tolerance import widened
from ..stream.header import (
    LIFTINGS,
    LINEAR,
    MOVES,
    POLYHEDRON,
    SOLUTIONS,
    SYSTEM,
    VERTICES,
    Header,
    Section,
)
from . import options
from .runtime import Parser, run

_Report = dict[str, Any]
_READINGS = {"rounded": "as fractions", "literal": "as written", "widened": "with a tolerance"}


class _ModelFile(NamedTuple):
    """The file of --model, in its two readings."""

    with_fractions: Model
    literal: Model


def _reading(record: Any) -> set[str]:
    """The ways in which a proof says that its model was not read literally."""
    ways = ("rounded", "widened", "magnified")
    return {way for way in ways if isinstance(record, dict) and record.get(way)}


def _json_results(file: BinaryIO, name: str) -> Iterator[dict[str, Any]]:
    for number, line in enumerate(text_lines(file, name), 1):
        try:
            result = json.loads(line, parse_float=str) if line.strip() else None
        except (ValueError, RecursionError):
            raise GirrError(f"{name}, line {number}: not JSON") from None
        if result is not None:
            yield result


def _corner(line: Any) -> tuple[Any, Any] | None:
    is_vertex = isinstance(line, dict) and line.get("kind") == "vertex"
    return (line.get("group"), line.get("rhs")) if is_vertex else None


def _vertices(corner: tuple[Any, Any], lines: Iterator[dict[str, Any]]) -> Section:
    from ..groups.group import parse_group
    from ..lattices.integers import integers

    if None in corner:
        raise GirrError("these vertices as jsonl do not hold their system: check them as a stream")
    group = parse_group(corner[0])
    header = Header.of_vertices(group, group.element(corner[1]))

    def row(line: dict[str, Any]) -> list[int]:
        for half in (halves := [line.get("x"), line.get("costs")]):
            if not isinstance(half, list) or list(map(type, half)) != [int] * header.width:
                raise GirrError(f"a vertex needs x and costs, of {header.width} integers each")
        return [entry for half in halves for entry in half or ()]

    def batches() -> Iterator[Any]:
        while rows := list(map(row, itertools.islice(lines, 4096))):
            yield integers(rows)

    return Section(header, batches())


def _sections(name: str) -> Iterator[tuple[Section, bool, set[str]]]:
    """Each stream of a file, or its jsonl results.

    With each come whether checksums cover it, and how its model was read.
    """
    from ..stream.reader import read_file

    with open_input(name, "a stream") as file:
        head = file.read(64)
        whole = io.BufferedReader(Prefixed(head, file))
        if head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
            results = _json_results(whole, display_name(name))
            kinds = itertools.groupby(results, lambda line: (_corner(line), _reading(line)))
            for (corner, reading), alike in kinds:
                section = _vertices(corner, alike) if corner else Section(Header(LIFTINGS), alike)
                yield section, False, reading
        else:
            for section in read_file(whole, display_name(name)):
                details = section.header.details
                yield section, True, _reading(details.get("model", details))


def _verify(section: Section, model: Model | None, args: argparse.Namespace) -> Verdict:
    header, duplicates = section.header, not args.no_duplicates
    if header.kind in SOLUTIONS:
        from ..check.solutions import check_solutions

        if model:
            raise GirrError(f"--model is for results, but the stream holds {header}")
        return check_solutions(section, duplicates, options.threads(args))
    if header.kind == VERTICES:
        from ..check.vertices import check_vertices

        return check_vertices(section, duplicates)
    if header.kind == POLYHEDRON:
        from ..check.polyhedra import check_polyhedron

        return check_polyhedron(section, duplicates)
    if header.kind in (SYSTEM, LINEAR):
        from ..check.linear import check_part

        return check_part(section, duplicates)
    if not model and not header.details:
        raise GirrError("results as jsonl do not hold their model: name it with --model")
    if not model and "proofs" in header.details and "model" not in header.details:
        raise GirrError("the model was too large for the stream to hold: name it with --model")
    model = model or Model.from_record(header.details.get("model"))
    if header.kind == MOVES:
        from ..check.vectors import check_moves

        return check_moves(section, model, duplicates)
    from ..check.results import check_results

    return check_results(section.batches, model)


def _reports(args: argparse.Namespace, name: str, given: _ModelFile | None) -> Iterator[_Report]:
    for section, sealed, reading in _sections(name):
        report: _Report = {"file": display_name(name), "holds": str(section.header)}
        model = None
        if given:
            reading = set() if args.literal else reading
            model = given.with_fractions if reading else given.literal
            magnify = "magnified" in reading
            if "widened" in reading and (model := widened(model, magnify=magnify)).widened:
                report["widened"] = model.widened
            if places := given.with_fractions.rounded:
                report["rounded" if model.rounded else "literal"] = places
        elif reading and "model" in section.header.details:
            report |= Model.from_record(section.header.details["model"]).reading()
        try:
            size, checked, unchecked = _verify(section, model, args)
        except Wrong as fault:
            yield report | {"ok": False, "fault": str(fault)}
        else:
            checked = ["integrity"] * sealed + checked
            yield report | {"ok": True, "count": size, "checked": checked, "unchecked": unchecked}


def _audit(args: argparse.Namespace, folder: str, given: _ModelFile | None) -> Iterator[_Report]:
    """Every file of a database. A damaged one is a finding, and the audit goes on."""
    paths = sorted(Path(folder).glob("*.girr"), key=lambda path: (len(path.name), path.name))
    if not paths:
        raise GirrError(f"{folder} holds no .girr file")
    for path in paths:
        try:
            reports = list(_reports(args, str(path), given))
        except StreamError as error:
            fault = str(error).removeprefix(f"{path}: ")
            reports = [{"file": str(path), "ok": False, "fault": fault}]
        for report in reports:
            named = re.fullmatch(r"\d+(x\d+)*", path.stem)
            if named and report["ok"] and not report["holds"].startswith(f"group {path.stem}:"):
                report = {key: report[key] for key in ("file", "holds")}
                report |= {"ok": False, "fault": "the file is named after another group"}
            yield report


def _as_text(report: _Report) -> str:
    subject = ": ".join(report[key] for key in ("file", "holds") if key in report)
    reading = "".join(
        f"; long decimals read {how} in {options.first_few(report[key])}"
        for key, how in _READINGS.items()
        if key in report
    )
    if not report["ok"]:
        return f"FAILED: {subject}: {report['fault']}{reading}"
    skipped = f"; not checked: {', '.join(report['unchecked'])}" if report["unchecked"] else ""
    checked = ", ".join(report["checked"])
    return f"ok: {subject}: {report['count']}; checked: {checked}{skipped}{reading}"


def _model_file(args: argparse.Namespace) -> _ModelFile | None:
    if not args.model:
        if args.literal:
            raise GirrError("--literal needs --model: a stream's own copy is already exact")
        return None
    from ..models.files.reading import read_both_ways

    return _ModelFile(*read_both_ways(args.model))


def _check(args: argparse.Namespace) -> int:
    given, failed = _model_file(args), False

    def lines() -> Iterator[str]:
        nonlocal failed
        for name in args.files or ["-"]:
            for report in (_audit if Path(name).is_dir() else _reports)(args, name, given):
                failed |= not report["ok"]
                yield json.dumps(report) if args.format == "jsonl" else _as_text(report)

    options.print_lines(args, lines())
    return int(failed)


def main() -> None:
    parser = Parser("check", __doc__)
    add = parser.add_argument
    options.add_inputs(parser)
    add("--model", metavar="MODEL", help="check against this file, not the stream's own copy")
    add(
        "--no-duplicates",
        action="store_true",
        help="skip the one check that needs memory, 25 bytes a vector",
    )
    options.add_literal(parser)
    options.add_threads(parser)
    options.add_output(parser, ("text", "jsonl"))
    run(parser, _check)
