"""The cuts of a run as rows of the model, and as records with their proofs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from ..models.model import Model, Namespace
from ..models.tolerance import allowances_beside_cuts, widened, wider
from ..stream.header import CUTS, Header, Section
from .cut import Cut, Derivation

_MAX_NESTED = 200_000  # entries of the lemmas in one record, which must stay below 16 MB
_MAX_HEADER = 800_000  # variables and entries, above which the header leaves the model out


def _with_premises(cuts: Sequence[Cut]) -> list[Cut]:
    """The cuts and all that they build on. Each comes after its premises."""
    found, waiting = set(cuts), list(cuts)
    while waiting:
        new = set(waiting.pop().premises) - found
        found |= new
        waiting += new
    return sorted(found, key=lambda cut: cut.number)


class Results:
    """A cut that only serves later proofs is a *lemma*. It rides in the record of the next cut."""

    def __init__(self, model: Model, cuts: Sequence[Cut]) -> None:
        self._model, self._lemmas_of = model, dict[Cut, list[Cut]]()
        wanted, lemmas, entries = set(cuts), list[Cut](), 0
        for cut in _with_premises(cuts):
            entries += len(cut.columns)
            if isinstance(cut.proof, Derivation):
                entries += len(cut.proof.rows)
            if cut in wanted or entries > _MAX_NESTED:
                self._lemmas_of[cut], lemmas, entries = lemmas, [], 0
            else:
                lemmas.append(cut)
        taken = Namespace(row.name for row in model.rows)
        self._names = {cut: taken.unused(f"cut{k}") for k, cut in enumerate(self._lemmas_of, 1)}
        every_lemma = (lemma for lemmas in self._lemmas_of.values() for lemma in lemmas)
        self._names |= {cut: taken.unused(f"lemma{k}") for k, cut in enumerate(every_lemma, 1)}

    @cached_property
    def _proved_for(self) -> Model:
        return widened(self._model)

    @property
    def cuts(self) -> tuple[Cut, ...]:
        return tuple(self._lemmas_of)

    def stronger_model(self) -> Model:
        rows, cuts = list(self._model.rows), [cut.row(self._names[cut]) for cut in self._lemmas_of]
        for i, spare in allowances_beside_cuts(self._model).items() if cuts else ():
            rows[i] = wider(rows[i], spare)
        return replace(self._model, rows=rows + cuts)

    def records(self) -> Iterator[dict[str, Any]]:
        names, reading = self._model.names, self._proved_for.reading()

        def name_of(row: str | Cut) -> str:
            return row if isinstance(row, str) else self._names[row]

        for cut, lemmas in self._lemmas_of.items():
            record = cut.record(names, name_of)
            if lemmas:
                record["lemmas"] = [lemma.record(names, name_of) for lemma in lemmas]
            yield record | reading

    def section(self) -> Section:
        model, proofs = self._proved_for, [cut.proof for cut in self._names]
        size = 2 * len(model.variables) + sum(len(row.terms) + 2 for row in model.rows)
        has_model = size <= _MAX_HEADER
        details: dict[str, Any] = {"model": model.to_record()} if has_model else model.reading()
        if not has_model or any(isinstance(p, Derivation) or "implied" in p for p in proofs):
            details["proofs"] = 2
        return Section(Header(CUTS, details=details), self.records())
