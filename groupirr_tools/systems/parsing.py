"""Congruences from the command line and from Normaliz input files."""

import re
from collections import deque
from collections.abc import Sequence
from pathlib import Path

from ..errors import GirrError
from ..files import display_name, read_lines

Congruence = tuple[list[int], int, int]  # coefficients, right-hand side, modulus
_INTEGER = r"[+-]?[0-9]{1,300}"
_CONGRUENCE = re.compile(
    rf"\s*((?:{_INTEGER}[\s,]+)*{_INTEGER})\s*(?:==?|\u2261|~)\s*({_INTEGER})\s*\(?\s*mod\s*({_INTEGER})\s*\)?\s*",
    re.I,
)
_EXTRA = {"congruences": 1, "inhom_congruences": 2}  # numbers after a row's coefficients
# These ask for what girr-solve computes anyway, or choose among Normaliz's algorithms.
_HARMLESS = {
    "nonnegative",
    "hilbertbasis",
    "modulegenerators",
    "dualmode",
    "primalmode",
    "defaultmode",
}


def parse_congruence(text: str) -> Congruence:
    if not (match := _CONGRUENCE.fullmatch(text.replace("\u2212", "-"))):
        raise GirrError(f"'{text:.60}' is not a congruence such as '3 3 1 = 2 mod 4'")
    return list(map(int, re.findall(_INTEGER, match[1]))), int(match[2]), int(match[3])


def _integer(words: deque[str]) -> int:
    if not words:
        raise GirrError("the file ends where a number should follow")
    if not re.fullmatch(_INTEGER, words[0]):
        if words[0].isalpha():
            raise GirrError(f"expected a number, found '{words[0]:.40}', which is not supported")
        raise GirrError(f"expected a whole number, found '{words[0]:.40}'")
    return int(words.popleft())


def _matrix(words: deque[str], width: int) -> list[list[int]]:
    return [[_integer(words) for _ in range(width)] for _ in range(_integer(words))]


def _bracketed(words: deque[str]) -> list[list[int]]:
    rows: list[list[int]] = [[]]
    depth = 0
    while words:
        if words[0] not in "[];":
            rows[-1].append(_integer(words))
            continue
        depth += {"[": 1, "]": -1, ";": 0}[words.popleft()]
        rows.append([])
        if depth == 0:
            return [row for row in rows if row]
    raise GirrError("a bracket is not closed")


def _congruences(kind: str, rows: list[list[int]]) -> list[Congruence]:
    """Normaliz writes a.x + c = 0 (mod m), so the right-hand side is -c."""
    extra = _EXTRA[kind]
    if any(len(row) <= extra for row in rows):
        raise GirrError(f"a row of {kind} has no coefficients")
    return [(row[:-extra], -row[-2] if extra == 2 else 0, abs(row[-1])) for row in rows]


def _kind(word: str) -> str:
    if word.lower() not in _EXTRA:
        if re.fullmatch(_INTEGER, word):
            raise GirrError(f"a matrix has more numbers than its size says, from {word}")
        raise GirrError(
            f"Normaliz input '{word:.40}' is not supported: only {' and '.join(_EXTRA)}"
        )
    return word.lower()


def _parse_normaliz(text: str) -> list[Congruence]:
    words = deque(re.findall(r"[\[\];]|[^\s\[\];,]+", re.sub(r"/\*.*?\*/", " ", text, flags=re.S)))
    found: list[Congruence] = []
    width, modern = None, bool(words) and words[0].lower() == "amb_space"
    if modern:
        words.popleft()
        if words and words[0].lower() == "auto":
            words.popleft()
        else:
            width = _integer(words)
    elif words and not words[0].isdigit():
        raise GirrError(f"not a Normaliz input file: it starts with '{words[0]:.40}'")
    while words:
        if words[0].lower() in _HARMLESS:
            words.popleft()
        elif not modern:
            height, length = _integer(words), _integer(words)
            if height * max(length, 1) > len(words):
                raise GirrError("a matrix has fewer numbers than its size says")
            rows = [[_integer(words) for _ in range(length)] for _ in range(height)]
            if not words:
                raise GirrError("the last matrix has no type")
            found += _congruences(_kind(words.popleft()), rows)
        else:
            kind = _kind(words.popleft())
            if words and words[0] == "[":
                found += _congruences(kind, _bracketed(words))
            elif width is None or width < 1:
                raise GirrError("a matrix without brackets needs a positive amb_space")
            else:
                found += _congruences(kind, _matrix(words, width + _EXTRA[kind]))
    if not found:
        raise GirrError("the file holds no congruence")
    if width is not None and any(len(row[0]) != width for row in found):
        raise GirrError(f"a row does not have the {width} coefficients of amb_space")
    return found


def _read_file(name: str) -> list[Congruence]:
    lines = read_lines(name, "congruences")
    try:
        plain = [text for line in lines if (text := line.partition("#")[0].strip())]
        if plain and _CONGRUENCE.fullmatch(plain[0]):
            return list(map(parse_congruence, plain))
        return _parse_normaliz("\n".join(lines))
    except GirrError as error:
        raise GirrError(f"{display_name(name)}: {error}") from None


def read_congruences(arguments: Sequence[str | Path]) -> list[Congruence]:
    """Each argument is a congruence, a Normaliz file, or a file with one congruence a line."""
    if "mod" in arguments:
        raise GirrError("put each congruence in quotes, as in '3 3 1 = 2 mod 4'")
    found = []
    for text in map(str, arguments):
        spelled = re.search(r"[=~\u2261]|\smod\s|^[-+\d, ]* [-+\d, ]*$", text)
        is_file = len(text) < 250 and Path(text).exists()
        found += [parse_congruence(text)] if spelled and not is_file else _read_file(text)
    return found
