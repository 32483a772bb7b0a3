"""What a family of cuts is."""

from abc import ABC, abstractmethod

import numpy as np

from .cut import Candidate
from .optimum import Optimum
from .problem import CutProblem


class Family(ABC):
    """Finds cuts of one kind. Its `duration` is the seconds it has used, estimated from counts."""

    share = 0.1  # of the time, until its cuts have earned it more
    turn = 0  # families with a later turn are asked later, and not in the first rounds

    def __init__(self, problem: CutProblem) -> None:
        self.problem = problem
        self.duration = 0.0
        self.draw = np.random.default_rng(0)

    @abstractmethod
    def candidates(self, optimum: Optimum, limit: float) -> list[Candidate]:
        """Look for cuts until `duration` passes the limit. The next call tries other rows."""

    def may_go_on(self, limit: float) -> bool:
        return self.duration <= limit and self.problem.has_time()
