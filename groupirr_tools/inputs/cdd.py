"""The polyhedra of cdd and lrs: inequalities (.ine) or generators (.ext), from `begin` to `end`."""

import re
from collections.abc import Sequence

from ..errors import GirrError
from .generators import Generators, whole
from .statement import Rational, Statement
from .system import numbered
from .words import Words

_BEGIN = re.compile(r"\s*begin(\s*$|\s+[\d*])", re.I)
_OPTION = re.compile(
    r"\s*(linearity|equality|partial_enum|nonnegative|[hv]-representation)\b", re.I
)
_COMMENT = re.compile(r"^\s*\*(?!\**\s+\d+\s+(?:integer|rational|real)).*|#.*", re.I)


def is_cdd(lines: Sequence[str]) -> bool:
    return any(map(_BEGIN.match, lines))


def _matrix(words: Words) -> tuple[int, list[list[Rational]]]:
    """The dimension and the rows. lrs writes stars in place of their number."""
    from .latte import read_rows

    is_open = words.peek().startswith("*") and words.take("")
    height = 0 if is_open else words.size("the number of rows")
    length = words.size("the number of columns")
    if not any(map(words.skip, ("integer", "rational", "real"))):
        raise GirrError("expected integer, rational or real after the size of the matrix")
    width, rows = len(numbered(length - 1)), read_rows(words, height, length)
    while is_open and words.peek() != "end":
        rows += read_rows(words, 1, length)
    if not words.skip("end"):
        raise GirrError(f"expected 'end' after {height} rows, found '{words.take('end'):.40}'")
    return width, rows


def _generated(width: int, rows: list[list[Rational]], lines: set[int]) -> Statement:
    from .latte import polyhedron

    for i, row in enumerate(rows):
        if row[0] < 0 or (row[0] and i in lines):
            raise GirrError(f"row {i + 1} starts with {row[0]}: a point has 1, a ray or a line 0")
    moved = [whole([*row[1:], row[0]]) for row in rows]
    others = [row for i, row in enumerate(moved) if i not in lines]
    generators = Generators(others, [moved[i] for i in sorted(lines)])
    false = [] if rows else [[-1, *[0] * width]]  # no rows mean the empty set
    return polyhedron(numbered(width), false, ())._replace(generators=generators)


def parse_cdd(lines: Sequence[str]) -> Statement:
    from .latte import polyhedron, read_places

    # Before `begin`, a line that starts with no keyword is a title.
    begin = next(i for i, line in enumerate(lines) if _BEGIN.match(line))
    kept = (line if i >= begin or _OPTION.match(line) else "" for i, line in enumerate(lines))
    text = "\n".join(_COMMENT.sub("", line.rstrip("\n")) for line in kept)
    words, options, linear = Words(text), list[str](), set[int]()
    try:
        while not words.skip("begin"):
            words.take("begin")
        width, rows = _matrix(words)
        words = Words(text)
        while word := words.peek():
            words.take("a word")
            if word in ("linearity", "equality", "partial_enum"):
                linear |= read_places(words, "row", len(rows))
            elif word == "begin" and word in options:
                raise GirrError("the file holds more than one polyhedron")
            elif word[0].isalpha():
                options.append(word)
    except GirrError as error:
        raise GirrError(f"line {words.line}: {error}") from None
    ignored = [word for word in options[options.index("end") + 1 :] if not _OPTION.match(word)]
    if "v-representation" in options or "hull" in ignored:
        statement = _generated(width, rows, linear)
    else:
        signs = range(width if "nonnegative" in options else 0)
        statement = polyhedron(numbered(width), rows, linear, signs)
    ignored = [word for word in ignored if word != "hull"]
    return statement._replace(remarks=[f"ignored: {', '.join(ignored):.200}"] if ignored else [])
