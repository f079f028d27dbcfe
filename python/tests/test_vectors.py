"""Embeddings held in one column of lists."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from reference import rows

import mstx

POINTS = np.random.default_rng(0).normal(size=(2500, 3)).astype(np.float32)


@pytest.mark.parametrize(
    "data",
    [
        pd.Series(list(POINTS)),
        pd.DataFrame({"id": range(len(POINTS)), "vector": POINTS.tolist()}),
        pl.DataFrame({"vector": POINTS, "id": range(len(POINTS))}).lazy(),
        pa.Table.from_batches(pa.table({"vector": [POINTS[9], *POINTS]})[1:].to_batches(700)),
    ],
    ids=["series", "pandas", "polars", "slices"],
)
def test_lists_are_read_as_the_array_is(data):
    assert rows(mstx.forest(data, format="points")) == rows(mstx.forest(POINTS))


def test_another_number_is_not_silently_taken_for_the_coordinates():
    frame = pd.DataFrame({"vector": [[0, 0], [3, 4]], "year": [1, 13]}, index=["a", "b"])
    with pytest.raises(mstx.InputError, match=r"pass columns=\['vector'\]"):
        mstx.forest(frame, format="points")
    assert rows(mstx.forest(frame, "vector", format="points")) == [("a", "b", 5)]
    assert rows(mstx.forest(frame, "year", format="points")) == [("a", "b", 12)]
    assert rows(mstx.forest(frame, ["vector", "year"], format="points")) == [("a", "b", 13)]
    assert rows(mstx.forest(frame, format="points", label_column="year")) == [(1, 13, 5)]


def test_a_list_of_another_length_is_refused():
    with pytest.raises(mstx.InputError, match="stdin:2: the list has 1 coordinates, and not 2"):
        mstx.forest({"vector": [[0, 0], [1], [1, 2, 3]]}, format="points")


def test_a_null_list_is_a_bad_row():
    data = {"id": ["a", "b", "c"], "vector": [None, [0, 0], [3, 4]]}
    with pytest.raises(mstx.InputError, match="stdin:1"):
        mstx.forest(data, "vector", format="points", label_column="id")
    with pytest.warns(mstx.MstxWarning, match="skipped"):
        assert rows(mstx.forest(data, "vector", format="points", label_column="id", skip_bad=True)) == [("b", "c", 5)]


def test_the_estimator_takes_a_column_of_lists():
    frame = pd.DataFrame({"vector": list(POINTS[:200])})
    want = mstx.HDBSCAN().fit_predict(POINTS[:200])
    for data in (frame, frame["vector"]):
        assert np.array_equal(mstx.HDBSCAN().fit_predict(data), want)
