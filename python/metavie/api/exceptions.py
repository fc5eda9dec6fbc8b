"""The command's statuses and warnings, as Python has them."""
from typing import Any


class Error(Exception):
    """A run failed. The text is the command's."""


class InputError(Error, ValueError):
    """The input is wrong or past a limit. Earlier results are untouched."""


class NotConverged(Error):
    """The solver did not converge. `result` has what it reached."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class RunWarning(UserWarning):
    """One of a result's `warnings`, such as a missed accuracy."""
