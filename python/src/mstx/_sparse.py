"""Streams the entries of a SciPy sparse matrix."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from ._child import InputError
from ._source import Source
from ._tables import BATCH_ROWS
from ._warnings import warn

DIAGONAL_ZEROS = "a matrix in DIA format cannot tell a zero from padding, so its zeros are not edges; pass it as CSR"


def is_sparse(data: Any) -> bool:
    library = sys.modules.get("scipy.sparse")
    return library is not None and bool(library.issparse(data))


def open_matrix(matrix: Any, options: Mapping[str, Any]) -> Source:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"mstx: a sparse matrix is a graph, so it must be square, and this is {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"mstx: weights must be real numbers, and the matrix holds {matrix.dtype}")
    for name in ("columns", "vertices", "format"):
        if options.get(name) is not None:
            raise TypeError(f"{name} does not apply to a sparse matrix, whose rows are the vertices")
    entries = summed_entries(matrix)
    if matrix.format == "dia" and _loses_zeros(matrix, entries):
        if options.get("strict"):
            raise InputError(f"mstx: {DIAGONAL_ZEROS}")
        warn(DIAGONAL_ZEROS)

    isolated = np.ones(matrix.shape[0], dtype=bool)
    isolated[entries.row] = False
    isolated[entries.col] = False
    weight = {"f": np.float64, "u": np.uint64}.get(matrix.dtype.kind, np.int64)
    schema = pa.schema({"source": pa.int64(), "target": pa.int64(), "weight": pa.from_numpy_dtype(weight)})
    own = {"columns": schema.names, "vertices": np.flatnonzero(isolated)}
    return Source(feed=_batches(entries, schema, weight), schema=schema, options=own)


def summed_entries(matrix: Any) -> Any:
    """An entry that is stored twice is the sum of the two, as everywhere in SciPy. The matrix is left as it was."""
    if getattr(matrix, "has_canonical_format", False):
        return matrix.tocoo(copy=False)
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    return rows.tocoo(copy=False)


def _loses_zeros(matrix: Any, entries: Any) -> bool:
    on_main_diagonal = min(matrix.shape[0], matrix.data.shape[1]) if 0 in matrix.offsets else 0
    return bool(matrix.nnz - on_main_diagonal > np.count_nonzero(entries.row != entries.col))


def _batches(entries: Any, schema: pa.Schema, weight: type) -> Iterator[pa.RecordBatch]:
    for start in range(0, entries.nnz, BATCH_ROWS):
        part = slice(start, start + BATCH_ROWS)
        ends = [entries.row[part].astype(np.int64), entries.col[part].astype(np.int64)]
        yield pa.record_batch([*ends, entries.data[part].astype(weight, copy=False)], schema=schema)
