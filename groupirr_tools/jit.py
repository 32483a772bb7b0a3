"""numba decorators, with a cache that is safe in pipelines and in read-only installs."""

import contextlib
import fcntl
import functools
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

# Kernels never allocate, so they can do without reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _candidate_folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "groupirr-tools")
    yield Path(__file__).parent / "__pycache__" / "kernels"
    user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if user.is_absolute() and user.parent.is_dir():
        yield user / "groupirr-tools"
    yield Path(tempfile.gettempdir(), f"groupirr-tools-{os.getuid()}")


@functools.cache
def _cache_folder() -> Path | None:
    for folder in _candidate_folders():
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            # The cache is code, so another user's folder will not do.
            if folder.lstat().st_uid == os.getuid():
                return folder
        except OSError:
            continue
    return None


@functools.cache
def _fingerprint(module: str) -> str:
    """Hash a module and those whose compiled code it imports: numba watches one file only."""
    digest = hashlib.sha256(Path(__file__).read_bytes())
    digest.update(Path(str(sys.modules[module].__file__)).read_bytes())
    compiled = (v for v in vars(sys.modules[module]).values() if "numba" in type(v).__module__)
    for other in sorted({getattr(value, "__module__", "") for value in compiled}):
        if other != module and other.startswith(f"{__package__}."):
            digest.update(_fingerprint(other).encode())
    return digest.hexdigest()[:16]


def _compile_under_lock(dispatcher: Any, path: Path) -> None:
    """numba's cache has no lock, and a pipeline starts its tools together."""
    unlocked = dispatcher.compile

    def locked(signature: Any) -> Any:
        with global_compiler_lock, open(path, "a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            return unlocked(signature)

    dispatcher.compile = locked


def _adapt_cache(dispatcher: Any) -> None:
    """Before it loads a cached kernel, numba sets up its whole compiler: half of our start-up."""
    cache = dispatcher._cache

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        try:
            return cache._load_overload(signature, context)
        except (EOFError, pickle.UnpicklingError):  # a crash cut a cache file short
            cache.flush()
            return None

    def save(signature: Any, result: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk costs only the next start-up
            cache._save_overload(signature, result)

    if hasattr(cache, "_load_overload") and hasattr(cache, "_save_overload"):
        cache.load_overload, cache.save_overload = load, save


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def kernel(function: Callable[..., Any] | None = None, fastmath: bool = False) -> Any:
    """Compile a function that Python calls. It releases the GIL."""
    if function is None:
        return functools.partial(kernel, fastmath=fastmath)
    dispatcher = numba.njit(fastmath=fastmath, **_OPTIONS)(function)
    root = _cache_folder()
    if root is None:
        return dispatcher
    folder = root / _fingerprint(function.__module__)
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        folder.mkdir(exist_ok=True)
        dispatcher.enable_caching()
    except (OSError, RuntimeError):
        return dispatcher
    finally:
        config.CACHE_DIR = users_folder
    _adapt_cache(dispatcher)
    _compile_under_lock(dispatcher, folder / f"{function.__name__}.lock")
    return dispatcher
