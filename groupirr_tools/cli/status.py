"""A line of progress on a terminal."""

import sys
import time

_SECONDS_BEFORE_THE_FIRST = 0.5
_SECONDS_BETWEEN_TWO = 0.1


class StatusLine:
    """One line on a terminal, rewritten in place once the work takes a moment."""

    def __init__(self, tool: str, wanted: bool = True) -> None:
        self._tool = tool
        self._wanted = wanted and sys.stderr.isatty()
        self._due = time.monotonic() + _SECONDS_BEFORE_THE_FIRST
        self._shown = False

    def show(self, status: str) -> None:
        if self._wanted and time.monotonic() >= self._due:
            import shutil

            self._due, self._shown = time.monotonic() + _SECONDS_BETWEEN_TWO, True
            room = shutil.get_terminal_size().columns - 1
            line = f"girr-{self._tool}: {status}"[:room]
            print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)

    def clear_for_output(self) -> None:
        if self._shown and sys.stdout.isatty():
            self.clear()

    def clear(self) -> None:
        if self._shown:
            self._shown = False
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
