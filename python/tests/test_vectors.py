"""Embeddings held in one column of lists."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from reference import TRIANGLE, TRIANGLE_FOREST, rows

import mstx
from mstx._arrays import open_array
from mstx._rows import as_rows

POINTS = np.random.default_rng(0).normal(size=(2500, 3)).astype(np.float32)


class OnlyAnArray:
    """Has nothing but the Arrow protocol for one array."""

    def __init__(self, data):
        self.__arrow_c_array__ = data.__arrow_c_array__


@pytest.mark.parametrize(
    "data",
    [
        pd.Series(list(POINTS)),
        pd.DataFrame({"id": range(len(POINTS)), "vector": POINTS.tolist()}),
        pl.DataFrame({"vector": POINTS, "id": range(len(POINTS))}).lazy(),
        pa.Table.from_batches(pa.table({"vector": [POINTS[9], *POINTS]})[1:].to_batches(700)),
        OnlyAnArray(pa.record_batch({"vector": list(POINTS)})),
        OnlyAnArray(pa.array([POINTS[9], *POINTS], pa.list_(pa.float32(), 3))[1:]),
        pa.chunked_array([list(POINTS[:9]), list(POINTS[9:])]),
        pl.Series(POINTS),
    ],
    ids=["series", "pandas", "polars", "slices", "batch", "array", "chunks", "polars series"],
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


@pytest.mark.parametrize(("metric", "weight"), [("euclidean", 5), ("hamming", 2)])
@pytest.mark.parametrize("ids", [["a", "b"], [7, 9]])
def test_the_column_beside_a_list_names_the_points(ids, metric, weight):
    data = {"id": ids, "vector": [[1, 1], [4, 5]]}
    assert rows(mstx.forest(data, format="points", metric=metric)) == [(*ids, weight)]


def test_a_list_of_another_length_is_refused():
    with pytest.raises(mstx.InputError, match="stdin:2: the list has 1 coordinates, and not 2"):
        mstx.forest({"vector": [[0, 0], [1]], "x": [1, 2]}, ["vector", "x"], format="points")
    with pytest.raises(mstx.InputError, match="stdin:2: the list has 1 number"):
        mstx.forest({"vector": [[0, 0], [1], [1, 2, 3]]}, format="points")


def test_a_null_list_is_a_bad_row():
    data = {"id": ["a", "b", "c"], "vector": [None, [0, 0], [3, 4]]}
    with pytest.raises(mstx.InputError, match="stdin:1"):
        mstx.forest(data, "vector", format="points", label_column="id")
    with pytest.warns(mstx.MstxWarning, match="skipped"):
        assert rows(mstx.forest(data, "vector", format="points", label_column="id", skip_bad=True)) == [("b", "c", 5)]


@pytest.mark.parametrize("dtype", [np.float32, np.float16, np.int8])
def test_the_estimator_takes_a_column_of_lists_in_its_own_type(dtype):
    points = (POINTS[:200] * 20).astype(dtype)
    frame = pd.DataFrame({"vector": list(points)})
    lists = pa.FixedSizeListArray.from_arrays(points.ravel(), 3)
    want = mstx.HDBSCAN().fit_predict(points.astype(np.float64))
    for data in (frame, frame["vector"], lists, OnlyAnArray(lists), pa.table({"vector": lists})):
        assert as_rows(data).dtype == dtype
        assert np.array_equal(mstx.HDBSCAN().fit_predict(data), want)


@pytest.mark.parametrize("column", [pd.Series, pa.array, pl.Series])
def test_the_estimator_marks_a_null_list_and_refuses_a_ragged_one(column):
    lists = POINTS[:50].tolist()
    assert mstx.HDBSCAN().fit_predict(column([None, *lists])).tolist() == [-3, *mstx.HDBSCAN().fit_predict(lists)]
    with pytest.raises(mstx.InputError, match="row 51 is not a list of 3"):
        mstx.HDBSCAN().fit(column([*lists, [1.0]]))


def test_an_arrow_array_of_records_is_a_table():
    edges = OnlyAnArray(pa.record_batch(TRIANGLE))
    assert rows(mstx.forest(edges)) == TRIANGLE_FOREST
    records = OnlyAnArray(pa.record_batch({"id": [3, 1, 2]}))
    assert rows(mstx.cut(edges, at=1, table=records, id="id")) == [(3, 1), (1, 0), (2, 0)]
    points = OnlyAnArray(pa.record_batch(list(POINTS[:200].T), ["id", "x", "y"]))
    assert np.array_equal(mstx.HDBSCAN().fit_predict(points), mstx.HDBSCAN().fit_predict(POINTS[:200]))


@pytest.mark.parametrize(("dtype", "size"), [(np.int8, 1), (np.uint8, 1), (">i2", 2), (np.float16, 2), (np.float32, 4)])
def test_an_array_is_sent_without_being_widened(dtype, size):
    points = np.abs(POINTS[:200] * 20).astype(dtype)
    _, *body = open_array(points, {}).feed
    assert sum(map(len, body)) == points.size * size
    want = rows(mstx.forest(points.astype(np.float64)))
    assert rows(mstx.forest(points)) == want
    lists = pa.FixedSizeListArray.from_arrays(points.ravel().astype(points.dtype.newbyteorder("=")), 3)
    assert rows(mstx.forest(lists, format="points")) == want
