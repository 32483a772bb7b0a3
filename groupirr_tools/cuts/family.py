"""What a family of cuts is."""

import time
from abc import ABC, abstractmethod

from .cut import Candidate
from .optimum import Optimum
from .problem import CutProblem


class Family(ABC):
    """Its `effort` estimates seconds from counted steps, so that a run can be repeated exactly."""

    # Until it has earned more, it gets this share of all effort, and runs in this turn.
    share, turn = 0.1, 0

    def __init__(self, problem: CutProblem) -> None:
        self.problem, self.effort = problem, 0.0

    @abstractmethod
    def candidates(self, optimum: Optimum, limit: float) -> list[Candidate]:
        """It stops once `effort` passes the limit, and the next call goes on with other rows."""

    def may_go_on(self, limit: float) -> bool:
        return self.effort <= limit and time.monotonic() < self.problem.deadline
