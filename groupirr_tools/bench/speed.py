"""Our own speed and memory figures. Times are the best of a few runs with a warm cache."""

import contextlib
import random
import shlex
import tempfile
import timeit
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from .. import api
from ..errors import GirrError
from ..lifting.moduli import Settings, lift_model
from ..oracles.group import GroupEquation, GroupOracle
from .baseline import with_baseline
from .knapsacks import SETTINGS, Instance
from .paper import EXAMPLES
from .report import Measurement
from .timing import CommandFailed, Timing, measure, tool

_ENUM, _ORBIT = tool("enum"), tool("orbit")
_MODEL = shlex.quote(str(EXAMPLES / "example17.lp"))


def _row(figure: str, value: float, unit: str) -> Measurement:
    unmeasured = {"megabytes": None, "times_baseline": None}
    return {"figure": figure, "value": value, "unit": unit, **unmeasured}


def _timed(figure: str, timing: Timing, baseline: float | None = None) -> Measurement:
    row = _row(figure, timing.seconds, "s") | {"megabytes": timing.megabytes}
    return row | {"times_baseline": baseline and timing.seconds / baseline}


def _best(command: str, folder: Path, runs: int) -> Timing:
    return min(measure(command, folder) for _ in range(runs))


def _race(
    baselines: Sequence[str], runs: int, n: int, *commands: str
) -> tuple[float | None, list[Timing]]:
    """The baseline for order n, and the commands. They take turns, so noise hits all alike."""
    for baseline in [*(f"{command} {n}" for command in baselines), None]:
        with contextlib.suppress(CommandFailed):
            theirs = [measure(baseline).seconds] if baseline else []
            break
    rounds = []
    for run in range(runs):
        rounds.append([measure(command) for command in commands])
        theirs += [measure(baseline).seconds] if baseline and run else []
    return min(theirs, default=None), [min(column) for column in zip(*rounds, strict=True)]


def _start(folder: Path) -> Iterator[Measurement]:
    yield _timed("girr-enum --help", _best(f"{_ENUM} --help", folder, 5))
    yield _timed("girr-enum 12", _best(f"{_ENUM} 12 > f", folder, 5))
    cold = f"export NUMBA_CACHE_DIR={shlex.quote(str(folder / 'cache'))}"
    yield _timed("girr-enum 12, first run ever", measure(f"{cold}; {_ENUM} 12 > f", folder))
    lift = f"{tool('lift')} --ineq 'x4 <= 1' --weights 0,0,0,0,0,0,0,0,0"
    pipeline = f"{_ENUM} 17 | {tool('image')} {_MODEL} --point x4=1 | {lift} > f"
    yield _timed("enum | image | lift, first run ever", measure(f"{cold}2; {pipeline}", folder))


def _search(folder: Path, baselines: Sequence[str]) -> Iterator[Measurement]:
    count, orbit = f"{_ENUM} --count -j 1", f"{_ENUM} 52 | {_ORBIT} > /dev/null"
    against, (counted, expanded) = _race(baselines, 5, 64, f"{count} 64", orbit)
    yield _timed("count n = 64, 1 thread", counted, against)
    yield _timed("girr-enum 52 | girr-orbit (baseline: n = 64)", expanded, against)
    write = f"{_ENUM} 72 -o {shlex.quote(str(folder / 'f'))}"
    against, (one, two) = _race(baselines, 4, 72, f"{write} -j 1", f"{write} -j 2")
    yield _timed("write n = 72, 1 thread(s)", one, against)
    yield _timed("write n = 72, 2 thread(s)", two, against)
    yield _row("speed-up on 2 threads", one.seconds / two.seconds, "times")
    against, [timing] = _race(baselines, 2, 80, f"{count} 80")
    yield _timed("count n = 80, 1 thread", timing, against)
    for n in (64, 88):
        yield _timed(f"count n = {n}, 2 threads", measure(f"{_ENUM} {n} --count -j 2"))


def _streams(folder: Path) -> Iterator[Measurement]:
    measure(f"{_ENUM} 52 -o f", folder)
    size = (folder / "f").stat().st_size
    yield _row("file size, n = 52", size / api.count(52).orbits, "bytes a representative")
    update = f"{_ENUM} 2..64 --db db"
    yield _timed("build the database 2..64", measure(update, folder))
    yield _timed("confirm it", _best(update, folder, 3))
    options = {"check": "--no-duplicates", "image": f"{_MODEL} --point x4=1"}
    for name in ("orbit", "inhom", "cat", "check", "image"):
        command = f"{tool(name)} {options.get(name, '')}"
        measure(f"{_ENUM} 6 | {command} > /dev/null")  # compiles the kernels
        yield _timed(f"girr-{name} on n = 64", measure(f"{command} db/64.girr > /dev/null", folder))


def _lifting() -> Iterator[Measurement]:
    for size, modulus, objectives in [(10, 29, 1), (30, 29, 40), (100, 10007, 1)]:
        times = []
        for setting in SETTINGS[:2]:
            instance = Instance.draw(0, size, setting, 0, objectives)
            results = lift_model(instance.problem(setting), instance.aims, Settings(str(modulus)))
            times.append(timeit.timeit(partial(list, results), number=1) / objectives)
        if size > 10:  # the first only loads the kernels
            figure = f"lift {size} binaries, modulus {modulus}"
            yield _row(figure, 1000 * max(times), "ms a weight vector")
    draw = random.Random(0)
    for size, modulus, upper in [
        (100, 10007, 1),
        (1000, 10007, 1),
        (100, 100003, 1),
        (100, 10007, 10**4),
        (100, 10007, 10**9),
    ]:
        columns = [[draw.randrange(modulus)] for _ in range(size)]
        oracle = GroupOracle(GroupEquation((modulus,), columns, [0], [0] * size, [upper] * size))
        gains = np.array([draw.randint(-99, 99) for _ in columns])
        seconds = min(timeit.repeat(partial(oracle.maximise, gains), number=1, repeat=5))
        figure = f"oracle, {size} variables up to {upper}, modulus {modulus}"
        yield _row(figure, 1e9 * seconds / size / modulus, "ns a variable and element")


def _groups() -> Iterator[Measurement]:
    small = [group for order in range(2, 37) for group in abelian_groups(order)]
    measure(f"{_ENUM} 2x2 --count")  # compiles the kernels
    timing = measure(f"{_ENUM} {' '.join(small)} --count")
    yield _timed(f"count all {len(small)} groups up to order 36", timing)
    for group in abelian_groups(64):
        timing = measure(f"{_ENUM} {group} --count")
        _, orbits, solutions = timing.output.split()
        yield _timed(f"count {group}: {orbits} orbits, {solutions} solutions", timing)


def abelian_groups(order: int, step: int = 1) -> Iterator[str]:
    """Each once, by its invariant factors."""
    if order % step == 0:
        yield str(order)
    for first in range(max(step, 2), order, step):
        if order % first == 0:
            yield from (f"{first}x{rest}" for rest in abelian_groups(order // first, first))


def _measure(parts: Sequence[str], baselines: Sequence[str]) -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        known: dict[str, Callable[[], Iterator[Measurement]]] = {
            "start": partial(_start, Path(folder)),
            "search": partial(_search, Path(folder), baselines),
            "streams": partial(_streams, Path(folder)),
            "lifting": _lifting,
            "groups": _groups,
        }
        if unknown := set(parts) - set(known):
            raise GirrError(f"--parts takes {', '.join(known)}, not {unknown.pop()}")
        measure(f"{_ENUM} 6 65 --max-norm 4 | {_ORBIT} | {tool('inhom')} | {tool('check')}")
        for part in parts:
            yield from known[part]()


def speed(parts: Sequence[str], baseline: Sequence[str]) -> Iterator[Measurement]:
    if "search" not in parts:  # no other part runs the baseline
        return _measure(parts, [])
    return with_baseline(partial(_measure, parts), baseline, "figure")
