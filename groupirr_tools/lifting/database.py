"""Algorithm 16 from a database: the stream of vectors z, and lifting from it."""

from collections.abc import Iterable, Sequence
from typing import Any

from ..errors import GirrError, StreamError
from ..models.arguments import Point, parse_point, require_feasible
from ..models.integer_form import IntegerForm, choose_rows
from ..models.model import Model
from ..stream.header import HOMOGENEOUS, MOVES, Header, Section
from .relaxation import LocalRelaxation


def _relaxation(
    model: Model, point: Point, rows: Sequence[str] | None, moduli: Sequence[int]
) -> LocalRelaxation:
    form = IntegerForm.of(model)
    require_feasible(point, model)
    chosen = choose_rows(form, rows)
    if len(chosen) != len(moduli):
        raise GirrError(
            f"group {'x'.join(map(str, moduli))} has one modulus for each of {len(moduli)} row(s), "
            f"but the model has {len(chosen)}: name them with --rows"
        )
    return LocalRelaxation.of(form, point, list(zip(chosen, moduli, strict=True)))


def moves(section: Section, model: Model, point: Point, rows: Sequence[str] | None) -> Section:
    """Theorem 12's vectors. The header carries the model, so girr-lift needs no file."""
    from .images import Preimages

    group = section.header.solution_group(HOMOGENEOUS)
    relaxation = _relaxation(model, point, rows, group.moduli)
    if not relaxation.columns:
        raise GirrError("the model has no integer variable")
    preimages = Preimages(relaxation, group)
    preimages.require_coverage(section.header)
    details = {
        "model": model.to_record(),
        "point": [str(value) for value in point],
        "rows": [e.name for e in relaxation.equations],
        "modulus": list(group.moduli),
    }
    columns = tuple(column.name for column in relaxation.columns)
    return Section(Header(MOVES, columns=columns, details=details), preimages.vectors(section))


def relaxation_of(header: Header) -> LocalRelaxation:
    """The relaxation that a stream of vectors z was made for."""
    header.require(MOVES)
    if header.scope:
        raise GirrError(f"a lifting needs every vector z, but the stream holds {header}")
    details: dict[str, Any] = header.details
    model = Model.from_record(details.get("model"))
    try:
        point, moduli = parse_point(list(details["point"]), model), details["modulus"]
        relaxation = _relaxation(model, point, details["rows"], [int(d) for d in moduli])
    except (AttributeError, KeyError, TypeError, ValueError):
        relaxation = None
    if relaxation is None or len(relaxation.columns) != header.width:
        raise StreamError("damaged stream: the header does not describe its vectors")
    return relaxation


def lift_stream(
    section: Section,
    inequality: str,
    subspace: Sequence[str] | None,
    weights: Sequence[str],
    cut_off: Sequence[str],
) -> tuple[Model, Iterable[dict[str, Any]]]:
    from ..lp.stored import StoredVectors
    from .lifter import Lifter
    from .problem import LiftingProblem

    relaxation = relaxation_of(section.header)
    problem = LiftingProblem.of(relaxation.form.model, relaxation.point, inequality, subspace)
    aims = problem.aims(weights, cut_off)
    lifter = Lifter(problem, relaxation, StoredVectors(section.batches, section.header.width))
    return problem.model, map(lifter.lift, aims)
