"""A result can be read in every way, many times over, and holds no memory."""

import pickle

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
from reference import TRIANGLE, TRIANGLE_FOREST, rows

import mstx


def test_a_result_can_be_read_again_and_again():
    result = mstx.forest(TRIANGLE)
    for _ in range(2):
        assert duckdb.sql("SELECT * FROM result").fetchall() == TRIANGLE_FOREST
        assert pl.DataFrame(result).rows() == TRIANGLE_FOREST
        assert result.to_polars().rows() == TRIANGLE_FOREST
        assert list(result.to_pandas().itertuples(index=False)) == TRIANGLE_FOREST
    assert rows(mstx.forest(result)) == TRIANGLE_FOREST
    assert rows(pickle.loads(pickle.dumps(result))) == TRIANGLE_FOREST


def test_a_frame_can_be_changed():
    result = mstx.forest(TRIANGLE)
    frame = result.to_pandas()
    frame.loc[0, ["source", "weight"]] = 7
    assert rows(result) == TRIANGLE_FOREST


def test_a_stream_outlives_its_result_and_takes_no_memory():
    count = 300_000
    edges = {"source": np.arange(count), "target": np.arange(count) + 1}
    before = pa.total_allocated_bytes()
    reader = pa.RecordBatchReader.from_stream(mstx.forest(edges))
    assert pa.total_allocated_bytes() - before < count
    assert reader.read_all()["target"].to_numpy().tolist() == list(range(1, count + 1))
