"""cut, linkage and HDBSCAN, beside SciPy and scikit-learn."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn.base
import sklearn.cluster
from reference import TRIANGLE, as_columns, label_order, random_edges, rows
from scipy import sparse
from scipy.cluster import hierarchy
from scipy.spatial import distance
from sklearn.neighbors import NearestNeighbors
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import mstx


def blobs(seed):
    random = np.random.default_rng(seed)
    centres = np.array([[0.1, 1.0], [1.0, 0.1], [-1.0, -1.0]])
    return centres[random.integers(3, size=150)] + random.normal(0, 0.03, (150, 2))


def renumbered(labels):
    return np.where(labels < 0, labels, pd.factorize(np.where(labels < 0, np.nan, labels))[0]).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_linkage_and_cuts_are_scipys(seed):
    points = np.random.default_rng(seed).random((120, 3))
    want = hierarchy.linkage(points, "single")
    matrix, labels = mstx.linkage(points)
    np.testing.assert_allclose(matrix, want)
    assert labels.tolist() == list(range(120))
    frame = mstx.cut(points, at=np.array([0.1, 0.15])).to_pandas()
    for level in (0.1, 0.15):
        assert frame[f"cluster_at_{level}"].tolist() == renumbered(hierarchy.fcluster(want, level, "distance"))
    assert mstx.cut(points, k=4).to_pandas()["cluster"].tolist() == renumbered(hierarchy.fcluster(want, 4, "maxclust"))


def test_linkage_gives_any_text_back():
    edges = [(u, v, abs(w)) for u, v, w in random_edges(3, text=True)]
    want = sorted({label for edge in edges for label in edge[:2]}, key=label_order)
    assert mstx.linkage(as_columns(edges)).labels.tolist() == want


def test_with_no_level_cut_lists_them():
    assert rows(mstx.cut(TRIANGLE)) == [(0.5, 2, 2, 1), (1.5, 1, 3, 0)]


def test_a_float32_level_is_taken_exactly():
    scores = np.array([0.9], np.float32)
    assert rows(mstx.cut({"source": [1], "target": [2], "score": scores}, at=scores[0], max=True)) == [(1, 0), (2, 0)]


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int64, np.uint64, np.float16, ">f8", np.longdouble, object])
def test_points_of_any_type_and_layout(dtype):
    points = np.asfortranarray(np.array([[0, 0, 0, 0], [1, 1, 1, 1], [1, 1, 1, 0]]).astype(dtype))
    assert rows(mstx.forest(points, metric="manhattan")) == [(1, 2, 1), (0, 2, 3)]


def test_arrays_of_other_kinds():
    profiles = np.array([["a", "c"], ["a", "g"], ["t", "g"]])
    assert rows(mstx.forest(profiles, metric="hamming")) == [(0, 1, 1), (1, 2, 1)]
    assert rows(mstx.forest(np.array([[7, 0.0], [9, 2.0]]), columns=[2])) == [(0, 1, 2)]
    assert rows(mstx.forest(np.array([[0, 3, 1], [3, 0, 2], [1, 2, 0]]), format="matrix")) == [(0, 2, 1), (1, 2, 2)]
    points = blobs(0)
    distances, indices = NearestNeighbors(n_neighbors=150, algorithm="kd_tree").fit(points).kneighbors(points)
    np.testing.assert_allclose(rows(mstx.forest((indices, distances), format="neighbours")), rows(mstx.forest(points)))


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "haversine", "precomputed"])
@pytest.mark.parametrize("seed", range(2))
def test_hdbscan_is_scikit_learns(metric, seed):
    X = distance.squareform(distance.pdist(blobs(seed))) if metric == "precomputed" else blobs(seed)
    want = sklearn.cluster.HDBSCAN(25, 4, metric=metric, copy=True).fit(X)
    got = mstx.HDBSCAN(25, 4, metric=metric).fit(X)
    assert renumbered(got.labels_) == renumbered(want.labels_)
    np.testing.assert_allclose(got.probabilities_, want.probabilities_)


def test_hdbscan_keeps_row_order_and_takes_every_column():
    points = blobs(1)
    want = mstx.HDBSCAN(25).fit_predict(points).tolist()
    assert set(want) == {0, 1, 2}
    frame = pd.DataFrame(points, columns=["id", "x"], index=np.arange(150)[::-1])
    for X in (frame, pl.from_pandas(frame), points.tolist()):
        assert mstx.HDBSCAN(25).fit_predict(X).tolist() == want
    matrix = sparse.csr_array(distance.squareform(distance.pdist(points)))
    assert mstx.HDBSCAN(25, metric="precomputed").fit_predict(matrix).tolist() == want
    assert mstx.hdbscan(points, min_cluster_size=25).to_pandas()["cluster"].tolist() == want


def test_rows_that_are_not_finite_are_marked():
    points = blobs(2)
    want = mstx.HDBSCAN(25).fit_predict(points).tolist()
    model = mstx.HDBSCAN(25).fit(np.vstack([[[np.nan, 0], [np.inf, -np.inf]], points]))
    assert model.labels_.tolist() == [-3, -2, *want]
    np.testing.assert_array_equal(model.probabilities_[:2], [np.nan, 0])


def test_hdbscan_works_in_a_pipeline():
    pipeline = sklearn.base.clone(make_pipeline(StandardScaler(), mstx.HDBSCAN(mem="128MiB")))
    pipeline.set_params(hdbscan__min_cluster_size=25)
    assert set(pipeline.fit_predict(blobs(0))) == {0, 1, 2}
    assert repr(pipeline[-1]) == "HDBSCAN(min_cluster_size=25, mem='128MiB')"
