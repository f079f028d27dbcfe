"""HDBSCAN behind scikit-learn's interface, without needing scikit-learn."""

import inspect
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._api import hdbscan
from ._child import InputError
from ._options import check_keywords
from ._precomputed import adopt_dense, adopt_sparse
from ._rows import MISSING, as_rows, mark_unusable
from ._sparse import is_sparse

EARTH_RADIUS_KM = 6371.0088
METRIC_ALIASES = {"l2": "euclidean", "l1": "manhattan", "cityblock": "manhattan"}
RESOURCE_OPTIONS = {"mem", "threads", "tmp", "max_disk", "progress", "knn", "strict"}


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
        data = X if is_sparse(X) else as_rows(X)
        rows, features = data.shape
        labels = np.zeros(rows, np.int64)
        if metric != "precomputed":
            labels = mark_unusable(data)
            data = data[labels == 0] if labels.any() else data
            data = _adopt_metric(data, METRIC_ALIASES.get(metric, metric), options)
        elif is_sparse(X):
            data = adopt_sparse(data, options)
        else:
            data = adopt_dense(data, options)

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
