"""Compiles kernels in a process of its own, which is started when the first one is needed.

The host program may use numba with other settings. Those would decide our machine code, and numba
would optimise it before `compiler` can look for LLVM's fault. A lock that the host held while it
compiled would also pass to any child that it forked. In another process none of that can happen.
"""

import atexit
import collections
import functools
import importlib
import io
import marshal
import os
import pickle
import subprocess
import sys
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from ..errors import GirrError
from .functions import Helper
from .machine import Processor
from .signatures import Signature

_child: subprocess.Popen[bytes] | None = None


class Order(NamedTuple):
    kernel: Helper
    signature: Signature
    symbol: str
    processor: Processor


def _rebuilt(code: bytes, names: dict[str, Any], defaults: Any, fastmath: bool) -> Helper:
    return _known(Helper(FunctionType(marshal.loads(code), names, argdefs=defaults), fastmath))


_helpers: dict[str, Helper] = {}


def _known(helper: Helper) -> Helper:
    """numba then compiles a helper once for all the kernels that use it."""
    return _helpers.setdefault(helper.digest, helper)


@functools.cache
def _named_tuple(name: str, fields: tuple[str, ...]) -> Any:
    return collections.namedtuple(name, fields)


class _ByValue(pickle.Pickler):
    """Sends code and not names, since a kernel may stand in a script that cannot be imported."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Helper):
            function = value.function
            names = value.used_globals() | {"__name__": function.__module__}
            code = marshal.dumps(function.__code__)
            return _rebuilt, (code, names, function.__defaults__, value.fastmath)
        if isinstance(value, ModuleType):
            return importlib.import_module, (value.__name__,)
        is_named_tuple = isinstance(value, type) and hasattr(value, "_fields")
        if is_named_tuple and not value.__module__.startswith(f"{__package__}."):
            return _named_tuple, (value.__name__, value._fields)
        return NotImplemented


def _start(processor: Processor) -> subprocess.Popen[bytes]:
    if sys.stderr and sys.stderr.isatty():
        remark = f"compiling its inner loops for {processor.name}, which is done once"
        print(f"groupirr-tools: {remark}", file=sys.stderr)
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    environment |= {k: os.environ.get(k, "") for k in ("NUMBA_CACHE_DIR", "NUMBA_BOUNDSCHECK")}
    environment = {name: value for name, value in environment.items() if value}
    # `compiler` optimises each kernel whole. numba would first do so for every part of it.
    environment |= {"NUMBA_OPT": "0", "OPENBLAS_NUM_THREADS": "1"}
    path = [str(folder) for folder in sys.path]
    program = (
        f"import sys; sys.path[:] = {path!a}; from {__package__}.compiler import serve; serve()"
    )
    return subprocess.Popen(
        [sys.executable, "-c", program],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if os.environ.get("GIRR_DEBUG") else subprocess.DEVNULL,
        bufsize=0,
        env=environment,
        start_new_session=True,  # Ctrl-C is for the host to handle; the child ends with its input
    )


def _let_go() -> None:
    """The child ends once no process holds its input open."""
    global _child
    child, _child = _child, None
    if child and child.stdin and child.stdout:
        child.stdin.close()
        child.stdout.close()
        child.returncode = 0  # nobody waits for it


os.register_at_fork(after_in_child=_let_go)
atexit.register(_let_go)


def compiled(order: Order) -> bytes:
    """The kernel's object code, which is also stored in the cache. One thread at a time."""
    global _child
    _ByValue(message := io.BytesIO()).dump(order)
    _child = _child or _start(order.processor)
    assert _child.stdin and _child.stdout
    try:
        with open(_child.stdin.fileno(), "wb", closefd=False) as pipe:
            pipe.write(message.getvalue())
        with open(_child.stdout.fileno(), "rb", closefd=False) as pipe:
            answer = pickle.load(pipe)
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        _let_go()
        raise GirrError("the kernel compiler ended early (GIRR_DEBUG=1 shows why)") from None
    except BaseException:  # such as Ctrl-C, after which its answer would go to the next order
        _let_go()
        raise
    if isinstance(answer, str):
        raise TypeError(f"the kernel {order.symbol} does not compile: {answer}")
    return bytes(answer)
