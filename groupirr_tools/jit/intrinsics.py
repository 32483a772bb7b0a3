"""The LLVM code behind `bitsets`. Only the compiler imports this module."""

import operator
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .vectors import part

_WORD, _INT = ir.IntType(64), ir.IntType(32)


class _BitSet(types.Type):
    def __init__(self, bits: int, vector: bool = False) -> None:
        self.bits = bits
        self.llvm = ir.VectorType(_WORD, bits // 64) if vector else ir.IntType(bits)
        super().__init__(name=f"{'Block' if vector else 'BitSet'}{bits}")


@register_model(_BitSet)
class _BitSetModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _BitSet) -> None:
        super().__init__(manager, kind, kind.llvm)


def _resize(builder: Any, value: Any, target: Any) -> Any:
    if value.type == target:
        return value
    if isinstance(target, ir.VectorType):  # the same word in each place
        first = builder.insert_element(target(None), value, _WORD(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INT, target.count)(None))
    if value.type.width > target.width:
        return builder.trunc(value, target)
    return builder.zext(value, target)


def _address(context: Any, builder: Any, signature: Any, args: Any, kind: _BitSet) -> Any:
    data = part(context, builder, signature.args[0], args[0], "data")
    return builder.bitcast(builder.gep(data, [args[1]]), kind.llvm.as_pointer())


@intrinsic
def word_set(typer: Any, value: Any, words: Any) -> Any:
    """The set whose lowest word is `value`."""
    kind = _BitSet(64 * words.count)
    return kind(types.int64, words), lambda c, b, s, args: _resize(b, args[0], kind.llvm)


def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_address(context, builder, signature, args, signature.return_type), align=8)


@intrinsic
def load(typer: Any, array: Any, offset: Any, words: Any) -> Any:
    """The set that starts at word `offset` of a contiguous array."""
    return _BitSet(64 * words.count)(array, types.int64, words), _load


@intrinsic
def load_block(typer: Any, array: Any, offset: Any, words: Any) -> Any:
    """As `load`, into vector registers. A block has `& | ^ ~`, `occupied`, `size` and `store`.

    `<<` and `>>`, by a number or by another block, shift each word on its own.
    """
    return _BitSet(64 * words.count, vector=True)(array, types.int64, words), _load


@intrinsic
def load_bytes(typer: Any, array: Any, byte: Any, words: Any) -> Any:
    """The block that starts at any byte of the array."""
    kind = _BitSet(64 * words.count, vector=True)

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = part(context, builder, array, args[0], "data")
        start = builder.gep(builder.bitcast(data, ir.IntType(8).as_pointer()), [args[1]])
        return builder.load(builder.bitcast(start, kind.llvm.as_pointer()), align=1)

    return kind(array, types.int64, words), build


@intrinsic
def store(typer: Any, array: Any, offset: Any, members: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args, members), align=8)
        return context.get_dummy_value()

    return types.none(array, types.int64, members), build


@intrinsic
def lowest(typer: Any, members: Any) -> Any:
    """The least member of a set that is not empty."""
    undefined_if_empty = ir.IntType(1)(1)
    return types.int64(members), lambda c, b, s, args: _resize(
        b, b.cttz(args[0], undefined_if_empty), _WORD
    )


@intrinsic
def size(typer: Any, members: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _resize(
            builder, builder.ctpop(builder.bitcast(args[0], ir.IntType(members.bits))), _WORD
        )

    return types.int64(members), build


@intrinsic
def occupied(typer: Any, members: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = args[0]
        # AVX2 tests 256 bits at once. LLVM would take a wider block apart word by word.
        while isinstance(value.type, ir.VectorType) and value.type.count in (8, 16):
            half = ir.VectorType(_INT, count := value.type.count // 2)
            low, high = (half(list(range(first, first + count))) for first in (0, count))
            value = builder.or_(*(builder.shuffle_vector(value, value, h) for h in (low, high)))
        whole = ir.IntType(members.bits if value is args[0] else 256)
        return builder.icmp_unsigned("!=", builder.bitcast(value, whole), whole(0))

    return types.boolean(members), build


@intrinsic
def trailing_zeros(typer: Any, word: Any) -> Any:
    """Of a plain integer; 64 for 0."""
    return types.int64(types.int64), lambda c, b, s, args: b.cttz(args[0], ir.IntType(1)(0))


@intrinsic
def leading_zeros(typer: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda c, b, s, args: b.ctlz(args[0], ir.IntType(1)(0))


@intrinsic
def without_lowest(typer: Any, members: Any) -> Any:
    return members(members), lambda c, b, s, args: b.and_(args[0], b.sub(args[0], members.llvm(1)))


@intrinsic
def matrix(typer: Any, array: Any, height: Any, width: Any) -> Any:
    """The start of a contiguous array as a matrix. `reshape` needs numba's run-time library."""
    kind = array.copy(ndim=2)

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flat = context.make_array(array)(context, builder, args[0])
        view = context.make_array(kind)(context, builder)
        strides = [builder.mul(args[2], flat.itemsize), flat.itemsize]
        context.populate_array(
            view,
            data=flat.data,
            shape=list(args[1:]),
            strides=strides,
            itemsize=flat.itemsize,
            meminfo=None,
        )
        return view._getvalue()

    return kind(array, types.int64, types.int64), build


@intrinsic
def add_product(typer: Any, array: Any, offset: Any, left: Any, right: Any) -> Any:
    """Add left * right to the signed 128-bit integer that starts at word `offset`."""
    kind = _BitSet(128)

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args, kind)
        product = builder.mul(builder.sext(args[2], kind.llvm), builder.sext(args[3], kind.llvm))
        builder.store(builder.add(builder.load(address, align=8), product), address, align=8)
        return context.get_dummy_value()

    return types.none(array, types.int64, types.int64, types.int64), build


@intrinsic
def choose(typer: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no`, marked so that LLVM does not turn it into a branch."""
    kind = typer.unify_types(types.unliteral(yes), types.unliteral(no))

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        chosen = builder.select(*args)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return kind(types.boolean, kind, kind), build


def _define(operation: Any, instruction: str, *operands: Any) -> None:
    @type_callable(operation)
    def result_type(context: Any) -> Any:
        return lambda left, right=None: left if isinstance(left, _BitSet) else None

    @lower_builtin(operation, _BitSet, *operands)
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*(_resize(builder, a, args[0].type) for a in args))


_define(operator.and_, "and_", _BitSet)
_define(operator.or_, "or_", _BitSet)
_define(operator.xor, "xor", _BitSet)
_define(operator.invert, "not_")
_define(operator.lshift, "shl", types.Integer)
_define(operator.rshift, "lshr", types.Integer)
_define(operator.lshift, "shl", _BitSet)
_define(operator.rshift, "lshr", _BitSet)
