"""Model files. What a file holds decides how it is read; its name does not."""

import contextlib
import gc
import re
from collections.abc import Iterator
from pathlib import Path

from ...errors import GirrError
from ...files import TextFile, open_text
from ..model import Model, Namespace
from ..numbers import Numbers
from .lp_reader import read_lp
from .lp_sections import starts_lp
from .mps_reader import read_mps

_ALIAS = re.compile(r"^[\\*] girr (variable|row) (\S+) is (.+)", re.M)
_FIRST_WORD = re.compile(r"^[^\S\n]*+([^\s*\\]\S{0,40})", re.M)
_MPS_STARTS = ("NAME", "ROWS", "OBJSENSE", "OBJNAME")
# How the files start that are mistaken for models, and what to say about each.
_OTHER_FORMATS = {
    r"(?s:\s|/\*.*?\*/|//[^\n]*)*+(?:max|min)(?:imi[sz]e)?\s*:[^;:\\]*;": (
        "this is lp_solve's LP format, not CPLEX's; "
        "`lp_solve -parse FILE -wfmps model.mps` converts it"
    ),
    r"\s*+\d+[ \t]+\d+[ \t]*\n\s*+-?\d+(?!\S)": "this is a 4ti2 matrix, not an LP or MPS model",
    r"(?s:\s|/\*.*?\*/)*+amb_space\b": "this is Normaliz input, not an LP or MPS model",
}


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """A model holds no cycles, and looking for them again and again costs much of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _restore_names(model: Model, text: TextFile) -> None:
    """Undo the replacements that our writers record in comments."""
    blocks = (block for block in text.blocks() if " girr " in block)
    aliases = {match.group(1, 2): match[3] for block in blocks for match in _ALIAS.finditer(block)}
    taken = Namespace()
    for row in model.rows:
        row.name = taken.unused(aliases.get(("row", row.name), row.name))
    taken = Namespace()
    for variable in model.variables if aliases else ():
        variable.name = taken.unused(aliases.get(("variable", variable.name), variable.name))


def _read_either(text: TextFile, literal: bool) -> tuple[Model, Numbers]:
    start = text.start()
    first = _FIRST_WORD.search(start)
    # Only after very long comments is the first word past the start.
    first = first or next(filter(None, map(_FIRST_WORD.search, text.blocks())), None)
    if first and first[1].upper() in _MPS_STARTS:
        return read_mps(text, literal)
    numbers = Numbers(literal)
    try:
        if first and not starts_lp(first.string[first.start() :].partition("\n")[0]):
            # No model, and the start shows it. The rest may be one huge line.
            read_lp(start.split("\n"), numbers)
        return read_lp(text, numbers), numbers
    except GirrError:
        for pattern, message in _OTHER_FORMATS.items():
            if re.match(pattern, start, re.I):
                raise GirrError(message) from None
        raise


def parse_model(text: TextFile, literal: bool) -> Model:
    try:
        with _collector_paused():
            model, numbers = _read_either(text, literal)
        if not model.variables:
            raise GirrError("the model is empty: it has no variables")
    except GirrError as error:
        named = str(error).startswith(f"{text.name} is ")
        raise GirrError(str(error) if named else f"{text.name}: {error}") from None
    _restore_names(model, text)
    model.rounded, model.literal = numbers.places(model), literal
    return model


def read_model(name: str | Path, literal: bool = False) -> Model:
    """Read an LP or MPS file; `-` is standard input.

    A printed double is read as the fraction that it rounds, unless `literal` is set.
    """
    with open_text(name, "a model") as text:
        return parse_model(text, literal)


def read_both_ways(name: str | Path) -> tuple[Model, Model]:
    """The model with fractions, and the literal one. A pipe cannot be opened once for each."""
    with open_text(name, "a model") as text:
        model = parse_model(text, literal=False)
        return model, parse_model(text, literal=True) if model.rounded else model
