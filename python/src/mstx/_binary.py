"""Finds the binary that was installed with this package."""

import functools
import importlib.metadata
import os
from pathlib import Path

from ._child import MstxError


def find() -> str:
    return os.environ.get("MSTX_BINARY") or _installed()


@functools.cache
def _installed() -> str:
    """PATH is no guide: a notebook's may lack the environment, or have another version first."""
    site = Path(__file__).parent.parent
    places = [site / "bin" / "mstx"]  # where pip install --target puts it
    for distribution in importlib.metadata.distributions(name="mstx"):
        places += [Path(file.locate()) for file in distribution.files or [] if file.name == "mstx"]
    for place in places:
        if place.is_file():
            return str(place.resolve())
    raise MstxError("mstx: its binary is missing; install the package again, or set MSTX_BINARY to a binary's path")
