"""Writes a peer's HDBSCAN labels: hdbscan_labels.py sklearn|fast POINTS.npy MIN_CLUSTER_SIZE OUT.npy."""

import sys

import numpy as np


def main(peer: str, source: str, least: int, target: str) -> None:
    points = np.load(source)
    # Each peer is imported only when it runs, so that neither pays for the other.
    if peer == "sklearn":
        from sklearn.cluster import HDBSCAN

        model = HDBSCAN(min_cluster_size=least, n_jobs=-1, copy=False)
    else:
        import fast_hdbscan

        # It does not count a point among its own samples.
        model = fast_hdbscan.HDBSCAN(min_cluster_size=least, min_samples=least - 1)
    np.save(target, model.fit_predict(points))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), sys.argv[4])
