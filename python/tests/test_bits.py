"""Sets and hashes, under the metrics bits and jaccard."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from reference import rows
from scipy.cluster import hierarchy
from scipy.spatial import distance
from test_drop_in import both

import mstx

RANDOM = np.random.default_rng(0)
SETS = (RANDOM.random((3, 61)) < 0.4).repeat(30, axis=0) ^ (RANDOM.random((90, 61)) < 0.05)
PACKED = np.packbits(SETS, axis=1)


@pytest.mark.parametrize(("metric", "scipys"), [("bits", "cityblock"), ("jaccard", "jaccard")])
def test_every_form_of_a_set_gives_scipys_tree(metric, scipys):
    want = rows(mstx.forest(SETS, metric=metric))
    np.testing.assert_allclose([edge[2] for edge in want], hierarchy.single(distance.pdist(SETS, scipys))[:, 2])
    assert rows(mstx.forest(PACKED, metric=metric)) == want
    for column in (
        pd.Series(list(PACKED)),
        pa.array([row.tobytes().hex() for row in PACKED]),
        pa.array(PACKED.view(np.uint64).ravel()),
    ):
        assert rows(mstx.forest(column, format="points", metric=metric)) == want


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.DataConversionWarning")
@pytest.mark.parametrize("X", [SETS, SETS * RANDOM.integers(1, 9, SETS.shape, np.uint8), SETS * 0.5])
def test_jaccard_is_scikit_learns(X):
    got, want = both(X, min_cluster_size=20, min_samples=3, metric="jaccard", store_centers="medoid")
    assert got.labels_.tolist() == pd.factorize(want.labels_)[0].tolist()
    assert got.report_["total_weight"] == pytest.approx(want._single_linkage_tree_["value"].sum())
    np.testing.assert_array_equal(got.medoids_, want.medoids_[want.labels_[::30]])
