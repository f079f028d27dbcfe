"""HDBSCAN behind scikit-learn's interface, without needing scikit-learn."""

import inspect
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._api import hdbscan
from ._child import InputError
from ._options import check_keywords
from ._sparse import is_sparse, summed_entries

EARTH_RADIUS_KM = 6371.0088
METRIC_ALIASES = {"l2": "euclidean", "l1": "manhattan", "cityblock": "manhattan"}
RESOURCE_OPTIONS = {"mem", "threads", "tmp", "max_disk", "progress", "knn", "strict"}

# scikit-learn's labels for rows that cannot be clustered.
INFINITE = -2
MISSING = -3


class HDBSCAN:
    """Clusters the rows of an array or a data frame. The parameters mean what they do in sklearn.cluster.HDBSCAN.

    It also takes mem, threads, tmp, max_disk, progress, knn and strict, as mstx.hdbscan does.

    Attributes:
        labels_: Each row's cluster. Noise is -1, a row with an infinity is -2, and one with a NaN is -3.
        probabilities_: How surely each row belongs to its cluster.
        report_: The command's JSON report.
    """

    labels_: NDArray[np.int64]
    probabilities_: NDArray[np.float64]
    n_features_in_: int
    report_: dict[str, Any]

    def __init__(
        self,
        min_cluster_size: int = 5,
        min_samples: int | None = None,
        cluster_selection_epsilon: float = 0.0,
        max_cluster_size: int | None = None,
        metric: str = "euclidean",
        *,
        cluster_selection_method: str = "eom",
        allow_single_cluster: bool = False,
        **options: Any,
    ) -> None:
        check_keywords("HDBSCAN", options, RESOURCE_OPTIONS)
        self.min_cluster_size = min_cluster_size
        self.min_samples = min_samples
        self.cluster_selection_epsilon = cluster_selection_epsilon
        self.max_cluster_size = max_cluster_size
        self.metric = metric
        self.cluster_selection_method = cluster_selection_method
        self.allow_single_cluster = allow_single_cluster
        self._options = options

    def fit(self, X: Any, y: Any = None) -> "HDBSCAN":
        """Takes every column of X as a coordinate, or under metric="precomputed" a dense or sparse square matrix."""
        options = self.get_params()
        metric = options.pop("metric")
        if is_sparse(X) and metric != "precomputed":
            raise InputError("mstx: a sparse matrix is read as distances; pass metric='precomputed', or X.toarray()")
        data = X if is_sparse(X) else _as_rows(X)
        rows, features = data.shape
        labels = np.zeros(rows, np.int64)
        if metric != "precomputed":
            labels = _mark_unusable(data)
            data = data[labels == 0] if labels.any() else data
            data = _adopt_metric(data, METRIC_ALIASES.get(metric, metric), options)
        elif is_sparse(X):
            data = _adopt_sparse(data, options)
        else:
            data = _adopt_dense(data, options)

        result = hdbscan(data, **options)
        table = result.to_arrow()
        used = np.flatnonzero(labels == 0)[table["label"].to_numpy()]
        probabilities = np.where(labels == MISSING, np.nan, 0.0)
        labels[used] = table["cluster"].to_numpy()
        probabilities[used] = table["probability"].to_numpy()
        self.labels_ = labels
        self.probabilities_ = probabilities
        self.n_features_in_ = features
        self.report_ = result.report
        return self

    def fit_predict(self, X: Any, y: Any = None) -> NDArray[np.int64]:
        return self.fit(X).labels_

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {**{name: getattr(self, name) for name in _defaults()}, **self._options}

    def set_params(self, **params: Any) -> "HDBSCAN":
        named = _defaults()
        for name, value in params.items():
            if name in named:
                setattr(self, name, value)
            elif name in RESOURCE_OPTIONS:
                self._options[name] = value
            else:
                raise InputError(f"mstx: HDBSCAN has no parameter {name!r}")
        return self

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import Tags, TargetTags

        return Tags(estimator_type="clusterer", target_tags=TargetTags(required=False))

    def __repr__(self) -> str:
        defaults = _defaults()
        changed = (f"{name}={value!r}" for name, value in self.get_params().items() if value != defaults.get(name))
        return f"HDBSCAN({', '.join(changed)})"


def _defaults() -> dict[str, Any]:
    parameters = inspect.signature(HDBSCAN).parameters
    return {name: parameter.default for name, parameter in parameters.items() if name != "options"}


def _as_rows(X: Any) -> NDArray[Any]:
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


def _mark_unusable(points: NDArray[Any]) -> NDArray[np.int64]:
    """Gives 0 for a row that can be clustered. Sums find the others without a copy of the points."""
    labels = np.zeros(len(points), np.int64)
    with np.errstate(invalid="ignore", over="ignore"):
        unusable = np.flatnonzero(~np.isfinite(points.sum(axis=1, dtype=np.float64)))
    labels[unusable] = np.where(np.isnan(points[unusable]).any(axis=1), MISSING, INFINITE)
    return labels


def _adopt_metric(points: NDArray[Any], metric: str, options: dict[str, Any]) -> NDArray[Any]:
    """Converts scikit-learn's units to mstx's: radians to degrees and km, and a share of columns to their count."""
    options["metric"] = metric
    if metric == "hamming":
        options["cluster_selection_epsilon"] *= points.shape[1]
        options["missing"] = ""
    if metric == "haversine":
        options["cluster_selection_epsilon"] *= EARTH_RADIUS_KM
        points = np.degrees(points)
    return points


def _core_rank(matrix: Any, options: dict[str, Any]) -> int | None:
    """scikit-learn's core distance is this entry of a sorted row, counting from 1.

    The diagonal is an entry like any other there, whereas mstx always counts a point as its own nearest.
    Bad input gives None, and is left for mstx.hdbscan to refuse.
    """
    rank = options["min_cluster_size"] if options["min_samples"] is None else options["min_samples"]
    rows, columns = matrix.shape
    is_valid = isinstance(rank, int | np.integer) and rank > 0 and rows == columns and matrix.dtype.kind in "biuf"
    return int(rank) if is_valid else None


def _adopt_dense(matrix: NDArray[Any], options: dict[str, Any]) -> NDArray[Any]:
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


def _adopt_sparse(matrix: Any, options: dict[str, Any]) -> Any:
    """As _adopt_dense. The usual matrices, with no diagonal or a whole one of zeros, need no copy."""
    rank = _core_rank(matrix, options)
    if rank is None:
        return matrix
    entries = summed_entries(matrix)
    diagonal = entries.data[entries.row == entries.col]
    if len(diagonal) == 0:
        options["min_samples"] = rank + 1
        return matrix
    if len(diagonal) == matrix.shape[0] and not diagonal.any():
        return matrix
    cores = _sparse_cores(entries, rank)
    lengths = np.maximum(entries.data, np.maximum(cores[entries.row], cores[entries.col]))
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
