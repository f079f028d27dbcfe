"""Gives a matrix of distances the core distances that scikit-learn would find in it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._sparse import summed_entries


def _core_rank(matrix: Any, options: dict[str, Any]) -> int | None:
    """scikit-learn's core distance is this entry of a sorted row, counting from 1.

    The diagonal is an entry like any other there, whereas mstx always counts a point as its own nearest.
    Bad input gives None, and is left for mstx.hdbscan to refuse.
    """
    rank = options["min_cluster_size"] if options["min_samples"] is None else options["min_samples"]
    rows, columns = matrix.shape
    is_valid = isinstance(rank, int | np.integer) and rank > 0 and rows == columns and matrix.dtype.kind in "biuf"
    return int(rank) if is_valid else None


def adopt_dense(matrix: NDArray[Any], options: dict[str, Any]) -> NDArray[Any]:
    """If a point is not its own nearest, the distances are lengthened here, and mstx lengthens them no further."""
    options.update(format="matrix", no_edge="inf")
    rank = _core_rank(matrix, options)
    if rank is None or rank > len(matrix) or not (matrix.diagonal() > matrix.min(axis=1)).any():
        return matrix
    cores = np.partition(matrix, rank - 1, axis=1)[:, [rank - 1]]
    lengthened: NDArray[Any] = np.maximum(np.maximum(matrix, cores), cores.T)
    np.fill_diagonal(lengthened, matrix.diagonal())  # which is no edge, so it stays as it was given
    options["min_samples"] = 1
    return lengthened


def adopt_sparse(matrix: Any, options: dict[str, Any], longest: float) -> Any:
    """As adopt_dense. The usual matrices, with no diagonal or a whole one of zeros, need no copy.

    Unless it is 0, longest is the length of the edges of a row that has too few entries for a core distance.
    """
    rank = _core_rank(matrix, options)
    if rank is None:
        return matrix
    entries = summed_entries(matrix)
    diagonal = entries.data[entries.row == entries.col]
    if not longest and len(diagonal) == 0:
        options["min_samples"] = rank + 1
        return matrix
    if not longest and len(diagonal) == matrix.shape[0] and not diagonal.any():
        return matrix
    cores = _sparse_cores(entries, rank)
    lengths = np.maximum(entries.data, np.maximum(cores[entries.row], cores[entries.col]))
    if longest:
        lengths[np.isinf(lengths)] = longest
    options.update(min_samples=1, no_edge="inf")
    return type(entries)((lengths, (entries.row, entries.col)), shape=matrix.shape)


def _sparse_cores(entries: Any, rank: int) -> NDArray[np.float64]:
    """A pair counts once in the rows of both its ends, at its least distance, whichever of them stores it."""
    size = entries.shape[0]
    rows = np.concatenate([entries.row, entries.col], dtype=np.int64)
    columns = np.concatenate([entries.col, entries.row])
    distances = np.tile(entries.data, 2)
    order = np.lexsort((distances, rows))
    _, firsts = np.unique((rows * size + columns)[order], return_index=True)
    order = order[np.sort(firsts)]
    counts = np.bincount(rows[order], minlength=size)
    is_reached = counts >= rank
    starts = np.cumsum(counts) - counts
    cores = np.full(size, np.inf)
    cores[is_reached] = distances[order[starts[is_reached] + rank - 1]]
    return cores
