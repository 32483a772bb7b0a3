"""Functions that wait to be compiled, and the digest of all that their code depends on."""

import functools
import hashlib
from collections.abc import Callable, Iterator
from types import CodeType, ModuleType
from typing import Any, NamedTuple


class Primitive(NamedTuple):
    """Stands for the function of this name in `intrinsics`, which imports numba."""

    name: str


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


class Helper:
    def __init__(self, function: Callable[..., Any], fastmath: bool = False) -> None:
        self.function, self.fastmath = function, fastmath

    def used_globals(self) -> dict[str, Any]:
        known = self.function.__globals__
        names = (name for code in _nested(self.function.__code__) for name in code.co_names)
        return {name: known[name] for name in names if name in known}

    @functools.cached_property
    def digest(self) -> str:
        """Covers the code, and every helper and constant that it names, from whichever module."""
        parts: list[Any] = [self.fastmath, self.function.__defaults__]
        for code in _nested(self.function.__code__):
            constants = [c for c in code.co_consts if not isinstance(c, CodeType)]
            parts += [code.co_code, code.co_names, code.co_varnames, constants]
        for value in self.used_globals().values():
            if isinstance(value, Helper):
                parts.append(value.digest)
            elif isinstance(value, ModuleType) or callable(value):
                parts.append((value.__name__, getattr(value, "_fields", None)))
            else:
                parts.append(value)
        return hashlib.sha256(repr(parts).encode()).hexdigest()
