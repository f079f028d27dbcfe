"""Turns what the estimator is given into an array with a row for each point."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._child import InputError

# scikit-learn's labels for rows that cannot be clustered.
INFINITE = -2
MISSING = -3


def as_rows(X: Any) -> NDArray[Any]:
    try:
        rows = np.asarray(X)
        if rows.dtype == object and rows.size > 0 and rows.shape[1:] in ((), (1,)) and np.ndim(rows.flat[0]) == 1:
            rows = np.stack(list(rows.flat))  # one column of embeddings
        if rows.dtype.kind not in "biuf":
            rows = rows.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"mstx: X must be a table of numbers ({error}); mstx.hdbscan reads other data") from error
    if rows.ndim != 2:
        raise InputError(f"mstx: X needs a row for each point, and has the shape {rows.shape}")
    return rows


def mark_unusable(points: NDArray[Any]) -> NDArray[np.int64]:
    """Gives 0 for a row that can be clustered. Sums find the others without a copy of the points."""
    labels = np.zeros(len(points), np.int64)
    with np.errstate(invalid="ignore", over="ignore"):
        unusable = np.flatnonzero(~np.isfinite(points.sum(axis=1, dtype=np.float64)))
    labels[unusable] = np.where(np.isnan(points[unusable]).any(axis=1), MISSING, INFINITE)
    return labels
