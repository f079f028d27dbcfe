"""What is peculiar to pandas: the index, names that are not strings, and columns of objects."""

import numpy as np
import pandas as pd
import pytest
from reference import TRIANGLE, TRIANGLE_FOREST, rows

import mstx


@pytest.mark.parametrize("columns", [None, list(TRIANGLE)])
def test_odd_columns_do_no_harm_if_they_are_not_used(columns):
    odd = {"objects": [object(), 1, "a"], "complex": [1j, 2j, 3j], "huge": [10**30, 1, None], "sets": [{1}, {2}, 3]}
    assert rows(mstx.forest(pd.DataFrame({**odd, **TRIANGLE}), columns)) == TRIANGLE_FOREST


def test_an_odd_weight_is_an_error_and_not_left_out():
    with pytest.raises(mstx.InputError, match='weight "far" is not a number'):
        mstx.forest(pd.DataFrame({**TRIANGLE, "weight": [1, 2.5, "far"]}))


def test_a_missing_weight_is_a_bad_row():
    frame = pd.DataFrame({**TRIANGLE, "weight": [0.5, 1.5, np.nan]})
    with pytest.raises(mstx.InputError, match="stdin:3"):
        mstx.forest(frame)
    with pytest.warns(mstx.MstxWarning, match="skipped"):
        assert rows(mstx.forest(frame, skip_bad=True)) == TRIANGLE_FOREST


@pytest.mark.parametrize(
    "reindex",
    [
        lambda frame: frame.set_axis([30, 10, 10]),
        lambda frame: frame.rename_axis("edge_id"),
        lambda frame: frame.set_index("source"),
        lambda frame: frame.set_index("source", drop=False),
        lambda frame: frame.set_index(["source", "target"]),
        lambda frame: frame.set_index(["source", "target"]).rename_axis([None, None]),
    ],
)
def test_an_index_is_data_only_if_it_is_named_or_has_levels(reindex):
    assert rows(mstx.forest(reindex(pd.DataFrame(TRIANGLE)))) == TRIANGLE_FOREST


@pytest.mark.parametrize(
    "index", [pd.RangeIndex(5, 8), pd.Index(["a", "b", "c"], name="town"), pd.date_range("2024-01-01", periods=3)]
)
def test_the_index_names_points(index):
    frame = pd.DataFrame({"x": [0.0, 1.0, 9.0], "y": [0.0, 0.0, 0.0]}, index=index)
    clusters = mstx.cut(frame, at=2, format="points").to_pandas()
    assert frame.join(clusters.set_index("label"))["cluster"].tolist() == [0, 0, 1]


def test_names_that_are_numbers_are_names():
    frame = pd.DataFrame({0: TRIANGLE["weight"], 1: TRIANGLE["source"], 2: TRIANGLE["target"]})
    assert rows(mstx.forest(frame, columns=[1, 2, 0])) == TRIANGLE_FOREST
    with pytest.raises(mstx.InputError, match="no one column 3"):
        mstx.forest(frame, columns=[1, 2, 3])


def test_names_may_be_tuples_or_repeat():
    names = [("end", "a"), ("end", "b"), ("cost", "km")]
    assert rows(mstx.forest(pd.DataFrame(TRIANGLE).set_axis(names, axis=1), names)) == TRIANGLE_FOREST
    assert rows(mstx.forest(pd.DataFrame(TRIANGLE).set_axis(["id", "id", "km"], axis=1), [1, 2, 3])) == TRIANGLE_FOREST


def test_a_frame_of_a_plain_array_is_edges():
    assert rows(mstx.forest(pd.DataFrame(np.array([[1, 2, 5], [2, 3, 4], [1, 3, 9]])))) == [(2, 3, 4), (1, 2, 5)]


def test_keep_all_gives_the_frames_own_rows():
    frame = pd.DataFrame(TRIANGLE).assign(
        built=pd.date_range("2024-01-01", periods=3, tz="Europe/Paris"),
        serial=pd.array([2**60 + 1, None, 3], "Int64"),
        name=["007", None, "c"],
    )
    pd.testing.assert_frame_equal(mstx.forest(frame, keep="all").to_pandas(), frame[:2])


def test_a_series_grouped_by_its_ends_is_a_table():
    assert rows(mstx.forest(pd.DataFrame(TRIANGLE).groupby(["source", "target"])["weight"].min())) == TRIANGLE_FOREST


@pytest.mark.parametrize(
    "index", [pd.Index([1, 50, 1], name="group"), pd.MultiIndex.from_arrays([[1, 50, 1], [7, 7, 8]])]
)
def test_an_index_is_not_a_coordinate(index):
    frame = pd.DataFrame({"height": [0.0, 1.0, 9.0]}, index=index)
    assert rows(mstx.forest(frame, format="points")) == [(0, 1, 1), (1, 2, 8)]
