"""The tree of mutual reachability where the command has none: under alpha, or a Minkowski p other than 1 or 2."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ._child import InputError
from ._distances import Metric, as_floats


def adopt_tree(points: NDArray[Any], metric: Metric, alpha: float, options: dict[str, Any]) -> pa.Table:
    """The edges are lengthened here, so the command only chooses the clusters."""
    rank = options["min_cluster_size"] if options["min_samples"] is None else options["min_samples"]
    if options["knn"] is not None:
        raise InputError("mstx: knn cannot be used with this alpha or metric, for which every pair is compared")
    if not isinstance(rank, int | np.integer) or not 0 < rank <= len(points):
        raise InputError(f"mstx: min_samples must be from 1 to the {len(points)} rows, and is {rank!r}")
    if metric.name == "haversine" and points.shape[1] != 2:
        raise InputError(f"mstx: haversine needs a latitude and a longitude, and X has {points.shape[1]} columns")
    options.update(min_samples=1, columns=["source", "target", "weight"], vertices=[0])  # a lone point has no edge
    return _prim(as_floats(points), metric, alpha, int(rank))


def _prim(points: NDArray[np.float64], metric: Metric, alpha: float, rank: int) -> pa.Table:
    """Takes V² time and linear memory. Points outside the tree are kept first, so that they are one slice."""
    cores = np.array([np.partition(metric.from_point(point, points), rank - 1)[rank - 1] for point in points])
    rows = np.arange(len(points))
    parents = np.full(len(points), rows[-1])
    lengths = np.full(len(points), np.inf)
    for last in range(len(points) - 1, 0, -1):
        offered = np.maximum(metric.from_point(points[last], points[:last]) / alpha, cores[:last])
        np.maximum(offered, cores[last], out=offered)
        is_nearer = offered < lengths[:last]
        np.copyto(lengths[:last], offered, where=is_nearer)
        np.copyto(parents[:last], rows[last], where=is_nearer)
        pair = [int(lengths[:last].argmin()), last - 1]
        for column in (points, cores, rows, parents, lengths):
            column[pair] = column[pair[::-1]]
    return pa.table({"source": parents[:-1], "target": rows[:-1], "weight": lengths[:-1]})
