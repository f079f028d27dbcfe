"""What an approximate forest says of itself."""

import numpy as np
import pandas as pd
import pytest

import mstx

POINTS = np.random.default_rng(0).normal(size=(300, 4))


def test_the_estimator_gives_its_recall_and_its_neighbours(tmp_path):
    model = mstx.HDBSCAN(knn=10, neighbours=tmp_path / "graph.csv", strict=True)
    with pytest.warns(mstx.MstxWarning, match="approximate"):
        model.fit(POINTS)
    assert 0.9 < model.knn_recall_ <= 1
    sources, targets, weights = (column for _, column in pd.read_csv(tmp_path / "graph.csv").items())
    assert len(weights) >= len(POINTS) * 10 / 2
    np.testing.assert_allclose(weights, np.linalg.norm(POINTS[sources] - POINTS[targets], axis=1), rtol=1e-6)


@pytest.mark.filterwarnings("ignore:.*approximate")
def test_a_checkpoint_changes_no_cluster(tmp_path):
    plain = mstx.hdbscan(POINTS, knn=10)
    resumable = mstx.hdbscan(POINTS, knn=10, checkpoint=tmp_path / "progress")
    assert len(resumable) == len(POINTS)
    assert resumable.to_arrow().equals(plain.to_arrow())


def test_an_exact_fit_has_no_recall():
    assert mstx.HDBSCAN().fit(POINTS).knn_recall_ is None


def test_neighbours_are_not_written_with_shifted_rows(tmp_path):
    with pytest.raises(mstx.InputError, match="not finite"):
        mstx.HDBSCAN(knn=10, neighbours=tmp_path / "graph.csv").fit(np.vstack([[np.nan] * 4, POINTS]))
