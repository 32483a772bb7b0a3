"""Turns a kernel into an object file, by numba's public interfaces. It runs in its own process."""

import functools
import os
import pickle
import queue
import re
import sys
import threading
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding
from numba import types
from numba.extending import register_jitable

from . import cache, entry, intrinsics
from .compiler_process import Order
from .functions import Helper, Primitive
from .references import MIN_FIELDS, Reference
from .signatures import ArrayType, Signature, TupleType
from .vectors import Vector

# Kernels never allocate, so they need neither reference counts nor rewritten array expressions.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_rewrites": True}
_RUNTIME = re.compile(r"numba_|NRT_")


@functools.cache
def _dispatcher(helper: Helper) -> Any:
    """The function as numba sees it: with real dispatchers and intrinsics among its globals."""
    function, names = helper.function, helper.used_globals()
    for name, value in names.items():
        if isinstance(value, Helper):
            names[name] = _dispatcher(value)
        elif isinstance(value, Primitive):
            names[name] = getattr(intrinsics, value.name)
    names["__name__"] = function.__module__
    copy = FunctionType(function.__code__, names, function.__name__, function.__defaults__)
    # `njit` would compile it again for each constant that a caller passes.
    return register_jitable(fastmath=helper.fastmath, no_cfunc_wrapper=True, **_OPTIONS)(copy)


def _numba_type(signature: Signature) -> Any:
    if isinstance(signature, ArrayType):
        element, layout = numba.from_dtype(signature.dtype), "C" if signature.contiguous else "A"
        # numba's own arrays obey NUMBA_BOUNDSCHECK, which helps to debug a kernel.
        if (signature.dimensions, layout) == (1, "C") and not numba.config.BOUNDSCHECK:
            return Vector(element, readonly=not signature.writeable)
        return types.Array(element, signature.dimensions, layout, readonly=not signature.writeable)
    if isinstance(signature, TupleType):
        members = list(map(_numba_type, signature.members))
        if len(signature.fields) >= MIN_FIELDS:
            return Reference(
                signature.kind.__name__, dict(zip(signature.fields, members, strict=True))
            )
        return types.BaseTuple.from_types(members, signature.kind if signature.fields else None)
    return {bool: types.boolean, int: types.int64, float: types.float64}[signature]


def _optimised(module: Any, machine: Any, level: int) -> Any:
    module, tuning = module.clone(), binding.PipelineTuningOptions(speed_level=level)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    builder = binding.create_pass_builder(machine, tuning)
    passes = builder.getModulePassManager()
    if level == 0:
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_jump_threading_pass()
        passes.add_simplify_cfg_pass()
    # Only now is it plain that the entry never fails, so that numba's error report can go.
    passes.add_ipsccp_pass()
    passes.add_simplify_cfg_pass()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, builder)
    return module


def _may_have_lost_a_bound(module: Any) -> bool:
    """LLVM 22 can wrongly test one of a loop's two bounds in the first iteration alone.

    It then names the test after that. llvm-project's issue 180870 is a fault of this kind.
    """
    return binding.llvm_version_info[0] <= 22 and ".first_iter" in str(module)


def object_code(order: Order) -> bytes:
    """Its one public symbol is a C function that takes the arguments as a Python tuple."""
    kernel, signature, symbol, processor = order
    function = entry.entry_point(_dispatcher(kernel), _numba_type(signature))
    compiled = numba.cfunc(entry.SIGNATURE, **_OPTIONS)(function)
    module = binding.parse_assembly(compiled.inspect_llvm())
    for value in [*module.functions, *module.global_variables]:
        if value.name == compiled.native_name:
            value.name = symbol
        elif not value.is_declaration and not value.name.startswith("llvm."):
            value.linkage = "internal"
    machine = processor.target_machine()
    fast = _optimised(module, machine, 3)
    module = _optimised(module, machine, 0) if _may_have_lost_a_bound(fast) else fast
    # LLVM ends the process on a symbol that it cannot find, and these come only with numba.
    if missing := [f.name for f in module.functions if f.is_declaration and _RUNTIME.match(f.name)]:
        raise TypeError(f"the kernel {kernel.function.__name__} needs numba's {missing[0]}")
    return bytes(machine.emit_object(module))


def serve() -> None:
    """Answer each order on standard input with its code, or with the text of an error."""
    orders: queue.SimpleQueue[Order] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                orders.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # the host has gone, perhaps in the middle of a compilation

    threading.Thread(target=listen).start()
    with open(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # whatever numba prints must not pass for an answer
        while order := orders.get():
            answer: bytes | str
            try:
                answer = cache.fetch(order.symbol, functools.partial(object_code, order))
            except Exception as error:
                answer = str(error)
            pickle.dump(answer, answers)
            answers.flush()
