"""Keeps part of a stream, and says so in its scope."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..errors import GirrError
from .header import RECORD_TYPE, Header, Section


def row_norms(rows: Any, header: Header) -> Any:
    vectors = rows[:, : header.width]
    return np.abs(vectors.astype(np.int64 if vectors.itemsize < 8 else object)).sum(axis=1)


def filtered(
    section: Section, min_norm: int | None, max_norm: int | None, support: Sequence[str] | None
) -> Section:
    header, scope = section.header, section.header.scope
    if RECORD_TYPE[header.kind] == "result":
        raise GirrError(f"filters apply to vectors, but the stream holds {header}")
    low, high = min_norm or 0, (1 << 62) if max_norm is None else max_norm
    if min_norm is not None:
        header = header.within(min_norm=max(low, scope.get("min_norm", 0)))
    if max_norm is not None:
        header = header.within(max_norm=min(high, scope.get("max_norm", high)))
    outside = np.zeros(header.width + 1, bool)
    if support is not None:
        chosen = header.solution_group().support(support)
        outside = ~np.isin(np.arange(header.width + 1), chosen)
        header = header.within(support=[g for g in chosen if g in scope.get("support", chosen)])
        if header.representatives:
            # Other members of a dropped orbit may lie inside the support.
            header = header.within(partial="representatives filtered by support")

    def batches() -> Iterator[Any]:
        if header.group is None:
            for rows in section.batches:
                norms = row_norms(rows, header)
                yield rows[(low <= norms) & (norms <= high)]
            return
        from ..groups.packing import pack, unpack

        for lists in section.batches:
            for piece in unpack(lists, header.group.order):
                keep = (low <= piece.norms()) & (piece.norms() <= high)
                if support is not None:
                    keep &= piece.total(outside) == 0
                yield pack(piece, header.group.order, keep)

    return Section(header, batches())
