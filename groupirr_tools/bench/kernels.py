"""Compiles the kernels by running small commands, so that no later run waits for them."""

import shlex
from collections.abc import Iterator

from ..parallel import chain_in_order
from .paper import EXAMPLES
from .report import Row
from .timing import measure, tool

_CUT = (
    f"{tool('cut')} {shlex.quote(str(EXAMPLES / 'projects.lp'))} --time-limit 3600 --cuts /dev/fd/3"
)
_EXAMPLE = shlex.quote(str(EXAMPLES / "example17.lp"))
_COMMANDS = {
    "cuts from knapsack rows": f"{_CUT} --families rows 3>&1 >&2 | {tool('check')}",
    "cuts from mixed rows": f"{_CUT} --families mixed,gomory 3>&1 >&2 | {tool('check')}",
    "cuts from groups": f"{tool('cut')} {_EXAMPLE} --time-limit 3600 --families rows,tableau",
    "enumeration": f"{tool('enum')} 12 | {tool('orbit')} | {tool('inhom')} | {tool('cat')}",
    "product groups": f"{tool('enum')} 2x6 | {tool('inhom')} --rhs 1",
    "lifting": f"{tool('enum')} 17 | {tool('image')} {_EXAMPLE} --point x1=1,x2=1,x3=1 | "
    f"{tool('lift')} --ineq 'x1 + x2 + x3 <= 3'",
    "augmenting": f"{tool('augment')} {_EXAMPLE} --point x1=1,x2=1,x3=1 --time-limit 3600",
    "congruences": f"{tool('solve')} '3 3 1 = 2 mod 4' --format text",
    "large moduli": f"{tool('solve')} '75955 561914 861169 = 0 mod 1000003'",
    "Graver bases": f"{tool('solve')} --graver '1 2 3 4 5 = 0' --format text",
    "one equation": f"{tool('solve')} '3 5 -7 = 0' --format text",
    "several equations": f"{tool('solve')} '3 5 -7 2 -1 = 0' '1 -2 3 -4 5 = 0' --format text",
}


def kernels(threads: int) -> Iterator[Row]:
    def compile_for(name: str) -> Iterator[Row]:
        yield {"kernels": name, "seconds": measure(f"{_COMMANDS[name]} > /dev/null").seconds}

    return chain_in_order(compile_for, _COMMANDS, threads)
