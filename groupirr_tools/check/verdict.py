"""What a check reports."""

from typing import NamedTuple


class Wrong(Exception):
    """The stream is well formed, but what it says is false."""


class Verdict(NamedTuple):
    size: int
    checked: list[str]
    unchecked: list[str]
