"""A kernel's entry point, which takes and returns Python objects through Python's C interface.

Reading the arguments here costs nanoseconds, where ctypes would take a microsecond for each array.
"""

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .references import Reference
from .signatures import ARRAY_FLAGS, OTHER_TYPES, RAISED

# Objects and addresses are passed as plain words.
SIGNATURE = types.int64(types.int64, types.int64)
_WORD, _INT, _DOUBLE = ir.IntType(64), ir.IntType(32), ir.DoubleType()
# Offsets that the binary interfaces of Python and numpy fix. An object's header ends with its type.
_HEADER = object.__basicsize__
_TYPE = _HEADER - 8
_DATA, _DIMENSIONS, _SHAPE, _STRIDES, _, _DTYPE, _FLAGS = range(_HEADER, _HEADER + 56, 8)


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _field(builder: Any, address: Any, offset: int, kind: Any = _WORD) -> Any:
    pointer = builder.inttoptr(builder.add(address, _WORD(offset)), kind.as_pointer())
    return builder.zext(builder.load(pointer), _WORD)


def _member(builder: Any, members: Any, index: int) -> Any:
    return _call(builder, "PyTuple_GetItem", _WORD, members, _WORD(index))


def _landmarks(builder: Any, kind: Any, value: Any) -> Iterator[list[Any]]:
    """Those of `signatures.landmarks`. Each batch is read only once those before have matched."""
    yield [_field(builder, value, _TYPE)]
    kind = kind.members if isinstance(kind, Reference) else kind
    if isinstance(kind, types.Array):
        flags = builder.and_(_field(builder, value, _FLAGS, _INT), _WORD(ARRAY_FLAGS))
        yield [_field(builder, value, _DTYPE), _field(builder, value, _DIMENSIONS, _INT), flags]
    elif isinstance(kind, types.BaseTuple):
        yield [_call(builder, "PyTuple_Size", _WORD, value)]
        for index, member in enumerate(kind):
            yield from _landmarks(builder, member, _member(builder, value, index))


def _hidden(builder: Any, address: Any) -> Any:
    """The same address, by way of Python, so that LLVM cannot move a read before the writes."""
    number = _call(builder, "PyLong_FromVoidPtr", _WORD, address)
    address = _call(builder, "PyLong_AsVoidPtr", _WORD, number)
    _call(builder, "Py_DecRef", ir.VoidType(), number)
    return address


def _unpacked(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, Reference):
        record = cgutils.alloca_once_value(
            builder, _unpacked(context, builder, kind.members, value)
        )
        return _hidden(builder, builder.ptrtoint(record, _WORD))
    if isinstance(kind, types.BaseTuple):
        members = [
            _unpacked(context, builder, member, _member(builder, value, index))
            for index, member in enumerate(kind)
        ]
        return context.make_tuple(builder, kind, members)
    if kind == types.boolean:
        return builder.icmp_signed(">", _call(builder, "PyObject_IsTrue", _INT, value), _INT(0))
    if kind == types.float64:
        return _call(builder, "PyFloat_AsDouble", _DOUBLE, value)
    if kind == types.int64:
        return _call(builder, "PyLong_AsLongLong", _WORD, value)
    element, model = context.get_data_type(kind.dtype), context.data_model_manager[kind]
    shape, strides = (
        [_field(builder, axes, 8 * axis) for axis in range(kind.ndim)]
        for axes in (_field(builder, value, _SHAPE), _field(builder, value, _STRIDES))
    )
    parts = {
        "data": builder.inttoptr(_field(builder, value, _DATA), element.as_pointer()),
        "nitems": functools.reduce(builder.mul, shape or [_WORD(1)]),
        "itemsize": _WORD(context.get_abi_sizeof(element)),
        "shape": cgutils.pack_array(builder, shape, _WORD),
        "strides": cgutils.pack_array(builder, strides, _WORD),
    }
    array = context.get_constant_null(kind)
    for name, part in parts.items():
        array = model.set(builder, array, part, name)
    return array


def _packed(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        members = _call(builder, "PyTuple_New", _WORD, _WORD(len(kind)))
        for index, member in enumerate(kind):
            item = _packed(context, builder, member, builder.extract_value(value, index))
            _call(builder, "PyTuple_SetItem", _INT, members, _WORD(index), item)
        return members
    if kind == types.none:
        nothing = context.insert_const_string(builder.module, "")
        return _call(builder, "Py_BuildValue", _WORD, nothing)
    if isinstance(kind, types.Float):
        number = context.cast(builder, value, kind, types.float64)
        return _call(builder, "PyFloat_FromDouble", _WORD, number)
    maker = "PyBool_FromLong" if isinstance(kind, types.Boolean) else "PyLong_FromLongLong"
    return _call(builder, maker, _WORD, context.cast(builder, value, kind, types.int64))


def _message(text: str) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        letters = context.insert_const_string(builder.module, text)
        return _call(builder, "PyUnicode_FromString", _WORD, letters)

    return intrinsic(lambda typer: (types.int64(), build))


_other_types, _raised = _message(OTHER_TYPES), _message(RAISED)


@intrinsic
def _finish(typer: Any, thread: Any, result: Any) -> Any:
    """Take the GIL again, and make a Python object of the result."""
    kind = types.unliteral(result)

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        _call(builder, "PyEval_RestoreThread", ir.VoidType(), args[0])
        return _packed(context, builder, kind, args[1])

    return types.int64(types.int64, kind), build


@intrinsic
def _error_is_set(typer: Any) -> Any:
    return types.int64(), lambda c, b, s, args: _call(b, "PyErr_Occurred", _WORD)


@intrinsic
def _release_gil(typer: Any) -> Any:
    return types.int64(), lambda c, b, s, args: _call(b, "PyEval_SaveThread", _WORD)


@intrinsic
def _take_gil(typer: Any, thread: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        _call(builder, "PyEval_RestoreThread", ir.VoidType(), args[0])
        return context.get_dummy_value()

    return types.none(types.int64), build


def entry_point(function: Any, kind: Any) -> Callable[[int, int], int]:
    """For arguments of this tuple type. `expected` is the address of their landmarks."""

    def compare(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        arguments, expected = args
        answer = cgutils.alloca_once_value(builder, cgutils.false_bit)
        end = builder.append_basic_block()
        offsets = itertools.count(0, 8)
        for marks in _landmarks(builder, kind, arguments):
            tests = [
                builder.icmp_signed("==", m, _field(builder, expected, next(offsets)))
                for m in marks
            ]
            equal = functools.reduce(builder.and_, tests)
            onward = builder.append_basic_block()
            builder.cbranch(equal, onward, end)
            builder.position_at_end(onward)
        builder.store(cgutils.true_bit, answer)
        builder.branch(end)
        builder.position_at_end(end)
        return builder.load(answer)

    @intrinsic
    def fits(typer: Any, arguments: Any, expected: Any) -> Any:
        return types.boolean(types.int64, types.int64), compare

    @intrinsic
    def unpack(typer: Any, arguments: Any) -> Any:
        return kind(types.int64), lambda c, b, s, args: _unpacked(c, b, kind, args[0])

    def entry(arguments: int, expected: int) -> int:
        if not fits(arguments, expected):
            return _other_types()
        values = unpack(arguments)
        if _error_is_set():  # an integer past 64 bits
            return 0
        thread = _release_gil()
        # numba follows each step in a `try` with a test, so it holds as few as it can.
        try:
            return _finish(thread, function(*values))
        except Exception:
            pass
        _take_gil(thread)
        return _raised()

    return entry
