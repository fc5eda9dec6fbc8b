"""Standard output and error that a reader may close without ending the run."""
import io
import os
import sys
from typing import Any


class Forgiving(io.FileIO):
    """After one failure it drops all, so that Python's last flush cannot change the exit status."""
    has_failed = False

    def write(self, data: Any) -> int:
        try:
            return len(data) if self.has_failed else super().write(data)
        except OSError as error:
            self.has_failed = True
            if isinstance(error, BrokenPipeError):
                return len(data)
            raise


def protect_streams() -> None:
    """A name that the terminal cannot show must not end a run either."""
    while (number := os.open(os.devnull, os.O_RDWR)) <= 2:  # Or an artifact would take a closed one's number.
        os.set_inheritable(number, True)
    os.close(number)
    sys.stdout, sys.stderr = (
        io.TextIOWrapper(io.BufferedWriter(Forgiving(number, "w", closefd=False)), getattr(old, "encoding", None),
                         "backslashreplace", line_buffering=number == 2 or os.isatty(number))
        for number, old in ((1, sys.stdout), (2, sys.stderr)))
