"""What every kind of data is turned into."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
from numpy.typing import NDArray


@dataclass
class Source:
    """The input of one run: files, or else a feed for standard input."""

    paths: Sequence[str] = ("-",)
    feed: Iterable[Any] = ()  # record batches if there is a schema, or else bytes
    schema: pa.Schema | None = None
    options: dict[str, Any] = field(default_factory=dict)  # which replace the caller's
    nodes: NDArray[Any] | None = None  # the Python objects that the labels stand for, if they are only numbers


def is_a(data: Any, module: str, *classes: str) -> bool:
    """Is isinstance without the import. If a library is not loaded, the data is none of its types."""
    library = sys.modules.get(module)
    return library is not None and isinstance(data, tuple(getattr(library, name) for name in classes))
