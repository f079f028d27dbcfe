"""Translates scikit-learn's parameters, and its units, into the arguments of mstx.hdbscan."""

import math
import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._child import InputError
from ._distances import MEASURED, Metric
from ._precomputed import adopt_dense, adopt_sparse
from ._reachability import adopt_tree
from ._sparse import is_sparse

EARTH_RADIUS_KM = 6371.0088
METRIC_ALIASES = {"l2": "euclidean", "l1": "manhattan", "cityblock": "manhattan", "p": "minkowski"}
METRIC_PARAMS = {"minkowski": {"p"}, "precomputed": {"max_distance"}}
CHOICES = {
    "algorithm": ("auto", "brute", "kd_tree", "ball_tree"),
    "store_centers": (None, "centroid", "medoid", "both"),
    "copy": (True, False, "warn"),
}
NOT_FLAGS = {"metric", "metric_params", "alpha", "leaf_size", "n_jobs", *CHOICES}


def check(params: Mapping[str, Any]) -> Metric:
    """Checks the parameters that the command never sees, and returns the metric that they describe."""
    for name, choices in CHOICES.items():
        _require(params[name] in choices, name, params[name], f"one of {choices}")
    alpha = params["alpha"]
    _require(_is_positive(alpha) and math.isfinite(alpha), "alpha", alpha, "a number above 0")
    size = params["leaf_size"]
    _require(isinstance(size, numbers.Integral) and _is_positive(size), "leaf_size", size, "an integer above 0")
    jobs = params["n_jobs"]
    _require(jobs is None or (isinstance(jobs, numbers.Integral) and jobs != 0), "n_jobs", jobs, "an integer but 0")
    metric = _metric(params["metric"], params["metric_params"] or {})
    if params["store_centers"] is not None and metric.name not in MEASURED:
        raise InputError(f"mstx: store_centers needs coordinates, under one of {MEASURED}, and not {metric.name!r}")
    return metric


def translate(data: Any, metric: Metric, params: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    options = {name: value for name, value in params.items() if name not in NOT_FLAGS}
    if options["threads"] is None:
        options["threads"] = _threads(params["n_jobs"])
    alpha = params["alpha"]
    if alpha != 1 and (params["algorithm"] == "brute" or metric.name in ("cosine", "precomputed")):
        # Here scikit-learn divides the core distances too. The tree keeps its shape, and only epsilon can tell.
        options["cluster_selection_epsilon"] *= alpha
        alpha = 1
    if is_sparse(data):
        longest = (params["metric_params"] or {}).get("max_distance", 0) * params["alpha"]
        return adopt_sparse(data, options, longest), options
    if metric.name == "precomputed":
        return adopt_dense(data, options), options
    if alpha == 1 and metric.name != "minkowski":
        return _adopt_units(data, metric.name, options), options
    _require(metric.name in MEASURED, "metric", metric.name, f"one of {MEASURED} under alpha")
    return adopt_tree(data, metric, alpha, options), options


def _metric(name: Any, given: Any) -> Metric:
    _require(isinstance(name, str), "metric", name, "a name; for any other distance pass 'precomputed'")
    _require(isinstance(given, Mapping), "metric_params", given, "a dict")
    name = METRIC_ALIASES.get(name, name)
    unknown = given.keys() - METRIC_PARAMS.get(name, set())
    if unknown:
        raise InputError(f"mstx: the metric {name!r} takes no {sorted(unknown)} in metric_params")
    longest = given.get("max_distance", 0)
    _require(longest == 0 or _is_positive(longest), "max_distance", longest, "a distance")
    if name != "minkowski":
        return Metric(name)
    p = given.get("p", 2)
    _require(_is_positive(p), "p", p, "a number above 0")
    return Metric({1: "manhattan", 2: "euclidean"}.get(p, name), p)


def _threads(n_jobs: int | None) -> int | None:
    """As in joblib, -1 is every core and -2 all but one. None leaves the command its default, which is every core."""
    if n_jobs is None or n_jobs == -1:
        return None
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return n_jobs if n_jobs > 0 else max(1, cores + 1 + n_jobs)


def _adopt_units(points: NDArray[Any], metric: str, options: dict[str, Any]) -> NDArray[Any]:
    """Converts scikit-learn's units to mstx's: radians to degrees and km, and a share of columns to their count."""
    options["metric"] = metric
    if metric == "hamming":
        options["cluster_selection_epsilon"] *= points.shape[1]
        options["missing"] = ""
    if metric == "haversine":
        options["cluster_selection_epsilon"] *= EARTH_RADIUS_KM
        points = np.degrees(points)
    if metric == "jaccard":  # to scikit-learn a number is one member of a set, and never packed bits
        points = points.astype(bool, copy=False)
    return points


def _is_positive(value: Any) -> bool:
    return isinstance(value, numbers.Real) and float(value) > 0


def _require(holds: bool, name: str, value: Any, wanted: str) -> None:
    if not holds:
        raise InputError(f"mstx: {name} is {value!r}, and must be {wanted}")
