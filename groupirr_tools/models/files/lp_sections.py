"""Splits an LP file at its keywords, and drops its comments."""

import io
import re
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from ...errors import GirrError
from ...notation import DECIMAL, KEYWORDS, NAME

_KEYWORD = re.compile(
    r"\s*+(?=[a-z][a-z.])(?:"  # most lines fail this quick look at two letters
    + "|".join(f"(?P<{kind}>{words})" for kind, words in KEYWORDS.items())
    + r")"
    r"(?:\s*:\s*$|(?=\s|$)(?!\s*[:<>=]|\s+free\b))",
    re.I,
)
# Only some solvers reserve these, so the files of the others use them as names.
_ALSO_NAMES = re.compile(r"ints?|gens|bins|subject(to)?|such(that)?|[sp]\.[ci]\.|gencons", re.I)
_WORD = re.compile(rf"{DECIMAL}|{NAME}:?")
_OBJECTIVES = ("minimise", "maximise")


class Section(NamedTuple):
    kind: str  # a key of KEYWORDS
    keyword: str
    first_line: int
    text: str


def starts_lp(line: str) -> bool:
    return bool(_KEYWORD.match(line.partition("\\")[0]))


def _is_label(match: re.Match[str]) -> bool:
    """Past the first keyword, `max:` or `end:` can only name the objective or a row."""
    return match.lastgroup in (*_OBJECTIVES, "end") and ":" in match.group()


def _is_variable(match: re.Match[str], variables: Container[str], body: io.StringIO) -> bool:
    """Whether a word that looks like a keyword is a name. `body` is the section so far."""
    word = match.group().strip()
    starts_sum = match.string[match.end() :].lstrip().startswith(("+", "-"))
    if not _ALSO_NAMES.fullmatch(word):
        return starts_sum and match.lastgroup == "end"
    if word in variables or (starts_sum and match.lastgroup != "rows"):
        return True
    text = body.getvalue()
    # A term must follow a sign or a row's name. Only the objective may be empty.
    if text.rstrip().endswith(("+", "-") if match.lastgroup == "rows" else ("+", "-", ":")):
        return True
    return word in text and any(found.group() == word for found in _WORD.finditer(text))


def sections(lines: Iterable[str], variables: Container[str]) -> Iterator[Section]:
    """The caller reads each section into `variables` before it asks for the next."""
    kind, keyword, first_line, body = "", "", 0, io.StringIO()
    for number, line in enumerate(lines, 1):
        text = line.partition("\\")[0]
        match = _KEYWORD.match(text)
        if match and not (kind and (_is_label(match) or _is_variable(match, variables, body))):
            if kind:
                yield Section(kind, keyword, first_line, body.getvalue())
            keyword = match.group().strip()
            if keyword in variables:
                raise GirrError(f"line {number}: '{keyword}' is both a variable and a keyword")
            if kind and match.lastgroup in _OBJECTIVES:
                raise GirrError(f"line {number}: the objective must come first, and only once")
            if match.lastgroup == "end":
                return
            kind, first_line, body = str(match.lastgroup), number, io.StringIO()
            text = text[match.end() :]
        if kind:
            body.write(f"{text}\n")
        elif text.strip():
            raise GirrError(
                f"line {number}: not an LP or MPS model (it starts {text.strip()[:38]!r})"
            )
    if kind:
        yield Section(kind, keyword, first_line, body.getvalue())
        raise GirrError("the model has no 'End' line, so it may be cut short")
