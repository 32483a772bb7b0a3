"""A large named tuple reaches a kernel as one pointer, and its fields are read where they are used.

numba would otherwise copy every word of every field at each call and each assignment, and writing
that code is most of what a compilation costs. Such a tuple has attributes, but cannot be unpacked.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

MIN_FIELDS = 5


class Reference(types.Type):
    def __init__(self, label: str, fields: dict[str, Any]) -> None:
        self.fields, self.members = fields, types.Tuple(list(fields.values()))
        # The name is also the type's identity.
        super().__init__(name=f"{label}_{abs(hash(tuple(fields.items()))):x}")


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, ir.IntType(64))


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.fields.get(name)


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    record = builder.inttoptr(address, context.get_value_type(kind.members).as_pointer())
    place = [ir.IntType(32)(0), ir.IntType(32)(list(kind.fields).index(name))]
    value = builder.load(builder.gep(record, place, inbounds=True))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value
