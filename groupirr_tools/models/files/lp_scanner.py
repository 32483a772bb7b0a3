"""The tokens and linear expressions of the LP format."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction

from ...errors import GirrError
from ...notation import DECIMAL, NAME
from ..numbers import Numbers

Terms = dict[int, Fraction]

_COLON = r"[^\S\n]*+:"
_NUMBER = rf"(?>{DECIMAL}(?:/[0-9]+)?)"
_SENSE = r"(?>=?[<>]=?|==?|[\u2264\u2265])"
_CONSTANT = rf"[+-]?\s*+(?:{_NUMBER}|(?i:inf(?:inity)?))"
_TOKEN = re.compile(
    rf"\s*+(?:(?P<label>(?:{NAME}|[^\s:<>=+-][^\s:<>=]*+){_COLON})|(?P<number>{_NUMBER})"
    rf"|(?P<sense>{_SENSE})|(?P<sign>[+-])|(?P<name>{NAME})|(?P<other>\S)|(?P<end>))"
)
_CONSTANT_AND_SENSE = re.compile(rf"{_CONSTANT}\s*+{_SENSE}")
# Most of a large file is plain terms and names, which these take in one step each.
_WHOLE_NAME = rf"({NAME})(?!\S|{_COLON})"
_PLAIN_TERM = re.compile(rf"\s*+([+-]?+)\s*+(?:({_NUMBER})\s++)?+{_WHOLE_NAME}")
_PLAIN_NAME = re.compile(rf"\s*+{_WHOLE_NAME}")
_ZERO = Fraction(0)


class Scanner:
    """Walks through one section, or one inequality. `kind` and `text` are the next token's."""

    def __init__(self, source: str, column: Callable[[str], int], numbers: Numbers) -> None:
        self._source, self.column, self.numbers = source, column, numbers
        self._move_to(0)

    def _move_to(self, position: int) -> None:
        match = _TOKEN.match(self._source, position)
        assert match and match.lastgroup
        self.kind = match.lastgroup
        self.text = match[self.kind]
        self._done, self._end = position, match.end()

    @property
    def start(self) -> int:
        return self._end - len(self.text)

    def lines_before(self) -> int:
        """The line breaks before the next token, or before the last if there is none."""
        return self._source.count("\n", 0, self._done if self.kind == "end" else self.start)

    def broke_line_since(self, start: int) -> bool:
        """Whether the tokens taken since `start` span several lines."""
        return self._source.find("\n", start, self._done) >= 0

    def at_new_line(self) -> bool:
        return self._source.find("\n", self._done, self._end) >= 0

    def accept(self, kind: str) -> str | None:
        if self.kind != kind:
            return None
        text = self.text
        self._move_to(self._end)
        return text

    def expect(self, kind: str, wanted: str) -> str:
        text = self.accept(kind)
        if text is None:
            if self.text in ("[", "^"):
                raise GirrError("quadratic terms are not supported")
            found = f"{self.text!r:.40}" if self.text else "nothing"
            raise GirrError(f"expected {wanted}, found {found}")
        return text

    def follows(self, text: str) -> bool:
        return self._source.startswith(text, self.start)

    def _negative(self) -> bool:
        negative = False
        while sign := self.accept("sign"):
            negative ^= sign == "-"
        return negative

    def constant(self) -> str:
        sign = "-" if self._negative() else ""
        infinite = self.text.lower() in ("inf", "infinity")
        return sign + self.expect("name" if infinite else "number", "a number")

    def starts_with_constant(self) -> bool:
        return bool(_CONSTANT_AND_SENSE.match(self._source, self.start))

    def sense(self) -> int:
        """+1 for <=, -1 for >=, 0 for =."""
        text = self.expect("sense", "+, -, <=, >= or =")
        return 1 if "<" in text or text == "\u2264" else 0 if text in ("=", "==") else -1

    def names(self) -> Iterator[str]:
        """The rest, which must be a list of variables."""
        while self.kind != "end":
            yield self.expect("name", "a variable")
            while match := _PLAIN_NAME.match(self._source, self._done):
                self._done = self._end = match.end()
                yield match[1]
            self._move_to(self._done)

    def _plain_terms(self, terms: Terms, first: bool) -> bool:
        """Add terms such as `- 2 x` for as long as they come, and say whether any did."""
        position = self._done
        while (match := _PLAIN_TERM.match(self._source, position)) and (first or match[1]):
            sign, factor, name = match.groups("1")
            try:
                value = self.numbers[f"-{factor}" if sign == "-" else factor]
                j = self.column(name)
            except GirrError:
                self._move_to(position)  # so that the message names this line
                raise
            terms[j] = terms[j] + value if j in terms else value
            position, first = match.end(), False
        if position == self._done:
            return False
        self._move_to(position)
        return True

    def expression(self) -> tuple[Terms, Fraction]:
        """The terms, and the sum of the constants among them."""
        terms: Terms = {}
        constant, first = _ZERO, True
        while self.kind == "sign" or (first and self.kind in ("number", "name")):
            if not self._plain_terms(terms, first):
                sign, factor = "-" if self._negative() else "", self.accept("number")
                value = self.numbers[sign + (factor or "1")]
                starred = factor and self.text == "*" and self.accept("other")
                if factor and not starred and self.kind != "name":
                    constant += value
                else:
                    j = self.column(self.expect("name", "a variable"))
                    terms[j] = terms[j] + value if j in terms else value
            first = False
        return terms, constant
