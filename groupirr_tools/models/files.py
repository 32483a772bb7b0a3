"""Model files. What a file holds decides how it is read; its name does not."""

import re
from pathlib import Path

from ..errors import GirrError
from ..files import display_name, read_lines
from .lp_reader import read_lp
from .model import Model, unused_name
from .mps_reader import read_mps

_ALIAS = re.compile(r"[\\*] girr (variable|row) (\S+) is (.+)")


def parse_model(lines: list[str], literal: bool = False) -> Model:
    first = next((line.split()[0] for line in lines if line.strip()[:1] not in "*\\"), "")
    is_mps = first.upper() in ("NAME", "ROWS", "OBJSENSE", "OBJNAME")
    model = read_mps(lines) if is_mps else read_lp(lines)
    if not model.variables:
        raise GirrError("the model is empty: it has no variables")
    aliases = {m.group(1, 2): m[3] for line in lines if (m := _ALIAS.match(line))}
    taken: set[str] = set()
    for variable in model.variables:
        variable.name = unused_name(aliases.get(("variable", variable.name), variable.name), taken)
    taken.clear()
    for row in model.rows:
        row.name = unused_name(aliases.get(("row", row.name), row.name), taken)
    return model


def read_model(name: str | Path, literal: bool = False) -> Model:
    """Read an LP or MPS file; `-` is standard input."""
    lines = read_lines(name, "a model")
    try:
        return parse_model(lines, literal)
    except GirrError as error:
        raise GirrError(f"{display_name(name)}: {error}") from None


def read_both_ways(name: str | Path) -> tuple[Model, Model]:
    model = read_model(name)
    return model, model
