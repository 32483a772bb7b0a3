"""Points, inequalities and weights, as users write them."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from ..errors import GirrError
from ..files import read_lines
from ..notation import number
from .model import Model

Number = int | float | str | Fraction
Point = list[Fraction]
_PAIR = re.compile(r"[\s,;]*([^=]+?)\s*=\s*([^\s,;]+)[\s,;]*")


def given_lines(text: str, what: str) -> list[str]:
    """The text itself, or for `@FILE` the lines of that file without comments."""
    if not text.startswith("@"):
        return [text]
    lines = (re.sub(r"(^|\s)#.*", "", line).strip() for line in read_lines(text[1:], what))
    return [line for line in lines if line]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s,;]+", text.replace('"', " ").strip("[]() "))


def parse_numbers(given: str | Sequence[Number], what: str) -> list[Fraction]:
    """`1,2,3`, `@FILE` or a sequence."""
    if isinstance(given, str):
        given = [word for line in given_lines(given, what) for word in _words(line)]
    try:
        return [number(str(value)) for value in given]
    except GirrError as error:
        raise GirrError(f"{what}: {error}") from None


def parse_moduli(text: str) -> list[int]:
    if not re.fullmatch(r"\s*0*[1-9]\d{0,17}(\s*[,x]\s*0*[1-9]\d{0,17})*\s*", text):
        raise GirrError(
            f"'{text:.40}' is not a modulus such as 17, or one for each row such as 3,5"
        )
    return [int(word) for word in re.findall(r"\d+", text)]


def _pairs(lines: list[str]) -> list[tuple[str, Number]]:
    pairs: list[tuple[str, Number]] = []
    for line in lines:
        if "=" in line and not _PAIR.sub("", line):
            pairs += _PAIR.findall(line)
        elif match := re.fullmatch(r'"?([^=]+?)"?[\s,;]+"?([^\s,;="]+)"?', line):
            pairs.append((match[1], match[2]))
        else:
            raise GirrError(f"expected NAME=VALUE, found '{line:.40}'")
    return pairs


def _has_names(lines: list[str], model: Model) -> bool:
    """A name may look like a number, as 0001 does. Words that make a full list are that list."""
    split = [words for words in map(_words, lines) if words]
    if "=" in lines[0] or not re.match(r"[-+.\d]", split[0][0]):
        return True
    names = set(model.names)
    if not all(len(words) == 2 and words[0] in names for words in split):
        return False
    try:
        return len(parse_numbers([w for words in split for w in words], "")) != len(names)
    except GirrError:
        return True


def parse_point(
    given: str | Mapping[str, Number] | Sequence[Number], model: Model, what: str = "the point"
) -> Point:
    """`x1=1,x2=1` (the rest are 0), a full list, or `@FILE`, also with NAME VALUE lines."""
    pairs = list(given.items()) if isinstance(given, Mapping) else None
    if isinstance(given, str):
        lines = given_lines(given, what)
        given = [word for line in lines for word in _words(line)]
        if given and _has_names(lines, model):
            pairs = _pairs(lines)
    if pairs is None:
        point = parse_numbers(list(given), what)
        if len(point) != len(model.variables):
            raise GirrError(f"{what} has {len(point)} values for {len(model.variables)} variables")
        return point
    values: dict[int, Fraction] = {}
    column_of = model.column_finder()
    for name, value in pairs:
        j, [exact] = column_of(name), parse_numbers([value], what)
        if values.setdefault(j, exact) != exact:
            raise GirrError(f"{what} gives {name} two values")
    return [values.get(j, Fraction(0)) for j in range(len(model.variables))]


def require_feasible(point: Point, model: Model) -> None:
    for variable, value in zip(model.variables, point, strict=True):
        if variable.integer and value.denominator != 1:
            raise GirrError(f"the point is not feasible: {variable.name} = {value} is no integer")
    values = [*point, *(sum(a * point[j] for j, a in row.terms.items()) for row in model.rows)]
    for i, level in enumerate(values):
        item = model.variables[i] if i < len(point) else model.rows[i - len(point)]
        name = item.name if i < len(point) else f"row {item.name}"
        if item.lower is not None and level < item.lower:
            raise GirrError(f"the point is not feasible: {name} is {level}, below {item.lower}")
        if item.upper is not None and level > item.upper:
            raise GirrError(f"the point is not feasible: {name} is {level}, above {item.upper}")
