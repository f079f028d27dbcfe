"""Compares mstx hdbscan with scikit-learn: agreement.py MSTX [POINTS.npy ...].

The two break ties differently. To tell that from a fault, scikit-learn also picks clusters from a tree
that is found here by brute force, with ties broken by label. mstx must agree with those exactly.
"""

import subprocess
import sys
from typing import Any

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist
from sklearn.cluster import HDBSCAN
from sklearn.cluster._hdbscan._linkage import MST_edge_dtype, make_single_linkage
from sklearn.cluster._hdbscan._tree import tree_to_labels
from sklearn.datasets import make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score

SETTINGS: list[dict[str, Any]] = [
    {"min_cluster_size": 5},
    {"min_cluster_size": 25},
    {"min_cluster_size": 15, "min_samples": 1},
    {"min_cluster_size": 15, "min_samples": 5, "cluster_selection_method": "leaf"},
    {"min_cluster_size": 10, "allow_single_cluster": True},
    {"min_cluster_size": 10, "max_cluster_size": 100},
]


def generated() -> dict[str, np.ndarray]:
    random = np.random.default_rng(0)
    blobs = make_blobs(2000, centers=8, cluster_std=random.uniform(0.3, 1.2, 8), random_state=1)[0]
    return {
        "blobs": blobs,
        "moons": make_moons(2000, noise=0.07, random_state=1)[0],
        "noise": np.vstack([blobs, random.uniform(-12, 12, (600, 2))]),
        "duplicates": np.vstack([blobs[:700], blobs[:300], np.repeat(blobs[:5], 30, axis=0)]),
    }


def by_mstx(mstx: str, points: np.ndarray, setting: dict[str, Any]) -> np.ndarray:
    """Returns the clusters and the probabilities."""
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in setting.items()]
    table = "".join(",".join(map(str, point)) + "\n" for point in points)
    command = [mstx, "hdbscan", "--quiet", "--format=points", f"--columns=1-{points.shape[1]}", "-", *flags]
    rows = subprocess.run(command, input=table, text=True, capture_output=True, check=True).stdout
    return np.loadtxt(rows.splitlines(), usecols=(1, 2), unpack=True)


def with_ties_by_label(points: np.ndarray, model: HDBSCAN) -> tuple[np.ndarray, np.ndarray]:
    distances = cdist(points, points)
    cores = np.sort(distances, axis=1)[:, (model.min_samples or model.min_cluster_size) - 1]
    weights = np.maximum(distances, np.maximum.outer(cores, cores))

    # A stable sort leaves tied pairs in order of label, and their ranks then decide the tree.
    rows, columns = np.triu_indices(len(points), 1)
    order = np.argsort(weights[rows, columns], kind="stable")
    ranks = np.zeros_like(weights)
    ranks[rows[order], columns[order]] = np.arange(1, len(order) + 1)
    tree = minimum_spanning_tree(ranks).tocoo()
    pairs = [(tree.row[i], tree.col[i]) for i in np.argsort(tree.data)]
    edges = np.array([(u, v, weights[u, v]) for u, v in pairs], dtype=MST_edge_dtype)
    return tree_to_labels(
        make_single_linkage(edges),
        model.min_cluster_size,
        model.cluster_selection_method,
        model.allow_single_cluster,
        model.cluster_selection_epsilon,
        model.max_cluster_size,
    )


def main(mstx: str, files: list[str]) -> None:
    print("| Points | Adjusted Rand index, for each setting |\n|---|---|")
    for name, points in (generated() | {file: np.load(file) for file in files}).items():
        indices = []
        for setting in SETTINGS:
            clusters, probabilities = by_mstx(mstx, points, setting)
            model = HDBSCAN(copy=True, **setting).fit(points)
            indices.append(f"{adjusted_rand_score(clusters, model.labels_):.3f}")
            same_clusters, same_probabilities = with_ties_by_label(points, model)
            if adjusted_rand_score(clusters, same_clusters) < 1 or not np.allclose(probabilities, same_probabilities):
                sys.exit(f"{name} differs under {setting}, and ties do not explain it")
        print(f"| {name} | {', '.join(indices)} |")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
