"""What a job asks of a system, and how a method answers. Imports nothing heavy."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

if TYPE_CHECKING:
    from ..runs.turns import Turn

METHODS = (
    "auto",
    "mask",
    "staircase",
    "completion",
    "lattice",
    "propagation",
    "counting",
    "triangulation",
)


class Part(NamedTuple):
    """A set of irreducible vectors: solutions of the system, or else steps between solutions."""

    name: str
    holds_solutions: bool = False
    up_to_sign: bool = False  # of x and -x, it holds one


INHOM = Part("inhom", holds_solutions=True)
HOM = Part("hom")
GRAVER = Part("graver", up_to_sign=True)
FREE = "free"  # follows the other parts where there are directions that change no distance


class Objective(NamedTuple):
    costs: Sequence[Any]  # integers or fractions
    maximise: bool = False
    constant: Any = 0


class Question(NamedTuple):
    """`Solver` lists the parts. The other fields are for `optimise.answers`."""

    parts: tuple[Part, ...]
    objective: Objective | None = None  # then only the optimal solutions count
    first_only: bool = False  # the reader stops after one vector
    samples: int = 0  # then the one part is `INHOM`, and holds so many random solutions
    seed: int | None = None


IRREDUCIBLE_SOLUTIONS = Question((INHOM, HOM))
GRAVER_BASIS = Question((GRAVER,))


def basis_question(graver: bool) -> Question:
    return GRAVER_BASIS if graver else IRREDUCIBLE_SOLUTIONS


class Method(Protocol):
    def turns(self, part: Part, counting: bool) -> Iterator["Turn"]:
        """Each vector of the part once, as a step from the origin. `counting` may omit columns.

        The effort up to each vector must not depend on the threads. A long setup is charged
        before it is done, so that a rival can finish first. Past a limit it raises `TooLarge`.
        """
