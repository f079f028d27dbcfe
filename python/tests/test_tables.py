"""Every kind of table gives the plain solver's forest."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pytest
from reference import TRIANGLE, TRIANGLE_FOREST, as_columns, kruskal, random_edges, rows

import mstx
from mstx import _tables

KINDS = {
    "dict": dict,
    "arrow": pa.table,
    "reader": lambda columns: pa.table(columns).to_reader(max_chunksize=7),
    "dataset": lambda columns: pyarrow.dataset.dataset(pa.table(columns)),
    "scanner": lambda columns: pyarrow.dataset.dataset(pa.table(columns)).scanner(),
    "pandas": pd.DataFrame,
    "pandas objects": lambda columns: pd.DataFrame(columns, dtype=object),
    "pandas nullable": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "pandas categories": lambda columns: pd.DataFrame(columns).astype({"source": "category", "target": "category"}),
    "polars": pl.DataFrame,
    "lazy": pl.LazyFrame,
    "duckdb": lambda columns: duckdb.from_arrow(pa.table(columns)),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_the_forest_is_the_plain_solvers(kind, seed):
    edges = random_edges(seed, text=seed % 2 == 1)
    result = mstx.forest(KINDS[kind](as_columns(edges)), max=seed > 1)
    assert rows(result) == kruskal(edges, maximum=seed > 1)
    assert result.report["input_edges"] == len(edges)


@pytest.mark.parametrize("kind", KINDS)
def test_columns_are_chosen_tested_and_kept(kind):
    columns = {"other": [7, 8, 9], "a, b": ["x", "y", "z"], "open": [1, 0, 1], **TRIANGLE, "2": [3.0, 2.0, 1.0]}
    result = mstx.forest(KINDS[kind](columns), columns=["target", "source", "2"], where="open=1", keep=["a, b"])
    assert rows(result) == [(1, 3, 1.0, "z"), (1, 2, 3.0, "x")]
    assert result.schema.names[3] == "a, b"


@pytest.mark.parametrize("kind", ["arrow", "pandas", "polars", "lazy", "duckdb"])
def test_a_table_of_many_batches_loses_no_row(kind):
    count = 150_000
    labels = [f"a label too long to be inline {i:06}" for i in range(count + 1)]
    result = mstx.forest(KINDS[kind]({"source": labels[:-1], "target": labels[1:], "weight": np.arange(count)}))
    assert len(result) == count
    assert result.report["total_weight"] == count * (count - 1) // 2


@pytest.mark.parametrize("kind", ["arrow", "pandas", "polars", "lazy", "duckdb", "dataset"])
def test_an_empty_table_has_an_empty_forest(kind):
    with pytest.warns(mstx.MstxWarning, match="no edges"):
        result = mstx.forest(KINDS[kind]({name: np.array([], np.int64) for name in TRIANGLE}))
    assert len(result) == 0
    assert result.to_pandas().dtypes.tolist() == [np.int64, np.int64, np.float64]


def test_only_the_columns_needed_are_sent():
    table = _tables.adapt(pa.table({"unused": [0] * 3, "open": [1] * 3, "id": [4, 5, 6], **TRIANGLE}))
    source = _tables.open_table(table, {"columns": "source,target", "where": ["open >= 1"], "keep": "id"})
    assert source.schema.names == ["open", "id", "source", "target"]


def test_views_are_not_sent_whole_with_each_slice():
    texts = [f"a text too long to be inline {i}" for i in range(300_000)]
    frame = pl.DataFrame({"plain": texts}).with_columns(nested=pl.concat_list("plain"))
    source = _tables.open_table(_tables.adapt(frame), {})
    assert sum(batch.serialize().size for batch in source.feed) < 4 * sum(map(len, texts))


def test_a_stream_is_never_collected():
    batch_rows = 50_000
    held = []
    before = pa.total_allocated_bytes()

    def batches():
        for _ in range(40):
            held.append(pa.total_allocated_bytes() - before)
            yield pa.record_batch({"source": list(range(batch_rows)), "target": [0] * batch_rows})

    schema = pa.schema({"source": pa.int64(), "target": pa.int64()})
    result = mstx.forest(pa.RecordBatchReader.from_batches(schema, batches()), mem="64MB")
    assert result.report["input_edges"] == 40 * batch_rows
    assert max(held) < 4 * 16 * batch_rows


def test_a_name_in_another_case_is_left_to_mstx():
    assert rows(mstx.forest(TRIANGLE, columns=["SOURCE", "target", 3])) == TRIANGLE_FOREST


def test_a_structured_array_is_a_table():
    assert rows(mstx.forest(pd.DataFrame(TRIANGLE).to_records(index=False))) == TRIANGLE_FOREST


def test_a_polars_column_that_arrow_lacks_can_be_left_out():
    frame = pl.DataFrame(TRIANGLE).with_columns(huge=pl.lit(1, pl.Int128))
    assert rows(mstx.forest(frame, columns=list(TRIANGLE))) == TRIANGLE_FOREST


def test_a_parquet_dataset_keeps_its_filter_and_its_folders_columns(tmp_path):
    table = pa.table({**TRIANGLE, "year": [2023, 2024, 2024]})
    pyarrow.dataset.write_dataset(table, tmp_path, format="parquet", partitioning=["year"], partitioning_flavor="hive")
    dataset = pyarrow.dataset.dataset(tmp_path, partitioning="hive").filter(pyarrow.dataset.field("weight") < 9)
    assert rows(mstx.forest(dataset, list(TRIANGLE), keep="year")) == [(1, 2, 0.5, 2023), (2, 3, 1.5, 2024)]
