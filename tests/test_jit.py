"""The kernel loader and its cache."""

import itertools
import os
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from support import refused, run, text

from groupirr_tools.jit import helper, kernel

SCRIPT = """
import sys
import numpy as np
from groupirr_tools.jit import helper, kernel

OFFSET = {offset}

@helper
def shifted(value):
    return value + OFFSET

@kernel
def first(values):
    return shifted(values[0])

results = first(np.array([1])), first(np.array([0.5]))
print(*results, "groupirr_tools.jit.compiler_process" in sys.modules)
assert "numba" not in sys.modules
"""


class Pair(NamedTuple):
    values: np.ndarray
    factor: float


@helper
def _total(values):
    total = 0.0
    for value in values:
        total += value
    return total


@kernel
def _weigh(pair, shift):
    return _total(pair.values) * pair.factor + shift, len(pair.values), shift > 0


def test_each_kind_of_argument_gets_its_own_code():
    table = np.arange(12).reshape(4, 3)
    frozen = np.frombuffer(bytes([1, 2]), np.uint8)
    for _ in range(2):
        assert _weigh(Pair(table[1], 0.5), 1) == (7.0, 3, True)
        assert _weigh(Pair(table[:, 1], 0.5), np.int16(-1)) == (10.0, 4, False)
        assert _weigh(Pair(frozen, 2.0), 0) == (6.0, 2, False)
    with pytest.raises(OverflowError):
        _weigh(Pair(table[1], 0.5), 1 << 70)
    with pytest.raises(TypeError, match="cannot take"):
        _weigh(Pair([1], 0.5), 1)


@kernel
def _copy_item(source, start, target, end):
    target[end] = source[start]
    return len(source)


@pytest.mark.parametrize("kind", [np.bool_, np.uint8, np.int32, np.float64])
def test_items_are_read_and_written_as_numpy_does(kind):
    source = np.array([3, 0, 200], np.int64).astype(kind)
    for start, end in itertools.product(range(-3, 3), range(-2, 2)):
        target, expected = np.full(2, -1), np.full(2, -1)
        expected[end] = source[start]
        assert _copy_item(source, start, target, end) == 3
        assert target.tolist() == expected.tolist()


def test_the_search_stays_in_bounds():
    """LLVM 22 drops a loop's bound when it optimises this build, which the compiler must see."""
    host = "import numba, groupirr_tools as girr; print(girr.count(20).orbits)"
    expected = text("girr-enum 20 | girr-cat --count")
    assert text(f"NUMBA_BOUNDSCHECK=1 NUMBA_OPT=3 {sys.executable} -c '{host}'") == expected
    assert text("NUMBA_BOUNDSCHECK=1 girr-enum 20 | girr-cat --count") == expected


def script(offset=1, cache="cache", prefix="", **settings):
    Path("script.py").write_text(prefix + SCRIPT.format(offset=offset))
    done = run(f"{sys.executable} script.py", NUMBA_CACHE_DIR=cache, **settings)
    assert done.stderr == b""
    return done.stdout.decode().strip()


def test_a_bad_cache_costs_a_compilation_and_nothing_more():
    assert script() == "2 1.5 True"
    assert script() == "2 1.5 False"
    one, other = Path("cache").rglob("*.kernel")
    other.write_bytes(one.read_bytes())  # another signature's code
    one.write_bytes(one.read_bytes()[:-9])
    for entry in (one, other):  # so that no lock can be taken either
        entry.with_name(f".{entry.stem}.lock").mkdir()
    assert script() == "2 1.5 True"
    assert script() == "2 1.5 False"
    full_disk = "import resource as r, signal as s\ns.signal(s.SIGXFSZ, s.SIG_IGN)\n"
    full_disk += "r.setrlimit(r.RLIMIT_FSIZE, (9, 9))\n"
    assert script(offset=5, prefix=full_disk) == "6 5.5 True"
    assert len(list(Path("cache").rglob("*.kernel"))) == 2


def test_a_disabled_compiler_is_named():
    refused("NUMBA_DISABLE_JIT=1 girr-enum 6 --count", "NUMBA_DISABLE_JIT")


def test_only_settings_that_change_the_code_change_the_key():
    assert script() == "2 1.5 True"
    assert script(NUMBA_NUM_THREADS="1", NUMBA_OPT="2") == "2 1.5 False"
    assert script(NUMBA_CPU_NAME="generic") == "2 1.5 True"
    elsewhere = "import os\nos.uname = lambda u=os.uname(): type(u)([*u[:4], 'riscv64'])\n"
    assert script(prefix=elsewhere, NUMBA_CPU_NAME="generic") == "2 1.5 True"


def test_a_cache_folder_that_cannot_be_used_is_passed_over():
    Path("file").touch()
    script(offset=41, cache="file/below")
    assert script(offset=41, cache="file/below") == "42 41.5 False"


@pytest.mark.skipif(os.getuid() != 0, reason="only root can give files away")
def test_what_a_colleague_owns_is_never_loaded():
    script(offset=42)
    for entry in Path("cache").rglob("*.kernel"):
        os.chown(entry, 12345, -1)
    assert script(offset=42) == "43 42.5 True"
    assert script(offset=42) == "43 42.5 False"
    os.chown(next(Path("cache").iterdir()), 12345, -1)
    script(offset=42)
    assert script(offset=42) == "43 42.5 False"  # from one of our other folders


def test_a_child_that_is_forked_during_a_compilation_goes_on():
    fork = """
import os, threading, time
def fork_soon():
    while "groupirr_tools.jit.compiler_process" not in sys.modules: time.sleep(0.01)
    time.sleep(0.3)
    if not (child := os.fork()):
        os._exit(first(np.array([1])))
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
threading.Thread(target=fork_soon).start()
"""
    source = (
        SCRIPT.format(offset=1).replace("print(*", "(0, *").replace("results =", f"{fork}results =")
    )
    Path("script.py").write_text(source)
    assert run(f"{sys.executable} -W ignore script.py", NUMBA_CACHE_DIR="cache").stdout == b"2\n"
