"""Gives mstx's warnings as Python's."""

import inspect
import warnings


class MstxWarning(UserWarning):
    """The data may not have been read as it was meant. strict=True makes it an error."""


def warn(message: str) -> None:
    """Blames the line that called into this package, however deep we are."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(message, MstxWarning, stacklevel=level)
