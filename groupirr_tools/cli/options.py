"""Options that several tools share, and the output that they choose."""

import argparse
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from ..errors import GirrError
from ..files import atomic_output
from ..stream.header import Section, batch_size
from .runtime import note

if TYPE_CHECKING:
    from ..models.model import Model

Item = TypeVar("Item")
FORMATS = ("stream", "text", "jsonl")


def integer(least: int, most: int = 1 << 62) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch(r"\d{1,18}", text.strip()) or not least <= int(text) <= most:
            limit = f"from {least} to {most}" if most < 1 << 62 else f"of at least {least}"
            raise argparse.ArgumentTypeError(f"'{text}' is not a whole number {limit}")
        return int(text)

    return parse


def seconds(text: str) -> float:
    if not re.fullmatch(r"(\d+\.?\d*|\.\d+)(e-?\d)?", text.strip()):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number of seconds")
    return float(text)


def words(text: str) -> list[str]:
    """Split at commas and spaces, but not inside brackets, as in `x[1,2]`."""
    found = re.findall(r"(?:[^\s,\[(]|\[[^\]]*\]|\([^)]*\))+", text)
    if not found:
        raise argparse.ArgumentTypeError("the list is empty")
    return found


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="default: standard input")


def add_output(parser: argparse.ArgumentParser, formats: tuple[str, ...] = FORMATS) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="appears whole or not at all")
    parser.add_argument("--format", choices=formats, type=str.lower)
    if "stream" in formats:
        parser.add_argument("--raw", action="store_true", help="an uncompressed stream")


def add_threads(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-j", "--jobs", type=integer(1, 1024), metavar="N", help="default: the usable cores"
    )


def threads(args: argparse.Namespace) -> int:
    from ..parallel import usable_cores

    return getattr(args, "jobs", None) or usable_cores()


def refuse_with(args: argparse.Namespace, option: str, *others: str) -> None:
    """An option that would be ignored is an error."""
    for other in others:
        if getattr(args, other) is not None and getattr(args, other) is not False:
            raise GirrError(f"--{other.replace('_', '-')} does not go with {option}")


def read_inputs(args: argparse.Namespace) -> Iterator[Section]:
    from ..stream.reader import read_sections

    return read_sections(args.files or ["-"])


def add_literal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--literal",
        action="store_true",
        help="take the model's decimals as written: 0.333333333333 is not 1/3",
    )


def add_portable(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--portable",
        action="store_true",
        help="write a minimisation without a constant, which Cbc, GLPK and lp_solve read too",
    )


def load_model(name: str, literal: bool = False) -> "Model":
    from ..models.files.reading import read_model

    return read_model(name, literal)


def first_few(names: list[str]) -> str:
    others = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return ", ".join(names[:5]) + others


def reading_remarks(model: "Model") -> Iterator[str]:
    """A line for each way in which the model's numbers are not taken as written."""
    advice = "--literal takes them as written"
    if model.rounded:
        places = first_few(model.rounded)
        yield f"read long decimals as the fractions that they round, in {places}; {advice}"
    if model.widened:
        places = first_few(model.widened)
        yield f"allowed a solver's tolerance for the long decimals in {places}; {advice}"


def widened_with_note(tool: str, model: "Model", strict: bool = False) -> "Model":
    from ..models.tolerance import widened

    model = widened(model, strict)
    for remark in reading_remarks(model):
        note(tool, remark)
    return model


def note_left_out(tool: str, model: "Model") -> None:
    from ..models.integer_form import IntegerForm

    if left_out := IntegerForm.of(model).left_out:
        name, reason = next(iter(left_out.items()))
        others = f", and {len(left_out) - 1} more" if len(left_out) > 1 else ""
        note(tool, f"left out row {name}, which {reason}{others}")


def with_progress(
    items: Iterable[Item],
    amount: Callable[[Item], int] = lambda item: 1,
    estimate: Callable[[], int] | None = None,
    **settings: Any,
) -> Iterator[Item]:
    """A bar on a terminal, once the work takes a moment. Its total is estimated on the side."""
    if not sys.stderr.isatty():
        yield from items
        return
    import threading

    from tqdm import tqdm

    with tqdm(leave=False, delay=0.5, **settings) as bar:

        def set_total() -> None:
            bar.total = estimate() if estimate else bar.total

        timer = threading.Timer(1, set_total)
        timer.daemon = True
        timer.start()
        for item in items:
            step = amount(item)
            bar.total = bar.total and max(bar.total, bar.n + step)
            bar.update(step)
            yield item
        timer.cancel()


def print_lines(args: argparse.Namespace, lines: Iterable[str]) -> None:
    if getattr(args, "raw", False) or args.format not in (None, "text", "jsonl"):
        raise GirrError("this report comes only as text or jsonl")
    with atomic_output(args.output) as file:
        for line in lines:
            file.write(f"{line}\n".encode())
            file.flush()


def write_output(
    tool: str,
    args: argparse.Namespace,
    sections: Iterable[Section],
    default: str | None = None,
    progress: bool = True,
) -> None:
    """Write a stream into a pipe or a file, and text to a terminal, unless --format says."""
    from ..stream import export

    started, written = time.monotonic(), 0

    def counted(batches: Iterable[Any], shown: bool) -> Iterator[Any]:
        nonlocal written
        if shown:
            batches = with_progress(batches, batch_size, desc=f"girr-{tool}", unit_scale=True)
        for batch in batches:
            written += batch_size(batch)
            yield batch

    with atomic_output(args.output) as file:
        terminal = file.isatty()
        form = args.format or ("stream" if args.raw else default)
        form = form or ("text" if terminal else "stream")
        if args.raw and form != "stream":
            raise GirrError(f"--raw does not go with --format {form}")
        if terminal and form in ("stream", "npy"):
            raise GirrError("this output is binary: send it into a pipe, or name a file with -o")
        sections = (Section(h, counted(b, progress and not terminal)) for h, b in sections)
        if form == "stream":
            from ..stream.writer import write_sections

            write_sections(file, sections, args.raw, threads(args))
        elif form in ("4ti2", "npy"):
            export.write_matrix(file, sections, form)
        elif form == "binomials":
            from ..stream.binomials import write_binomials

            write_binomials(file, sections)
        else:
            export.write_lines(file, sections, form)
    note(tool, f"wrote {written:,} in {time.monotonic() - started:.1f} s")
