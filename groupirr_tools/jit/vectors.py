"""A contiguous one-dimensional array, whose items take a few LLVM instructions to reach.

numba's own indexing serves every shape, and writes 25 instructions for each use. The optimiser
removes them again, but only after they have made up much of a compilation's time.
"""

import operator
from typing import Any

from numba import types
from numba.extending import lower_builtin, models, register_model


class Vector(types.Array):
    def __init__(self, element: Any, readonly: bool) -> None:
        name = f"{'readonly ' * readonly}vector({element})"
        super().__init__(element, 1, "C", readonly=readonly, name=name)


register_model(Vector)(models.ArrayModel)


def part(context: Any, builder: Any, kind: Any, array: Any, name: str) -> Any:
    """A member of numba's record of an array, such as `data`."""
    return context.data_model_manager[kind].get(builder, array, name)


def _item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind, index_kind = signature.args[:2]
    index = context.cast(builder, args[1], index_kind, types.intp)
    if index_kind.signed:
        from_end = builder.add(index, part(context, builder, kind, args[0], "nitems"))
        index = builder.select(builder.icmp_signed("<", index, index.type(0)), from_end, index)
    return builder.gep(part(context, builder, kind, args[0], "data"), [index])


@lower_builtin(operator.getitem, Vector, types.Integer)
def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address = _item(context, builder, signature, args)
    return context.unpack_value(builder, signature.args[0].dtype, address)


@lower_builtin(operator.setitem, Vector, types.Integer, types.Any)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    element = signature.args[0].dtype
    value = context.cast(builder, args[2], signature.args[2], element)
    context.pack_value(builder, element, value, _item(context, builder, signature, args))
    return context.get_dummy_value()


@lower_builtin(len, Vector)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return part(context, builder, signature.args[0], args[0], "nitems")
