"""The errors that a user can cause. Each message is one line that names the cause."""


class GirrError(ValueError):
    """Bad input, or a request past a stated limit."""


class TooLarge(GirrError):
    """A computation that does not fit in memory, or in machine words."""


class OutOfMemory(TooLarge):
    """A method needs more memory than this process may use."""


class PastMachineWords(TooLarge):
    """Python's own integers may still do it."""


class TimeLimit(GirrError, TimeoutError):
    """A call has used up the time that it was given."""


class Unbounded(GirrError):
    """From any solution, the objective improves without end along `direction`."""

    def __init__(self, names: "tuple[str, ...]", direction: "list[int]") -> None:
        super().__init__(names, direction)
        self.direction = direction

    def __str__(self) -> str:
        moves = ", ".join(f"{name} {step:+}" for name, step in zip(*self.args, strict=True) if step)
        return f"the objective is unbounded: it improves for ever along {moves}"


class StreamError(GirrError):
    """A stream that is damaged, cut short or not a stream at all."""


class NewerFormatError(StreamError):
    """A stream from a later release."""
