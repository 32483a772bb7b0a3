"""Calls a kernel: finds the machine code for its arguments' types, and loads it."""

import array
import ctypes
import functools
import hashlib
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import GirrError
from . import cache
from .functions import Helper
from .machine import Processor
from .signatures import RAISED, Signature, landmarks, signature_of

_ENTRY = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.c_char_p)
_REMEMBERED = 8  # kinds of arguments that one kernel recognises without Python's help
_lock = threading.RLock()


def _new_lock() -> None:
    global _lock
    _lock = threading.RLock()  # the thread that held it does not exist in a forked child


os.register_at_fork(after_in_child=_new_lock)


_processor = functools.cache(Processor.chosen)


@functools.cache
def _engine() -> Any:
    from llvmlite import binding

    return binding.create_mcjit_compiler(binding.parse_assembly(""), _processor().target_machine())


@functools.cache
def _toolchain() -> str:
    """A digest of all but the kernel itself that decides its machine code.

    The versions of numba and LLVM are left out: finished code does not need them, and the package
    may have been built with other patch releases.
    """
    if os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0"):
        raise GirrError("NUMBA_DISABLE_JIT is set, but the kernels only run compiled: unset it")
    # Unlike machines may share a home folder, and each architecture has a processor "generic".
    machine = sys.platform, os.uname().machine, _processor()
    settings = os.environ.get("NUMBA_BOUNDSCHECK", ""), machine
    digest = hashlib.sha256(repr((settings, sys.implementation.cache_tag)).encode())
    sources = Path(__file__).parent.glob("*.py")
    for path in sorted(sources, key=lambda path: path.name):
        digest.update(path.read_bytes())
    return digest.hexdigest()


class _Variant(NamedTuple):
    entry: Any
    expected: bytes  # the landmarks of its arguments, as machine words
    alive: list[Any]  # keeps the addresses in `expected` from being used again


class Kernel(Helper):
    def __init__(self, function: Callable[..., Any], fastmath: bool) -> None:
        super().__init__(function, fastmath)
        self._entries: dict[Signature, Any] = {}
        self._variants: list[_Variant] = []

    def _load(self, signature: Signature) -> Any:
        from llvmlite import binding

        key = hashlib.sha256(repr((_toolchain(), self.digest, signature)).encode()).hexdigest()
        symbol = f"{self.function.__name__.strip('_')}_{key[:32]}"

        if not (address := _engine().get_function_address(symbol)):
            if (code := cache.read(symbol)) is None:
                from .compiler_process import Order, compiled

                code = compiled(Order(self, signature, symbol, _processor()))
            _engine().add_object_file(binding.ObjectFileRef.from_data(code))
            _engine().finalize_object()
            address = _engine().get_function_address(symbol)
        return _ENTRY(address)

    def _new_variant(self, arguments: tuple[Any, ...]) -> _Variant:
        signature, marks = signature_of(arguments), list(landmarks(arguments))
        with _lock:
            if signature not in self._entries:
                self._entries[signature] = self._load(signature)
            words = array.array("q", [mark if type(mark) is int else id(mark) for mark in marks])
            variant = _Variant(self._entries[signature], words.tobytes(), marks)
            self._variants = [variant, *self._variants[: _REMEMBERED - 1]]
        return variant

    def __call__(self, *arguments: Any) -> Any:
        for entry, expected, _ in self._variants:
            result = entry(arguments, expected)
            if result.__class__ is not str:
                return result
            if result == RAISED:
                break
        else:
            entry, expected, _ = self._new_variant(arguments)
            result = entry(arguments, expected)
            if result.__class__ is not str:
                return result
        raise RuntimeError(f"the kernel {self.function.__name__} failed: {result}")
