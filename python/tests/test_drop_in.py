"""HDBSCAN takes the place of scikit-learn's."""

import inspect
import pickle
import tempfile
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import sklearn.cluster
from scipy import sparse
from scipy.spatial import distance
from sklearn.metrics import pairwise_distances
from sklearn.utils import estimator_checks
from test_clusters import blobs
from test_estimator import assert_alike, scattered

import mstx
from mstx import _centers
from mstx._distances import Metric

METRICS = [
    {"metric": "euclidean"},
    {"metric": "l1"},
    {"metric": "haversine"},
    {"metric": "minkowski", "metric_params": {"p": 1}},
    {"metric": "minkowski", "metric_params": {"p": 3}},
]


def both(X, **parameters):
    return mstx.HDBSCAN(**parameters).fit(X), sklearn.cluster.HDBSCAN(**parameters, copy=True).fit(X)


@pytest.mark.filterwarnings("ignore:Estimator HDBSCAN does not inherit", "ignore::sklearn.exceptions.SkipTestWarning")
def test_scikit_learns_checks_pass(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))  # where the checks leave files of their own
    results = estimator_checks.check_estimator(mstx.HDBSCAN(), on_fail=None)
    assert len(results) > 30
    assert {each["check_name"]: each["exception"] for each in results if each["status"] == "failed"} == {}
    # It runs these only for its own subclasses, or only for its own estimators.
    estimator_checks.check_clustering("HDBSCAN", mstx.HDBSCAN())
    estimator_checks.check_dataframe_column_names_consistency("HDBSCAN", mstx.HDBSCAN())


def test_the_parameters_are_scikit_learns_in_its_order():
    theirs = inspect.signature(sklearn.cluster.HDBSCAN).parameters
    assert list(inspect.signature(mstx.HDBSCAN).parameters)[: len(theirs)] == list(theirs)
    model = mstx.HDBSCAN(**sklearn.cluster.HDBSCAN().get_params())
    assert model.fit_predict(blobs(0)).tolist() == mstx.HDBSCAN().fit_predict(blobs(0)).tolist()


@pytest.mark.parametrize("alpha", [0.6, 1.7])
@pytest.mark.parametrize("metric", [*METRICS, {"metric": "hamming"}], ids=str)
def test_alpha_divides_the_distances_but_not_the_cores(metric, alpha):
    random = np.random.default_rng(0)
    X = random.integers(3, size=(80, 12)) if metric["metric"] == "hamming" else scattered(random) / 10
    got, want = both(X, alpha=alpha, **metric)
    assert got.report_["total_weight"] == pytest.approx(want._single_linkage_tree_["value"].sum())


@pytest.mark.parametrize("seed", range(3))
def test_alpha_gives_scikit_learns_clusters(seed):
    """Below 1, and with cores that reach only the nearest neighbour, no edges tie."""
    assert_alike(*both(scattered(np.random.default_rng(seed)), alpha=0.7, min_samples=2))


@pytest.mark.parametrize("parameters", [{"algorithm": "brute"}, {"metric": "cosine"}, {"metric": "precomputed"}])
def test_by_brute_force_alpha_only_rescales_epsilon(parameters):
    X = scattered(np.random.default_rng(1))
    X = distance.squareform(distance.pdist(X)) if "precomputed" in parameters.values() else X
    got, want = both(X, alpha=4, **parameters)
    assert got.report_["total_weight"] / 4 == pytest.approx(want._single_linkage_tree_["value"].sum())


def test_epsilon_is_in_the_divided_distances():
    X = np.array([[0], [1], [2], [10], [11], [12], [100], [101], [102]])
    for algorithm in ("brute", "auto"):
        model = mstx.HDBSCAN(3, 1, cluster_selection_epsilon=5, algorithm=algorithm)
        assert model.fit_predict(X).max() == 2
        assert model.set_params(alpha=2).fit_predict(X).max() == 1


@pytest.mark.parametrize("metric", [*METRICS, {"metric": "cosine"}], ids=str)
def test_centers_are_scikit_learns(metric, monkeypatch):
    monkeypatch.setattr(_centers, "TILE", 16)
    got, want = both(blobs(0), min_cluster_size=25, min_samples=2, store_centers="both", **metric)
    order = [want.labels_[got.labels_ == cluster][0] for cluster in range(3)]
    np.testing.assert_allclose(got.centroids_, want.centroids_[order])
    np.testing.assert_array_equal(got.medoids_, want.medoids_[order])


@pytest.mark.parametrize("name", ["hamming", "jaccard"])
def test_distances_between_sets(name):
    X = np.random.default_rng(0).random((30, 4)) < 0.3
    np.testing.assert_allclose(Metric(name).between(X * 1.0, X * 1.0), pairwise_distances(X, metric=name))


def test_centers_leave_out_rows_that_are_not_finite():
    X = np.vstack([[[np.nan, 0], [np.inf, 0], [np.nan, -np.inf]], blobs(0)])
    assert_alike(*both(X, min_cluster_size=25, min_samples=2))
    got = mstx.HDBSCAN(25, store_centers="both").fit(X)
    want = mstx.HDBSCAN(25, store_centers="both").fit(X[3:])
    np.testing.assert_array_equal([got.centroids_, got.medoids_], [want.centroids_, want.medoids_])


def test_only_the_centers_that_were_asked_for_are_kept():
    model = mstx.HDBSCAN(25, store_centers="centroid").fit(pd.DataFrame(blobs(0), columns=["x", "y"]))
    assert not hasattr(model, "medoids_")
    model.set_params(min_cluster_size=100, store_centers="medoid").fit(blobs(0))
    assert model.medoids_.shape == (0, 2)
    assert not hasattr(model, "centroids_")
    assert not hasattr(model, "feature_names_in_")


def test_a_large_clusters_medoid_takes_little_memory():
    X = np.arange(6001.0)[:, None] + 1e12
    tracemalloc.start()
    found = _centers.medoids(X, np.zeros(len(X), np.int64), np.ones(len(X)), Metric("euclidean"))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert found.tolist() == [[3000 + 1e12]]
    assert peak < 10e6  # all its distances would take 288 MB


def test_max_distance_joins_a_row_with_too_few_entries():
    matrix = np.ones((5, 5)) - np.eye(5)
    matrix[0, 2:] = 0
    matrix[2:, 0] = 0
    model = mstx.HDBSCAN(2, metric="precomputed", metric_params={"max_distance": 9})
    assert model.fit(sparse.csr_array(matrix)).report_["total_weight"] == 3 + 9


@pytest.mark.parametrize(("given", "threads"), [({"n_jobs": 1}, 1), ({"n_jobs": -9999}, 1), ({"n_jobs": 2}, 2)])
def test_n_jobs_is_the_threads(given, threads):
    assert mstx.HDBSCAN(**given).fit(blobs(0)).report_["threads"] == threads


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"alpha": 0}, "alpha is 0"),
        ({"alpha": np.nan}, "alpha is nan"),
        ({"alpha": 2, "knn": 5}, "knn cannot"),
        ({"alpha": 2, "min_samples": 151}, "min_samples"),
        ({"alpha": 2, "metric": "canberra"}, "metric is 'canberra'"),
        ({"algorithm": "best"}, "algorithm is 'best'"),
        ({"leaf_size": 0}, "leaf_size is 0"),
        ({"n_jobs": 0}, "n_jobs is 0"),
        ({"copy": "no"}, "copy is 'no'"),
        ({"store_centers": "mean"}, "store_centers is 'mean'"),
        ({"store_centers": "both", "metric": "precomputed"}, "needs coordinates"),
        ({"metric": distance.euclidean}, "precomputed"),
        ({"metric": "minkowski", "metric_params": {"w": [1, 2]}}, r"takes no \['w'\]"),
    ],
)
def test_what_cannot_be_honoured_is_refused(given, message):
    with pytest.raises(mstx.InputError, match=message):
        mstx.HDBSCAN(**given).fit(blobs(0))


def test_a_pickle_from_the_first_release_still_fits():
    old = object.__new__(mstx.HDBSCAN)
    vars(old).update(min_cluster_size=25, _options={"threads": 1})
    model = pickle.loads(pickle.dumps(old))
    assert repr(model) == "HDBSCAN(min_cluster_size=25, threads=1)"
    assert set(model.fit_predict(blobs(0))) == {0, 1, 2}
