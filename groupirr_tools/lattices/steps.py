"""The budget of the plain methods. It counts, so the same systems are small in every run."""


class OutOfSteps(Exception):
    """The system is not small."""


class Steps:
    def __init__(self, count: float) -> None:
        """A step is about a tenth of a microsecond."""
        self.left = count

    def spend(self, count: int) -> None:
        self.left -= count
        if self.left < 0:
            raise OutOfSteps
