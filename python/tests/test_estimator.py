"""Seeded comparisons of HDBSCAN with scikit-learn's."""

import numpy as np
import pytest
import sklearn.cluster
from scipy import sparse
from scipy.spatial import distance
from test_clusters import renumbered

import mstx

SIZE = 80
DIAGONALS = {
    "zeros": lambda random: np.zeros(SIZE),
    "absent": lambda random: np.full(SIZE, np.inf),
    "some": lambda random: random.choice([0, np.inf], SIZE),
    "any": lambda random: random.uniform(0, 2, SIZE),
}


def scattered(random):
    """Groups of unlike density, some of which overlap, among stray points."""
    groups = random.integers(1, 6)
    group = random.integers(groups, size=SIZE)
    spread = np.where(random.random(SIZE) < 0.15, 4, random.uniform(0.3, 1, groups)[group])
    return random.normal(0, 2, (groups, 2))[group] + random.normal(size=(SIZE, 2)) * spread[:, None]


def distances(random, diagonal):
    """An infinity marks an entry to leave out. A path through all the rows keeps the rest connected."""
    matrix = distance.squareform(distance.pdist(scattered(random)))
    far = matrix > np.sort(matrix)[:, [15]]
    far[np.arange(SIZE - 1), np.arange(1, SIZE)] = False
    matrix[far & far.T] = np.inf
    np.fill_diagonal(matrix, DIAGONALS[diagonal](random))
    return matrix


def stored(matrix):
    places = np.nonzero(np.isfinite(matrix))
    return sparse.csr_array((matrix[places], tuple(place.astype(np.int32) for place in places)), matrix.shape)


def assert_alike(got, want):
    assert renumbered(got.labels_) == renumbered(want.labels_)
    np.testing.assert_allclose(got.probabilities_, want.probabilities_)


@pytest.mark.parametrize("diagonal", DIAGONALS)
@pytest.mark.parametrize("layout", [np.array, stored])
@pytest.mark.parametrize(("seed", "min_samples"), list(enumerate([None, 1, 2, 9])))
def test_core_distances_are_scikit_learns(diagonal, layout, seed, min_samples):
    """Labels may differ where lengthened edges tie, but the forest's weight may not."""
    random = np.random.default_rng(seed)
    X = layout(distances(random, diagonal))
    before = X.copy()
    parameters = {"min_cluster_size": 6, "min_samples": min_samples, "metric": "precomputed"}
    want = sklearn.cluster.HDBSCAN(**parameters, copy=True).fit(X)._single_linkage_tree_["value"].sum()
    assert mstx.HDBSCAN(**parameters).fit(X).report_["total_weight"] == pytest.approx(want)
    assert (X != before).sum() == 0


@pytest.mark.parametrize("seed", range(30))
def test_the_choice_of_clusters_is_scikit_learns(seed):
    """A core distance that reaches only the nearest neighbour lengthens no edge, so none tie."""
    random = np.random.default_rng(seed)
    X, metric, min_samples = [
        (scattered(random), "euclidean", 2),
        (scattered(random), "manhattan", 1),
        (distances(random, "zeros"), "precomputed", 2),
        (stored(distances(random, "zeros")), "precomputed", 2),
        (stored(distances(random, "absent")), "precomputed", 1),
    ][seed % 5]
    parameters = {
        "min_cluster_size": int(random.integers(2, 12)),
        "min_samples": min_samples,
        "metric": metric,
        "cluster_selection_method": str(random.choice(["eom", "eom", "leaf"])),
        "cluster_selection_epsilon": random.choice([0, random.uniform(0, 1.5)]),
        "max_cluster_size": random.choice([None, int(random.integers(5, SIZE))]),
        "allow_single_cluster": bool(random.integers(2)),
    }
    try:
        want = sklearn.cluster.HDBSCAN(**parameters, copy=True).fit(X)
    except TypeError as error:
        if "0-dimensional" not in str(error):
            raise
        pytest.skip("under NumPy 2.4, scikit-learn 1.9 fails whenever cluster_selection_epsilon merges clusters")
    assert_alike(mstx.HDBSCAN(**parameters).fit(X), want)


@pytest.mark.parametrize(("most", "clusters"), [(5, 2), (6, 1)])
def test_a_single_clusters_noise_does_not_count_towards_its_size(most, clusters):
    X = np.array([[0], [1], [2.1], [3.3], [4.25], [5.3], [40]])
    parameters = {"min_cluster_size": 3, "min_samples": 1, "max_cluster_size": most, "allow_single_cluster": True}
    got = mstx.HDBSCAN(**parameters).fit(X)
    assert_alike(got, sklearn.cluster.HDBSCAN(**parameters, copy=True).fit(X))
    assert got.labels_.max() + 1 == clusters


@pytest.mark.parametrize("diagonal", DIAGONALS)
def test_half_of_a_sparse_matrix_stands_for_the_whole(diagonal):
    whole = stored(distances(np.random.default_rng(0), diagonal))
    model = mstx.HDBSCAN(metric="precomputed")
    assert model.fit(sparse.triu(whole)).report_["sha256"] == model.fit(whole).report_["sha256"]


@pytest.mark.parametrize("diagonal", DIAGONALS)
def test_a_row_with_too_few_entries_is_noise(diagonal):
    matrix = distances(np.random.default_rng(0), diagonal)
    matrix[0, 2:] = np.inf
    matrix[2:, 0] = np.inf
    for X in (matrix, stored(matrix)):
        assert mstx.HDBSCAN(metric="precomputed").fit_predict(X)[0] == -1


@pytest.mark.parametrize("min_samples", [0, -1, 2.5])
def test_a_bad_min_samples_is_refused(min_samples):
    with pytest.raises(mstx.InputError, match="min-samples"):
        mstx.HDBSCAN(min_samples=min_samples, metric="precomputed").fit(sparse.csr_array(np.ones((9, 9)) - np.eye(9)))


@pytest.mark.parametrize("min_samples", [1, 5, SIZE])
def test_precomputed_similarities_draw_a_warning(min_samples):
    points = np.random.default_rng(0).normal(size=(SIZE, 3))
    model = mstx.HDBSCAN(metric="precomputed", min_samples=min_samples)
    with pytest.warns(mstx.MstxWarning, match="HDBSCAN needs distances"):
        model.fit(np.exp(-distance.cdist(points, points)))
    assert [found["kind"] for found in model.report_["diagnostics"]] == ["similarities"]
