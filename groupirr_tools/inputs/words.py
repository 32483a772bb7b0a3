"""A file as a run of words, for the formats in which line breaks mean nothing."""

import contextlib
import re
from typing import Any

from ..errors import GirrError

INTEGER = re.compile(r"[+-]?[0-9]{1,300}")
_PLAIN_LINE = re.compile(r"\s*[-0-9 \t]++$", re.M)


class Words:
    def __init__(self, text: str, word: str = r"\S+") -> None:
        self._text, self._word = text, re.compile(word)
        self._end = 0  # of the last word taken

    @property
    def line(self) -> int:
        """The line of the last word taken."""
        return self._text.count("\n", 0, self._end) + 1

    def peek(self) -> str:
        """The next word in lower case; empty at the end."""
        found = self._word.search(self._text, self._end)
        return found[0].lower() if found else ""

    def take(self, what: str) -> str:
        if not (found := self._word.search(self._text, self._end)):
            raise GirrError(f"the file ends where {what} should follow")
        self._end = found.end()
        return found[0]

    def skip(self, word: str) -> bool:
        """Take this word if it is the next."""
        return self.peek() == word and bool(self.take(word))

    def through(self, mark: str) -> str:
        """The text before the next mark, which is taken too."""
        start, stop = self._end, self._text.find(mark, self._end)
        if stop < 0:
            raise GirrError(f"the file ends where '{mark}' should follow")
        self._end = stop + len(mark)
        return self._text[start:stop]

    def integer(self, what: str = "a whole number") -> int:
        if not INTEGER.fullmatch(word := self.take(what)):
            raise GirrError(f"expected {what}, found '{word:.40}'")
        return int(word)

    def integers(self, count: int) -> list[Any]:
        """Take the next line at once if it holds just `count` integers, and else take nothing."""
        line = _PLAIN_LINE.match(self._text, self._end)
        if line and len(words := line[0].split()) == count:
            with contextlib.suppress(ValueError):
                numbers, self._end = list(map(int, words)), line.end()
                return numbers
        return []

    def size(self, what: str) -> int:
        if (value := self.integer(what)) < 0:
            raise GirrError(f"expected {what}, found '{value}'")
        return value
