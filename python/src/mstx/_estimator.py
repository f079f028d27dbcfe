"""HDBSCAN behind scikit-learn's interface, without needing scikit-learn."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _centers, _parameters, _rows
from ._api import hdbscan
from ._child import InputError
from ._options import Path, Size
from ._sparse import is_sparse


class HDBSCAN:
    """Clusters the rows of an array or a data frame. The parameters mean what they do in sklearn.cluster.HDBSCAN.

    X is never changed, whatever copy says, and mstx chooses its own index, whatever algorithm and leaf_size say.
    The parameters from mem on are those of mstx.hdbscan.

    Attributes:
        labels_: Each row's cluster. Noise is -1, a row with an infinity is -2, and one with a NaN is -3.
        probabilities_: How surely each row belongs to its cluster.
        centroids_: Under store_centers, each cluster's mean, weighted by the probabilities.
        medoids_: Under store_centers, each cluster's member with the least weighted distance to the others.
        knn_recall_: Under knn, the share of true neighbours that were found, on a sample. Otherwise None.
        report_: The command's JSON report.
    """

    labels_: NDArray[np.int64]
    probabilities_: NDArray[np.float64]
    centroids_: NDArray[np.float64]
    medoids_: NDArray[np.float64]
    n_features_in_: int
    feature_names_in_: NDArray[np.object_]
    knn_recall_: float | None
    report_: dict[str, Any]

    def __init__(
        self,
        min_cluster_size: int = 5,
        min_samples: int | None = None,
        cluster_selection_epsilon: float = 0.0,
        max_cluster_size: int | None = None,
        metric: str = "euclidean",
        metric_params: dict[str, Any] | None = None,
        alpha: float = 1.0,
        algorithm: str = "auto",
        leaf_size: int = 40,
        n_jobs: int | None = None,
        cluster_selection_method: str = "eom",
        allow_single_cluster: bool = False,
        store_centers: str | None = None,
        copy: bool = True,
        *,
        mem: Size | None = None,
        threads: int | None = None,
        tmp: Path | None = None,
        max_disk: Size | None = None,
        progress: bool | Callable[[dict[str, Any]], None] | None = None,
        knn: int | None = None,
        neighbours: Path | None = None,
        strict: bool = False,
    ) -> None:
        self.min_cluster_size = min_cluster_size
        self.min_samples = min_samples
        self.cluster_selection_epsilon = cluster_selection_epsilon
        self.max_cluster_size = max_cluster_size
        self.metric = metric
        self.metric_params = metric_params
        self.alpha = alpha
        self.algorithm = algorithm
        self.leaf_size = leaf_size
        self.n_jobs = n_jobs
        self.cluster_selection_method = cluster_selection_method
        self.allow_single_cluster = allow_single_cluster
        self.store_centers = store_centers
        self.copy = copy
        self.mem = mem
        self.threads = threads
        self.tmp = tmp
        self.max_disk = max_disk
        self.progress = progress
        self.knn = knn
        self.neighbours = neighbours
        self.strict = strict

    def fit(self, X: Any, y: Any = None) -> "HDBSCAN":
        """Takes every column of X as a coordinate, or under metric="precomputed" a dense or sparse square matrix."""
        params = self.get_params()
        metric = _parameters.check(params)
        is_points = metric.name != "precomputed"
        if is_sparse(X) and is_points:
            raise InputError("mstx: a sparse matrix is read as distances; pass metric='precomputed', or X.toarray()")
        rows = X if is_sparse(X) else _rows.as_rows(X)
        labels = _rows.mark_unusable(rows) if is_points else np.zeros(rows.shape[0], np.int64)
        if self.neighbours is not None and labels.any():
            raise InputError("mstx: X has rows that are not finite, which neighbours would not count; drop them first")
        data, options = _parameters.translate(rows[labels == 0] if labels.any() else rows, metric, params)

        result = hdbscan(data, **options)
        table = result.to_arrow()
        used = np.flatnonzero(labels == 0)[table["label"].to_numpy()]
        probabilities = np.where(labels == _rows.MISSING, np.nan, 0.0)
        labels[used] = table["cluster"].to_numpy()
        probabilities[used] = table["probability"].to_numpy()

        for name in ("centroids_", "medoids_", "feature_names_in_"):  # which an earlier fit may have left
            vars(self).pop(name, None)
        self.labels_ = labels
        self.probabilities_ = probabilities
        self.n_features_in_ = rows.shape[1]
        self.knn_recall_ = result.report.get("knn_recall")
        self.report_ = result.report
        if names := _rows.feature_names(X, rows.shape[1]):
            self.feature_names_in_ = np.array(names, object)
        if self.store_centers in ("centroid", "both"):
            self.centroids_ = _centers.centroids(rows, labels, probabilities)
        if self.store_centers in ("medoid", "both"):
            self.medoids_ = _centers.medoids(rows, labels, probabilities, metric)
        return self

    def fit_predict(self, X: Any, y: Any = None) -> NDArray[np.int64]:
        return self.fit(X).labels_

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _defaults()}

    def set_params(self, **params: Any) -> "HDBSCAN":
        named = _defaults()
        for name, value in params.items():
            if name not in named:
                raise InputError(f"mstx: HDBSCAN has no parameter {name!r}")
            setattr(self, name, value)
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from an earlier release has fewer parameters, and keeps mstx's own in _options."""
        vars(self).update({**_defaults(), **state})
        vars(self).update(vars(self).pop("_options", {}))

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        is_matrix = self.metric == "precomputed"
        takes = InputTags(allow_nan=not is_matrix, sparse=is_matrix, pairwise=is_matrix)
        return Tags(estimator_type="clusterer", target_tags=TargetTags(required=False), input_tags=takes)

    def __repr__(self) -> str:
        defaults = _defaults()
        changed = (f"{name}={value!r}" for name, value in self.get_params().items() if value != defaults.get(name))
        return f"HDBSCAN({', '.join(changed)})"


def _defaults() -> dict[str, Any]:
    return {name: parameter.default for name, parameter in inspect.signature(HDBSCAN).parameters.items()}
