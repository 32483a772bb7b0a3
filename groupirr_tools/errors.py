"""The errors that a user can cause. Each message is one line that names the cause."""


class GirrError(ValueError):
    """Bad input, or a request past a stated limit."""


class TooLarge(GirrError):
    """A computation that does not fit in memory, or in machine words."""


class OutOfMemory(TooLarge):
    """A method needs more memory than this process may use."""


class PastMachineWords(TooLarge):
    """Python's own integers may still do it."""


class StreamError(GirrError):
    """A stream that is damaged, cut short or not a stream at all."""


class NewerFormatError(StreamError):
    """A stream from a later release."""
