"""The threads, the progress line and the budget of one computation."""

import math
from collections.abc import Callable


class OutOfEffort(Exception):
    """The caller's budget is spent."""


class Run:
    """What the steps of one computation share. A unit of effort is about 10 ns."""

    def __init__(
        self,
        threads: int = 1,
        report: Callable[[str], None] | None = None,
        budget: float = math.inf,
    ) -> None:
        self.threads, self.budget, self.stage, self._report = threads, budget, "", report

    def spend(self, effort: int, vectors: int) -> None:
        self.budget -= effort
        if self.budget < 0:
            raise OutOfEffort
        if self._report:
            self._report(f"{self.stage}: {vectors:,} vectors")
