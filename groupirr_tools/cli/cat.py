"""Show, count, filter and convert streams.

examples:
  girr-cat 12.girr                          one vector a line
  girr-cat --count 12.girr
  girr-cat --info 12.girr                   what it holds, with counts by norm
  girr-cat --max-norm 4 --format npy 12.girr -o short.npy
  girr-cat --merge part-*.girr -o 90.girr
  girr-cat --from text --group 12 vectors.txt -o mine.girr
"""

import argparse
import json
from collections import Counter
from collections.abc import Iterable, Iterator

from ..errors import GirrError
from ..groups.group import parse_group
from ..stream.header import RECORD_TYPE, Section, batch_size
from . import options
from .runtime import Parser, note, run


def _info(section: Section, form: str | None) -> Iterator[str]:
    import numpy as np

    from ..stream.filters import row_norms

    header, count, by_norm = section.header, 0, Counter[int]()
    for batch in section.batches:
        count += batch_size(batch)
        if RECORD_TYPE[header.kind] != "result":
            norms = batch.norms if header.group else row_norms(batch, header)
            values, counts = np.unique(norms, return_counts=True)
            by_norm.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))
    facts = {
        "kind": header.kind,
        "part": str(header.details["part"]) if "part" in header.details else None,
        "group": header.group and str(header.group),
        "representatives": header.representatives if header.group else None,
        "scope": header.scope,
        "count": count,
        "largest_norm": max(by_norm, default=None),
    }
    facts = {key: value for key, value in facts.items() if value is not None}
    if form == "jsonl":
        yield json.dumps(facts | {"norms": dict(sorted(by_norm.items()))}, default=repr)
        return
    facts["scope"] = json.dumps(header.scope, default=repr) if header.scope else "complete"
    for key, value in facts.items():
        shown = ("no", "yes")[value] if isinstance(value, bool) else value
        yield f"{key.replace('_', ' ')}\t{shown}"
    yield from (f"norm {norm}\t{number}" for norm, number in sorted(by_norm.items()))


def _sections(args: argparse.Namespace) -> Iterable[Section]:
    if bool(args.source) != bool(args.group) or (args.representatives and not args.source):
        raise GirrError("--from and --group go together, and --representatives needs them")
    if args.source:
        options.refuse_with(args, "--from", "merge")
        from ..stream.importing import import_vectors

        group = parse_group(args.group)
        return [import_vectors(args.files or ["-"], args.source, group, args.representatives)]
    if args.merge:
        from ..stream.merging import merged

        return merged(args.files or ["-"])
    return options.read_inputs(args)


def _cat(args: argparse.Namespace) -> None:
    sections = _sections(args)
    limits = args.min_norm, args.max_norm, args.support
    if limits != (None, None, None):
        from ..stream.filters import filtered

        def narrowed(section: Section) -> Section:
            if args.support and section.header.representatives:
                note("cat", "--support tests only the representatives; girr-orbit gives them all")
            return filtered(section, *limits)

        sections = map(narrowed, sections)
    if args.count:
        options.refuse_with(args, "--count", "info", "raw")
        count = sum(batch_size(batch) for section in sections for batch in section.batches)
        shown = {"count": count} if args.format == "jsonl" else count
        options.print_lines(args, [json.dumps(shown)])
    elif args.info:
        options.print_lines(args, (line for s in sections for line in _info(s, args.format)))
    else:
        default = None if args.source or args.merge else "text"
        options.write_output("cat", args, sections, default)


def main() -> None:
    parser = Parser("cat", __doc__)
    add = parser.add_argument
    options.add_inputs(parser)
    add("--count", action="store_true", help="how many vectors or results the input holds")
    add("--info", action="store_true", help="kind, group, scope and counts by norm")
    add("--merge", action="store_true", help="join the shards of a job into one stream")
    add("--min-norm", type=options.integer(0), metavar="K")
    add("--max-norm", type=options.integer(0), metavar="K")
    add("--support", type=options.words, metavar="G,G", help="vectors on these elements only")
    add("--from", dest="source", choices=("text", "4ti2"), help="read vectors in, as a stream")
    add("--group", help="the group of the vectors read in")
    add("--representatives", action="store_true", help="the vectors read in stand for orbits")
    options.add_output(parser, (*options.FORMATS, "4ti2", "npy", "lp", "binomials"))
    run(parser, _cat)
