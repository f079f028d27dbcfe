"""Turns what the estimator is given into an array with a row for each point."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from . import _tables
from ._child import InputError
from ._source import is_a

# scikit-learn's labels for rows that cannot be clustered.
INFINITE = -2
MISSING = -3


class NotNumbersError(InputError, TypeError):
    """It is a TypeError too, since that is what callers of scikit-learn catch."""


def as_rows(X: Any) -> NDArray[Any]:
    """Numbers keep their type, so that narrow ones are never copied as wide ones."""
    if not is_a(X, "pandas", "DataFrame", "Series") and (table := _tables.adapt(X)) is not None:
        schema, batches = table.read(list(range(len(table.names))))
        X = pa.Table.from_batches(batches, schema)
    try:
        rows = np.asarray(X)
        if rows.dtype == object and rows.shape[1:] in ((), (1,)) and any(np.ndim(each) == 1 for each in rows.flat):
            rows = _stack(rows.ravel())
        if rows.dtype.kind not in "biufc":
            rows = rows.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise NotNumbersError(f"mstx: X must be a table of numbers ({error}); mstx.hdbscan reads other data") from error
    # scikit-learn's checks of an estimator look for the wording of the first and the last.
    if rows.dtype.kind == "c":
        raise InputError("mstx: Complex data not supported; give the real and imaginary parts a column each")
    if rows.ndim != 2 or len(rows) == 0:
        raise InputError(f"mstx: X needs a row for each point, and has the shape {rows.shape}")
    if rows.shape[1] == 0:
        raise InputError(f"mstx: X has 0 feature(s) (shape={rows.shape}) while a minimum of 1 is required.")
    return rows


def _stack(vectors: NDArray[Any]) -> NDArray[Any]:
    """Reads one column of embeddings. A null in place of one becomes a row of NaNs."""
    first = next(vector for vector in vectors if np.ndim(vector) == 1)
    gap = np.full(len(first), np.nan, np.float16)  # the narrowest float, so that it widens no other
    filled = []
    for row, vector in enumerate(vectors):
        if not hasattr(vector, "__len__") and str(vector) in ("None", "nan", "<NA>"):
            vector = gap
        if not hasattr(vector, "__len__") or len(vector) != len(gap):
            raise ValueError(f"row {row + 1} is not a list of {len(gap)} coordinates")
        filled.append(vector)
    return np.stack(filled)


def feature_names(X: Any, count: int) -> list[str]:
    """As in scikit-learn, there are none unless every coordinate is a column that is named by a string."""
    names = list(getattr(X, "column_names" if isinstance(X, pa.Table | pa.RecordBatch) else "columns", ()))
    return names if len(names) == count and all(isinstance(name, str) for name in names) else []


def mark_unusable(points: NDArray[Any]) -> NDArray[np.int64]:
    """Gives 0 for a row that can be clustered. Sums find the others without a copy of the points."""
    labels = np.zeros(len(points), np.int64)
    with np.errstate(invalid="ignore", over="ignore"):
        unusable = np.flatnonzero(~np.isfinite(points.sum(axis=1, dtype=np.float64)))
    labels[unusable] = np.where(np.isnan(points[unusable]).any(axis=1), MISSING, INFINITE)
    return labels
