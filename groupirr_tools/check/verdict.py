"""What a check reports."""

from typing import NamedTuple

# What Python raises when a header or a result does not have the form that we expect.
MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


class Wrong(Exception):
    """The stream is well formed, but what it says is false."""


class Verdict(NamedTuple):
    size: int
    checked: list[str]
    unchecked: list[str]

    @classmethod
    def of(cls, size: int, checked: list[str], **claims: bool) -> "Verdict":
        """Each further claim comes with whether it was checked too."""
        proved = [name for name, done in claims.items() if done]
        return cls(size, checked + proved, [name for name in claims if name not in proved])
