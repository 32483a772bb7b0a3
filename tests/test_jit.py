"""The kernel loader and its cache."""

import itertools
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

print(first(np.array([1])), first(np.array([0.5])), "numba" in sys.modules)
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
    assert text("NUMBA_BOUNDSCHECK=1 girr-enum 20 | girr-cat --count") == text(
        "girr-enum 20 | girr-cat --count"
    )


def script(offset=1, cache="cache", prefix=""):
    Path("script.py").write_text(prefix + SCRIPT.format(offset=offset))
    done = run(f"{sys.executable} script.py", NUMBA_CACHE_DIR=cache)
    assert done.stderr == b""
    return done.stdout.decode().strip()


def test_a_bad_cache_costs_a_compilation_and_nothing_more():
    assert script() == "2 1.5 True"
    assert script() == "2 1.5 False"
    one, other = Path("cache").rglob("*.kernel")
    other.write_bytes(one.read_bytes())  # another signature's code
    one.write_bytes(one.read_bytes()[:-9])
    no_locks = "import fcntl\ndef fail(*_): raise OSError(37, 'no locks')\nfcntl.flock = fail\n"
    assert script(prefix=no_locks) == "2 1.5 True"
    assert script() == "2 1.5 False"
    full_disk = "import resource as r, signal as s\ns.signal(s.SIGXFSZ, s.SIG_IGN)\n"
    full_disk += "r.setrlimit(r.RLIMIT_FSIZE, (9, 9))\n"
    assert script(offset=5, prefix=full_disk) == "6 5.5 True"
    assert len(list(Path("cache").rglob("*.kernel"))) == 2


def test_a_disabled_compiler_is_named():
    refused("NUMBA_DISABLE_JIT=1 girr-enum 6 --count", "NUMBA_DISABLE_JIT")
