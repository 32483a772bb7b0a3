"""The options, the reading and the output that the tools for systems share."""

import argparse
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..errors import GirrError
from ..inputs.system import System
from . import long_runs, options
from .runtime import Parser, note, warn
from .solve_output import Results
from .status import StatusLine

if TYPE_CHECKING:
    from ..inputs.statement import Statement


class SystemParser(Parser):
    def _parse_optional(self, arg_string: str):  # type: ignore[no-untyped-def]
        # `-inf,0` and `-x+y=0` are values, but `-j=2` and `-oa=b` are options.
        if re.match(r"-inf|-[^-].*[=~\u2261\u2264\u2265]", arg_string, re.I):
            if not re.fullmatch(r"-[jp]=\w+|-o\S*", arg_string):
                return None
        return super()._parse_optional(arg_string)


def _bounds(infinity: str) -> Callable[[str], list[int | None]]:
    def bound(word: str) -> int | None:
        if word.lower().removeprefix("+") in (infinity, "*"):
            return None
        if not re.fullmatch(r"[+-]?\d{1,300}", word):
            raise argparse.ArgumentTypeError(f"'{word:.40}' is not a whole number or {infinity}")
        return int(word)

    return lambda text: [bound(word) for word in options.words(text.replace("\u2212", "-"))]


def add_options(parser: Parser, parts: Sequence[str], upper_help: str) -> None:
    add = parser.add_argument
    add("system", nargs="*", metavar="CONSTRAINT|FILE", help="such as 'x + 2y = 3z', or FILE.in")
    add("--lower", type=_bounds("-inf"), metavar="L,L", help="one bound for all, or one each")
    add("--upper", type=_bounds("inf"), metavar="U,U", help=upper_help)
    add("--free", type=options.words, metavar="NAME,NAME", help="unknowns without any bound")
    add("--only", choices=parts, help="only this part")
    add("--count", action="store_true", help="only print how many there are")
    add("--limit", type=options.integer(1), metavar="N", help="stop after N vectors")
    add("-q", "--quiet", action="store_true", help="no progress line or notes on the input")
    long_runs.add_resume(parser)
    options.add_threads(parser)
    options.add_output(parser, (*options.FORMATS, "4ti2", "binomials"))


def statement_of(args: argparse.Namespace, takes_objective: bool = False) -> "Statement":
    from ..inputs.sources import read_statement, source_of

    sources = [source_of(argument) for argument in args.system or ["-"]]
    return read_statement(sources, takes_objective)


def system_of(
    tool: str, args: argparse.Namespace, statement: "Statement", graver: bool = False
) -> System:
    """With the bounds of the options. Shows the remarks on the input."""
    names = [unknown.name for unknown in statement.unknowns]
    lower, upper = (b * len(names) if b and len(b) == 1 else b for b in (args.lower, args.upper))
    if statement.generators and not (graver or args.free):
        from ..runs.run import Run

        status = StatusLine(tool, not args.quiet)
        try:
            statement = statement.with_facets(Run(options.threads(args)), status.show)
        finally:
            status.clear()
    system = statement.system(lower, upper, args.free or (), graver)
    idle = [] if lower else statement.idle_bounds(system, "--lower {}")
    for remark in () if args.quiet else [*statement.remarks, *idle]:
        warn(tool, remark)
    if args.format == "binomials":
        from ..stream.binomials import require_variables

        require_variables(names)
    has_heading = sys.stdout.isatty() and not args.output and args.format in (None, "text")
    if statement.named and not (has_heading or args.count or args.quiet):
        note(tool, f"columns {' '.join(names)}")
    return system


def identity(system: System) -> list[Any]:
    """The name under which --resume keeps the state."""
    return [
        list(system.constraints),
        list(system.unknowns),
        system.lattice and list(map(list, system.lattice)),
    ]


def require_project(args: argparse.Namespace, suffix: str) -> None:
    if args.format == "4ti2" and not args.count and args.output in (None, "-"):
        raise GirrError(f"--format 4ti2 writes files such as PROJECT.{suffix}: give -o PROJECT")


def write_results(
    tool: str, args: argparse.Namespace, results: Results, suffixes: Mapping[str, str]
) -> None:
    def parts() -> Iterator[str]:
        """Lazy, since naming them may take all the work, and a bad output is to fail first."""
        yield from [args.only] if args.only else results.parts

    def counts() -> Iterator[str]:
        import json

        totals: dict[str, int | str] = {part: results.count(part) for part in parts()}
        if optimum := results.details.get("optimum"):
            totals["optimum"] = optimum if "/" in optimum else int(optimum)
        as_text = [f"{part}\t{total}" for part, total in totals.items()]
        yield from [json.dumps(totals)] if args.format == "jsonl" else as_text

    if args.count:
        options.print_lines(args, counts())
    elif args.format == "4ti2":
        project = re.sub(rf"\.({'|'.join(suffixes.values())})$", "", args.output)
        wanted = [*parts()] if args.only else [*parts(), "free"]
        results.write_4ti2(project, {part: suffixes[part] for part in wanted})
    else:
        sections = (results.section(part, args.format in (None, "stream")) for part in parts())
        options.write_output(tool, args, sections, progress=False)
