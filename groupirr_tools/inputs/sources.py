"""Tells constraints from files, and one format from another, and joins what they state."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from ..errors import GirrError
from ..files import display_name, open_text
from ..polyhedra.constraints import Constraint
from . import cdd, text
from .objectives import GOAL, Goal, goal_of, with_goals
from .statement import Statement
from .words import INTEGER

_Piece = text.Line | Goal | Statement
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


def _parse_file(name: str, lines: list[str]) -> Sequence[_Piece]:
    from .latte import is_latte, parse_latte
    from .normaliz import parse_normaliz, without_comments
    from .table import parse_matrix

    if lines and re.fullmatch(r"sep=[,;\t]", lines[0]):  # a spreadsheet's hint
        lines = ["", *lines[1:]]
    lines = ["" if _FENCE.fullmatch(line) else line for line in lines]
    if cdd.is_cdd(lines):
        return [cdd.parse_cdd(lines)]
    whole = "\n".join(lines)
    bare = without_comments(whole)
    words = bare.split()
    if words and words[0].lower().startswith("amb_space"):
        return [parse_normaliz(whole)]
    if is_latte(name, bare):
        return [parse_latte(name, bare)]
    if not text.RELATION.search(re.sub("#.*", "", bare)):
        if _is_4ti2_matrix(words) or name.endswith((".mat", ".lat")):
            project = re.sub(r"\.(mat|lat)$", "", name) if name[-4:-3] == "." else "PROJECT"
            raise GirrError(
                f"this is a 4ti2 matrix: use --as hilbert|graver|zsolve {project} with girr-solve, "
                "or give girr-markov, girr-groebner or girr-cone its .mat or .lat file alone; "
                "if it is for LattE, let its name end in .latte"
            )
        if name.endswith(".in") and _is_4ti2_matrix(words[:-1]) and re.search(r"\n\d\s*\Z", bare):
            raise GirrError(f"Normaliz's type {words[-1]:.40} is obsolete: use a name such as cone")
        # Normaliz's older layout names each matrix's type, after its numbers.
        if (
            len(words) > 3
            and words[0].isalnum()
            and re.search(r"\d\s+[a-z_]{4}", _below_headings(bare), re.I)
        ):
            return [parse_normaliz(whole)]
        # Only the whole word makes an objective here, since `Max flow` is rather a title.
        aims = [line for line in lines if (aim := GOAL.fullmatch(line)) and aim[2]]
        if matrix := parse_matrix(["" if line in aims else line for line in lines]):
            return [matrix, *text.parse_lines(aims)]
    if found := text.parse_lines(lines):
        return found
    raise GirrError("the file holds no congruence, equation or inequality")


def _read_file(name: str) -> Sequence[_Piece]:
    with open_text(name, "constraints") as file:
        lines = list(file)
        if not cdd.is_cdd(lines) and _is_model(name, lines):
            from ..models.files.reading import parse_model
            from .model import statement_of

            return [statement_of(parse_model(file, literal=False))]
    try:
        return _parse_file(name, lines)
    except GirrError as error:
        raise GirrError(f"{display_name(name)}: {error}") from None


def source_of(argument: str) -> str | Path:
    """A command-line argument as a constraint, or as the path of a file."""
    if argument.lower() == "mod" or text.RELATION.fullmatch(argument):
        raise GirrError("put each constraint in quotes, as in '3 3 1 = 2 mod 4'")
    spelled = (
        text.RELATION.search(argument) or _MOD_OR_NUMBERS.search(argument) or goal_of(argument)
    )
    return argument if spelled and not os.path.exists(argument) else Path(argument)


def read_statement(sources: Sequence[str | Path], takes_objective: bool = False) -> Statement:
    """Each source is a constraint, an objective, or the path of a file in any of the formats."""
    pieces: list[_Piece] = []
    for source in sources:
        is_text = isinstance(source, str)
        pieces += text.parse_constraints(str(source)) if is_text else _read_file(str(source))
    goals = [piece for piece in pieces if isinstance(piece, Goal)]
    if goals and not takes_objective:
        word = "maximize" if goals[0].maximise else "minimize"
        raise GirrError(f"'{word} {goals[0].text:.40}' is an objective, and none is taken here")
    return with_goals(_joined([piece for piece in pieces if not isinstance(piece, Goal)]), goals)


def _beside(file: Statement, more: Statement) -> Statement:
    """With further constraints, on the file's columns by name or in their order."""
    places = {unknown.name: j for j, unknown in enumerate(file.unknowns)}
    if not more.named and len(more.unknowns) != len(places):
        widths = sorted([len(more.unknowns), len(places)])
        raise GirrError(f"one constraint has {widths[0]} coefficients, and another {widths[1]}")
    columns, unknowns = list(range(len(more.unknowns))), list(file.unknowns)
    for k, unknown in enumerate(more.unknowns if more.named else ()):
        if unknown.name not in places:
            hint = "" if file.named else f": its columns are x1 to x{len(places)}"
            raise GirrError(f"the file has no unknown named '{unknown.name:.40}'{hint}")
        columns[k] = places[unknown.name]
        if not file.has_ranges:
            unknowns[columns[k]] = unknown
    added = [
        Constraint.of({columns[k]: a for k, a in c.terms.items()}, c.sense, c.rhs, c.modulus)
        for c in more.constraints
    ]
    return file._replace(unknowns=unknowns, constraints=[*file.constraints, *added])


def _joined(pieces: list[text.Line | Statement]) -> Statement:
    files = [piece for piece in pieces if isinstance(piece, Statement)]
    lines = [piece for piece in pieces if isinstance(piece, text.Line)]
    if len(files) == 1 and not lines:
        return files[0]
    if len(files) == 1 and (files[0].named or lines[0].names):
        return _beside(files[0], text.statement(lines))
    if any(file.named for file in files):
        raise GirrError("a file that names its own columns goes with constraints, but no matrix")
    lines = []
    for piece in pieces:
        if isinstance(piece, Statement):
            lines += (text.Line(row, len(piece.unknowns)) for row in piece.constraints)
        else:
            lines.append(piece)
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
    spanned = [file for file in files if file.generators or file.lattice is not None]
    if len(spanned) > 1:
        raise GirrError("only one of the files may give generators")
    return joined._replace(
        lattice=spanned[0].lattice if spanned else None,
        generators=spanned[0].generators if spanned else None,
        unknowns=ranges[0] if ranges else joined.unknowns,
        has_ranges=bool(ranges),
        remarks=[remark for file in files for remark in file.remarks],
    )
