"""The clusters' centroids and medoids, in which each member weighs as much as its probability."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._distances import Floats, Metric, as_floats

TILE = 512  # the most rows that are taken at a time, so that no cluster is copied whole or has all its distances held

Rows = NDArray[np.intp]


def centroids(points: NDArray[Any], labels: NDArray[np.int64], weights: Floats) -> Floats:
    found = np.zeros((labels.max(initial=-1) + 1, points.shape[1]))
    for cluster, rows in enumerate(_members(labels)):
        for tile in _tiles(len(rows)):
            found[cluster] += weights[rows[tile]] @ as_floats(points[rows[tile]])
        found[cluster] /= weights[rows].sum()
    return found


def medoids(points: NDArray[Any], labels: NDArray[np.int64], weights: Floats, metric: Metric) -> Floats:
    chosen = [rows[_summed_distances(points, rows, weights[rows], metric).argmin()] for rows in _members(labels)]
    return points[chosen].astype(np.float64)


def _summed_distances(points: NDArray[Any], rows: Rows, weights: Floats, metric: Metric) -> Floats:
    """Distances are symmetric, so a tile above the diagonal serves for the one below too."""
    sums = np.zeros(len(rows))
    for down in _tiles(len(rows)):
        some = as_floats(points[rows[down]])
        sums[down] += metric.between(some, some) @ weights[down]
        for across in _tiles(len(rows), down.stop):
            distances = metric.between(some, as_floats(points[rows[across]]))
            sums[down] += distances @ weights[across]
            sums[across] += weights[down] @ distances
    return sums


def _members(labels: NDArray[np.int64]) -> list[Rows]:
    order = np.argsort(labels, kind="stable")
    starts = np.searchsorted(labels[order], np.arange(labels.max(initial=-1) + 1))
    return np.split(order, starts)[1:]  # the first part is in no cluster


def _tiles(stop: int, start: int = 0) -> Iterator[slice]:
    return (slice(first, first + TILE) for first in range(start, stop, TILE))
