"""Our own speed and memory figures. Times are the best of a few runs with a warm cache."""

import contextlib
import functools
import itertools
import random
import shlex
import tempfile
import timeit
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from .. import api
from ..lifting.moduli import Settings, lift_model
from ..oracles.group import GroupEquation, GroupOracle
from .knapsacks import SETTINGS, Instance
from .paper import EXAMPLES
from .report import Row
from .timing import CommandFailed, Timing, best_of, measure, tool

_ENUM, _ORBIT = tool("enum"), tool("orbit")


def _row(
    figure: str, value: float, unit: str, timing: Timing | None = None, against: float | None = None
) -> Row:
    row = {"figure": figure, "value": value, "unit": unit, "megabytes": timing and timing.megabytes}
    return row | {"times_baseline": against and value / against}


def _timed(figure: str, command: str, runs: int = 3) -> Row:
    timing = best_of(runs, command)
    return _row(figure, timing.seconds, "s", timing)


class Figures:
    def __init__(self, baselines: Sequence[str], folder: Path) -> None:
        self._baselines, self._folder = baselines, folder
        self._file = shlex.quote(str(folder / "f"))
        measure(f"{_ENUM} 6 65 --max-norm 4 | {_ORBIT} | {tool('inhom')} | {tool('check')}")

    def _race(self, runs: int, n: int, *commands: str) -> tuple[float | None, list[Timing]]:
        """The baseline for order n, and the commands. They take turns, so noise hits all alike."""
        for baseline in [*(f"{command} {n}" for command in self._baselines), None]:
            with contextlib.suppress(CommandFailed):
                theirs = [measure(baseline).seconds] if baseline else []
                break
        rounds = []
        for run in range(runs):
            rounds.append([measure(command) for command in commands])
            theirs += [measure(baseline).seconds] if baseline and run else []
        return min(theirs, default=None), [min(column) for column in zip(*rounds, strict=True)]

    def start(self) -> Iterator[Row]:
        yield _timed("girr-enum --help", f"{_ENUM} --help", 5)
        yield _timed("girr-enum 12", f"{_ENUM} 12 > {self._file}", 5)
        cold = f"NUMBA_CACHE_DIR={shlex.quote(str(self._folder / 'cache'))}"
        yield _timed("girr-enum 12, first run ever", f"{cold} {_ENUM} 12 > {self._file}", 1)
        model = shlex.quote(str(EXAMPLES / "example17.lp"))
        lift = f"{tool('lift')} --ineq 'x4 <= 1' --weights 0,0,0,0,0,0,0,0,0"
        pipeline = f"{_ENUM} 17 | {tool('image')} {model} --point x4=1 | {lift}"
        yield _timed(
            "enum | image | lift, first run ever", f"export {cold}2; {pipeline} > {self._file}", 1
        )

    def search(self) -> Iterator[Row]:
        count, orbit = f"{_ENUM} --count -j 1", f"{_ENUM} 52 | {_ORBIT} > /dev/null"
        against, (counted, expanded) = self._race(5, 64, f"{count} 64", orbit)
        yield _row("count n = 64, 1 thread", counted.seconds, "s", counted, against)
        figure = "girr-enum 52 | girr-orbit (baseline: n = 64)"
        yield _row(figure, expanded.seconds, "s", expanded, against)
        against, pair = self._race(4, 72, *(f"{_ENUM} 72 -j {j} -o {self._file}" for j in (1, 2)))
        for j, timing in enumerate(pair, 1):
            yield _row(f"write n = 72, {j} thread(s)", timing.seconds, "s", timing, against)
        yield _row("speed-up on 2 threads", pair[0].seconds / pair[1].seconds, "times")
        against, [timing] = self._race(2, 80, f"{count} 80")
        yield _row("count n = 80, 1 thread", timing.seconds, "s", timing, against)
        for n in (64, 88):
            yield _timed(f"count n = {n}, 2 threads", f"{_ENUM} {n} --count -j 2", 1)

    def streams(self) -> Iterator[Row]:
        measure(f"{_ENUM} 52 -o {self._file}")
        size = (self._folder / "f").stat().st_size
        yield _row("file size, n = 52", size / api.count(52).orbits, "bytes a representative")
        update = f"{_ENUM} 2..64 --db {shlex.quote(str(self._folder / 'db'))}"
        yield _timed("build the database 2..64", update, 1)
        yield _timed("confirm it", update)
        source = shlex.quote(str(self._folder / "db" / "64.girr"))
        image = f"{shlex.quote(str(EXAMPLES / 'example17.lp'))} --point x4=1"
        for name, arguments in [
            ("orbit", ""),
            ("inhom", ""),
            ("cat", ""),
            ("check", "--no-duplicates"),
            ("image", image),
        ]:
            measure(f"{_ENUM} 6 | {tool(name)} {arguments} > /dev/null")
            yield _timed(
                f"girr-{name} on n = 64", f"{tool(name)} {arguments} {source} > /dev/null", 1
            )

    def lifting(self) -> Iterator[Row]:
        for size, modulus, objectives in [(10, 29, 1), (30, 29, 40), (100, 10007, 1)]:
            times = []
            for setting in SETTINGS[:2]:
                instance = Instance.draw(0, size, setting, 0, objectives)
                results = lift_model(
                    instance.problem(setting), instance.aims, Settings(str(modulus))
                )
                times.append(timeit.timeit(functools.partial(list, results), number=1) / objectives)
            if size > 10:  # the first only loads the kernels
                yield _row(
                    f"lift {size} binaries, modulus {modulus}",
                    1000 * max(times),
                    "ms a weight vector",
                )
        draw = random.Random(0)
        for size, modulus, upper in [
            (100, 10007, 1),
            (1000, 10007, 1),
            (100, 100003, 1),
            (100, 10007, 10**4),
            (100, 10007, 10**9),
        ]:
            columns = [[draw.randrange(modulus)] for _ in range(size)]
            program = GroupOracle(
                GroupEquation((modulus,), columns, [0], [0] * size, [upper] * size)
            )
            call = functools.partial(
                program.maximise, np.array([draw.randint(-99, 99) for _ in columns])
            )
            each = 1e9 * min(timeit.repeat(call, number=1, repeat=5)) / size / modulus
            yield _row(
                f"oracle, {size} variables up to {upper}, modulus {modulus}",
                each,
                "ns a variable and element",
            )

    def groups(self) -> Iterator[Row]:
        small = [group for order in range(2, 37) for group in abelian_groups(order)]
        measure(f"{_ENUM} 2x2 --count")
        yield _timed(
            f"count all {len(small)} groups up to order 36", f"{_ENUM} {' '.join(small)} --count", 1
        )
        for group in abelian_groups(64):
            timing = measure(f"{_ENUM} {group} --count")
            _, orbits, solutions = timing.output.split()
            yield _row(
                f"count {group}: {orbits} orbits, {solutions} solutions",
                timing.seconds,
                "s",
                timing,
            )


def abelian_groups(order: int, step: int = 1) -> Iterator[str]:
    """Each once, by its invariant factors."""
    if order % step == 0:
        yield str(order)
    for first in range(max(step, 2), order, step):
        if order % first == 0:
            yield from (f"{first}x{rest}" for rest in abelian_groups(order // first, first))


def speed(parts: Sequence[str], baselines: Sequence[str]) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        figures = Figures(baselines, Path(folder))
        chosen: list[Callable[[], Iterator[Row]]] = [getattr(figures, part) for part in parts]
        yield from itertools.chain.from_iterable(part() for part in chosen)
