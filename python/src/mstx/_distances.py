"""Distances in scikit-learn's units, for what the command does not compute."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MEASURED = ("euclidean", "manhattan", "minkowski", "cosine", "haversine", "hamming", "jaccard")


@dataclass(frozen=True)
class Metric:
    name: str
    p: float = 2  # of "minkowski"

    def from_point(self, point: Floats, others: Floats) -> Floats:
        if self.name == "euclidean":
            gaps = others - point
            distances = np.sqrt(np.einsum("ij,ij->i", gaps, gaps))
        elif self.name == "hamming":
            distances = (others != point).mean(axis=1)
        elif self.name == "jaccard":
            either = ((others != 0) | (point != 0)).sum(axis=1)
            distances = ((others != 0) ^ (point != 0)).sum(axis=1) / np.maximum(either, 1)
        elif self.name == "haversine":
            sines = np.sin((others - point) / 2) ** 2
            squared = sines[:, 0] + np.cos(point[0]) * np.cos(others[:, 0]) * sines[:, 1]
            distances = 2 * np.arcsin(np.sqrt(squared.clip(0, 1)))
        else:
            distances = np.linalg.norm(others - point, {"manhattan": 1, "minkowski": self.p}[self.name], axis=1)
        return np.asarray(distances)

    def between(self, some: Floats, others: Floats) -> Floats:
        """A matrix product is far faster where there is one, but blurs distances below 1e-8 of the points' spread."""
        if self.name == "cosine":
            cosines: Floats = _unit(some) @ _unit(others).T
            return 1 - cosines
        if self.name != "euclidean":
            return np.stack([self.from_point(point, others) for point in some])
        others = others - some[0]  # so that a far origin costs no digits
        some = some - some[0]
        squares: Floats = (-2 * some) @ others.T
        squares += (some * some).sum(axis=1)[:, None]
        squares += (others * others).sum(axis=1)
        np.maximum(squares, 0, out=squares)
        return np.sqrt(squares, out=squares)


def as_floats(points: NDArray[Any]) -> Floats:
    """A copy by columns, in which NumPy is quick to sum even short rows."""
    return np.array(points, np.float64, order="F")


def _unit(points: Floats) -> Floats:
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    units: Floats = points / np.where(lengths > 0, lengths, 1)
    return units
