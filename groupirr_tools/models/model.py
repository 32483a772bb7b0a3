"""A mixed-integer program whose data are exact rationals. None is an infinite bound."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..errors import GirrError, StreamError
from ..notation import number
from ..rationals import scaled


@dataclass(slots=True)
class Variable:
    name: str
    lower: Fraction | None = Fraction(0)
    upper: Fraction | None = None
    integer: bool = False
    cost: Fraction = Fraction(0)


@dataclass(slots=True)
class Row:
    name: str
    terms: dict[int, Fraction] = field(default_factory=dict)
    lower: Fraction | None = None
    upper: Fraction | None = None


def _finder(names: list[str], what: str) -> Callable[[str], int]:
    """Exact spelling first; then any case, if that leaves no doubt."""
    exact: dict[str, int] = {}
    alike: dict[str, list[int]] = {}
    for j, name in enumerate(names):
        exact.setdefault(name, j)
        alike.setdefault(name.casefold(), []).append(j)

    def find(name: str) -> int:
        if name in exact:
            return exact[name]
        if len(matches := alike.get(name.casefold(), [])) != 1:
            raise GirrError(f"the model has no {what} '{name:.60}'")
        return matches[0]

    return find


class Namespace:
    """Hands out unused names, in constant time also when very many share a stem."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._taken = set(names)
        self._uses: Counter[str] = Counter()

    def unused(self, stem: str) -> str:
        name = stem
        while name in self._taken:
            self._uses[stem] += 1
            name = f"{stem}_{self._uses[stem] + 1}"
        self._taken.add(name)
        return name


def _text(value: Fraction | None) -> str | None:
    return None if value is None else str(value)


def _value(text: str | None) -> Fraction | None:
    return None if text is None else number(text)


@dataclass
class Model:
    variables: list[Variable] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    maximise: bool = False
    offset: Fraction = Fraction(0)
    # Where decimals were read as the fractions they round: rows, "objective", "bounds of X".
    rounded: list[str] = field(default_factory=list, compare=False)
    # Likewise where `tolerance` has moved sides outward. It leaves a `literal` model alone.
    widened: list[str] = field(default_factory=list, compare=False)
    literal: bool = field(default=False, compare=False)
    # In a widened model, the rows of small numbers, which `tolerance` judged in larger units.
    magnified: list[str] = field(default_factory=list, compare=False)

    @property
    def names(self) -> list[str]:
        return [variable.name for variable in self.variables]

    def whole_gains(self) -> list[int]:
        """The costs scaled to integers, with the sign that makes more better."""
        return scaled(v.cost if self.maximise else -v.cost for v in self.variables)[0]

    def column_finder(self) -> Callable[[str], int]:
        """From a name to its place. Making one costs a pass over the model, so keep it."""
        return _finder(self.names, "variable")

    def row_finder(self) -> Callable[[str], int]:
        return _finder([row.name for row in self.rows], "row")

    def reading(self) -> dict[str, list[str]]:
        """The keys by which a proof says that its model was not read literally."""
        places = {"rounded": self.rounded, "widened": self.widened, "magnified": self.magnified}
        return {key: names for key, names in places.items() if names}

    def to_record(self) -> dict[str, Any]:
        """The constraints and how they were read, for a stream's header."""
        return {
            "variables": [
                [v.name, _text(v.lower), _text(v.upper), v.integer] for v in self.variables
            ],
            "rows": [
                [r.name, _text(r.lower), _text(r.upper), [[j, str(a)] for j, a in r.terms.items()]]
                for r in self.rows
            ],
            **self.reading(),
        }

    @classmethod
    def from_record(cls, record: Any) -> "Model":
        try:
            variables = [
                Variable(str(name), _value(lower), _value(upper), bool(integer))
                for name, lower, upper, integer in record["variables"]
            ]
            columns = range(len(variables))
            rows = [
                Row(str(name), {columns[j]: number(a) for j, a in terms}, _value(low), _value(up))
                for name, low, up, terms in record["rows"]
            ]
            rounded, widened = (list(map(str, record.get(k, []))) for k in ("rounded", "widened"))
        except (AttributeError, LookupError, TypeError, ValueError):
            raise StreamError("damaged stream: the header's model is malformed") from None
        return cls(variables, rows, rounded=rounded, widened=widened, literal=True)
