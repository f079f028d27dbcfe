"""Streams NumPy arrays, in the .npy format."""

import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from . import _tables
from ._child import InputError
from ._options import BIT_METRICS
from ._source import Source


def open_array(array: NDArray[Any], options: Mapping[str, Any]) -> Source:
    if array.dtype.names is not None:
        return _tables.open_arrow(pa.table({name: array[name] for name in array.dtype.names}), options)
    if array.ndim != 2:
        raise InputError(f"mstx: an array needs a row for each point, and this has the shape {array.shape}")
    # Only a table has columns to choose, and values that are compared as text.
    if options.get("metric") == "hamming" or any(options.get(name) is not None for name in ("columns", "label_column")):
        columns = {f"column{i + 1}": array[:, i] for i in range(array.shape[1])}
        chosen = {"format": options.get("format") or "points"}
        if options.get("columns") is None:
            label = options.get("label_column")
            chosen["columns"] = ",".join(name for name in columns if name != f"column{label}")
        source = _tables.open_arrow(pa.table(columns), {**options, **chosen})
        source.options["format"] = chosen["format"]
        return source
    array = _numeric(array)
    if array.dtype == bool and options.get("metric") in BIT_METRICS:
        array = np.packbits(array, axis=1)
    return Source(feed=_as_npy(array))


def open_neighbours(arrays: Sequence[Any], work: Path) -> Source:
    """There is only one standard input, so the two arrays go by way of files."""
    if len(arrays) != 2:
        raise InputError("mstx: format='neighbours' takes two arrays, as (indices, distances)")
    paths = [work / "indices.npy", work / "distances.npy"]
    for array, path in zip(arrays, paths, strict=True):
        with path.open("wb") as file:
            file.writelines(_as_npy(_numeric(np.asanyarray(array))))
    return Source(paths=[str(path) for path in paths])


def _numeric(array: NDArray[Any]) -> NDArray[Any]:
    if isinstance(array, np.ma.MaskedArray):
        array = np.ma.filled(array.astype(np.float64), np.nan)
    if array.dtype.kind in "biuf":
        return np.asarray(array)
    if array.dtype.kind != "O":
        raise InputError(f"mstx: an array must hold real numbers, and this holds {array.dtype}")
    try:
        return np.asarray(array, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"mstx: an array must hold real numbers ({error})") from error


def _as_npy(array: NDArray[Any]) -> Iterator[bytes]:
    """Copies only a few rows at a time, so a memory-mapped array or a strided one is never held whole."""
    dtype = _readable_type(array.dtype)
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": dtype.str, "fortran_order": False, "shape": array.shape})
    yield header.getvalue()
    rows = max(1, _tables.BATCH_BYTES // max(1, array[:1].nbytes))
    for start in range(0, len(array), rows):
        yield array[start : start + rows].astype(dtype, copy=False).tobytes()


def _readable_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    if dtype.kind == "f":
        return np.dtype(f"<f{min(dtype.itemsize, 8)}")
    return np.dtype("u1") if dtype.kind == "b" else dtype.newbyteorder("<")
