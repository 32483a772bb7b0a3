"""Tells constraints from files, and one format from another, and joins what they state."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from ..errors import GirrError
from ..files import display_name, open_text
from . import text
from .statement import Statement
from .words import INTEGER

_MODEL_NAME = re.compile(r"\.(lp|mps)(\.gz)?$", re.I)
_FENCE = re.compile(r"\s*(```|~~~)[`~]* ?[\w+-]*\s*")  # of Markdown
_MOD_OR_NUMBERS = re.compile(r"\smod\s|\u2260|^[-+\d, ]* [-+\d, ]*$")


def _is_4ti2_matrix(words: Sequence[str]) -> bool:
    if len(words) < 2 or not all(map(INTEGER.fullmatch, words)):
        return False
    return len(words) == 2 + int(words[0]) * int(words[1])


def _is_model(name: str, lines: list[str]) -> bool:
    last = next((line for line in reversed(lines) if line.strip()[:1] not in "\\*"), "")
    return last.strip().lower() in ("end", "endata") or bool(_MODEL_NAME.search(name))


def _below_headings(bare: str) -> str:
    """Without comments, and without first lines that may be a title or name the columns."""
    return re.sub(r"#.*|\A(?:[\s,;]*[^\W\d].*)+", "", bare)


def _parse_file(name: str, lines: list[str]) -> list[text.Line] | Statement:
    from .normaliz import parse_normaliz, without_comments
    from .table import parse_matrix

    if lines and re.fullmatch(r"sep=[,;\t]", lines[0]):  # a spreadsheet's hint
        lines = ["", *lines[1:]]
    lines = ["" if _FENCE.fullmatch(line) else line for line in lines]
    whole = "\n".join(lines)
    bare = without_comments(whole)
    words = bare.split()
    if words and words[0].lower().startswith("amb_space"):
        return parse_normaliz(whole)
    if not text.RELATION.search(re.sub("#.*", "", bare)):
        if _is_4ti2_matrix(words) or name.endswith((".mat", ".lat")):
            project = re.sub(r"\.(mat|lat)$", "", name) if name[-4:-3] == "." else "PROJECT"
            raise GirrError(
                f"this is a 4ti2 matrix: use --as hilbert|graver|zsolve {project} with girr-solve, "
                "or give girr-markov or girr-groebner its .mat or .lat file alone"
            )
        # Normaliz's older layout names each matrix's type, after its numbers.
        if (
            len(words) > 3
            and words[0].isalnum()
            and re.search(r"\d\s+[a-z_]{4}", _below_headings(bare), re.I)
        ):
            return parse_normaliz(whole)
        if matrix := parse_matrix(lines):
            return matrix
    if found := text.parse_lines(lines):
        return found
    raise GirrError("the file holds no congruence, equation or inequality")


def _read_file(name: str) -> list[text.Line] | Statement:
    with open_text(name, "constraints") as file:
        lines = list(file)
        if _is_model(name, lines):
            from ..models.files.reading import parse_model
            from .model import statement_of

            return statement_of(parse_model(file, literal=False))
    try:
        return _parse_file(name, lines)
    except GirrError as error:
        raise GirrError(f"{display_name(name)}: {error}") from None


def source_of(argument: str) -> str | Path:
    """A command-line argument as a constraint, or as the path of a file."""
    if argument.lower() == "mod" or text.RELATION.fullmatch(argument):
        raise GirrError("put each constraint in quotes, as in '3 3 1 = 2 mod 4'")
    spelled = text.RELATION.search(argument) or _MOD_OR_NUMBERS.search(argument)
    return argument if spelled and not os.path.exists(argument) else Path(argument)


def read_statement(sources: Sequence[str | Path]) -> Statement:
    """Each source is a constraint, or the path of a file in any of the formats."""
    lines: list[text.Line] = []
    files: list[Statement] = []
    for source in sources:
        read = (
            text.parse_constraints(source) if isinstance(source, str) else _read_file(str(source))
        )
        if isinstance(read, Statement) and len(sources) == 1:
            return read
        if isinstance(read, Statement) and read.named:
            raise GirrError(f"{source} names its own columns, so it must stand alone")
        if isinstance(read, Statement):
            files.append(read)
            lines += (text.Line(row, len(read.unknowns)) for row in read.constraints)
        else:
            lines += read
    joined = text.statement(lines) if lines or not files else files[0]
    if not files:
        return joined
    if joined.named:
        raise GirrError("named unknowns do not mix with a matrix or a Normaliz file")
    if len(widths := sorted({len(part.unknowns) for part in (joined, *files)})) > 1:
        raise GirrError(f"one constraint has {widths[0]} coefficients, and another {widths[-1]}")
    ranges = [file.unknowns for file in files if file.has_ranges]
    if any(other != ranges[0] for other in ranges):
        raise GirrError("the Normaliz files give the unknowns different signs or bounds")
    return joined._replace(
        unknowns=ranges[0] if ranges else joined.unknowns,
        has_ranges=bool(ranges),
        remarks=[remark for file in files for remark in file.remarks],
    )
