"""The types of a kernel's arguments, described without numba."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

# What an entry point returns in place of a result.
OTHER_TYPES, RAISED = "other types", "raised"
# From numpy's C interface: contiguous, aligned and writeable.
ARRAY_FLAGS = 0x1 | 0x100 | 0x400


class ArrayType(NamedTuple):
    dtype: np.dtype[Any]
    dimensions: int
    contiguous: bool
    writeable: bool


class TupleType(NamedTuple):
    kind: type  # `tuple`, or a named tuple's class
    fields: tuple[str, ...]
    members: tuple["Signature", ...]


Signature = ArrayType | TupleType | type


def signature_of(value: Any) -> Signature:
    if isinstance(value, np.ndarray) and value.flags.aligned and not value.dtype.hasobject:
        return ArrayType(value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable)
    if isinstance(value, tuple):
        fields = getattr(value, "_fields", ())
        return TupleType(type(value), fields, tuple(map(signature_of, value)))
    for kind, accepted in ((bool, np.bool_), (int, np.integer), (float, np.floating)):
        if isinstance(value, (kind, accepted)):
            return kind
    raise TypeError(f"a kernel cannot take {value!r:.60}")


def landmarks(value: Any) -> Iterator[Any]:
    """The objects and numbers by which compiled code knows arguments of the same types again."""
    yield type(value)
    if isinstance(value, np.ndarray):
        yield from (value.dtype, value.ndim, value.flags.num & ARRAY_FLAGS)
    elif isinstance(value, tuple):
        yield len(value)
        for member in value:
            yield from landmarks(member)
