"""Inspections, diagnostics, and ends that are made of several columns."""

import itertools

import networkx
import numpy as np
import pandas
import polars
import pyarrow as pa
import pytest
from reference import TRIANGLE, rows
from scipy import sparse

import mstx

LINKS = pandas.DataFrame(
    {
        "set_l": ["1", "1"],
        "id_l": np.array([7, 8], np.int32),
        "set_r": ["2", "2"],
        "id_r": np.array([7, 7], np.int32),
        "note": ["x", "y"],
        "w": [0.5, 2.0],
    }
)
JOINED = ["set_l+id_l", "set_r+id_r", "w"]


@pytest.fixture(params=["pandas", "polars", "parquet"])
def links(request, tmp_path):
    if request.param == "parquet":
        LINKS.to_parquet(tmp_path / "links.parquet")
        return tmp_path / "links.parquet"
    return LINKS if request.param == "pandas" else polars.from_pandas(LINKS)


@pytest.mark.parametrize("columns", [JOINED, ",".join(JOINED), ["1+2", "3+4", 6], ["SET_L+id_l", *JOINED[1:]]])
def test_an_end_of_several_columns(links, columns):
    assert rows(mstx.forest(links, columns)) == [("1:7", "2:7", 0.5), ("1:8", "2:7", 2.0)]


def test_parts_have_the_types_of_their_columns(links):
    cut = mstx.cut(links, at=1, names="first", columns=JOINED)
    assert rows(cut) == [("1:7", "1:7", "1", 7), ("1:8", "1:8", "1", 8), ("2:7", "1:7", "2", 7)]
    dense = mstx.hdbscan(links, 2, columns=JOINED)
    assert dense.schema.names == ["label", "cluster", "probability", "set", "id"]
    assert dense.schema.field("id").type == cut.schema.field("id").type == pa.int32()


def test_parts_from_text_are_integers_where_they_can_be(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("a,b,c,d,w\n007,1,x:y,2,3\n")
    assert [row[2:] for row in rows(mstx.cut(path, at=3, columns="a+b,c+d,w"))] == [("007", 1), ("x:y", 2)]


def test_a_column_whose_own_name_has_a_plus_wins():
    table = {"a": [1], "b": [2], "a+b": [3], "c": [4]}
    assert rows(mstx.cut(table, at=1, columns=["a+b", "c"])) == [(3, 0), (4, 0)]


def test_inspect_shows_every_column(links):
    seen = mstx.inspect(links, JOINED)
    assert seen.flags[-2:] == ["--columns", ",".join(JOINED)]
    roles = [column["role"] for column in seen.inputs[0]["columns"]]
    assert roles == ["source", "source", "target", "target", "unused", "weight"]


def test_inspect_reads_only_the_head_of_a_stream():
    batch = pa.record_batch({"source": range(10_000), "target": range(1, 10_001)})
    batches = itertools.repeat(batch, 10_000)
    seen = mstx.inspect(pa.RecordBatchReader.from_batches(batch.schema, batches))
    assert seen.inputs[0]["first_rows"][0][:2] == ["0", "1"]
    assert next(batches, None) is not None


@pytest.mark.parametrize("data", [networkx.Graph({1: [2], 3: []}), sparse.csr_array(([1], ([0], [1])), (3, 3))])
def test_inspect_names_no_temporary_file(data):
    assert "--vertices" not in mstx.inspect(data).flags


def test_inspect_refuses_what_a_job_would():
    with pytest.raises(mstx.InputError, match='no column "nope"'):
        mstx.inspect(TRIANGLE, ["source", "nope"])


def test_warnings_are_data():
    assert mstx.forest(TRIANGLE).report["diagnostics"] == []
    table = {"source": [1], "target": [2], "similarity": [0.5]}
    with pytest.warns(mstx.MstxWarning):
        (found,) = mstx.forest(table).report["diagnostics"]
    assert (found["kind"], found["flags"]) == ("similarities", ["--max"])
    assert mstx.inspect(table).diagnostics == [found]
