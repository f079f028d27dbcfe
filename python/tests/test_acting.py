"""Clusters come back as the caller's own table, keep their numbers, and can be explained."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from reference import ROOT, TRIANGLE, rows

import mstx

PEOPLE = {"name": ["c", "a", "b", "d"], "id": pa.array([3, 1, 2, 4], pa.int32()), "age": [30, 10, 20, None]}


@pytest.mark.parametrize("as_files", [False, True])
def test_a_corpus_keeps_the_longest_of_each_set_of_duplicates(as_files, tmp_path):
    draw = np.random.default_rng(1)
    docs = pd.DataFrame({"id": draw.permutation(300), "length": draw.integers(0, 9, 300)})
    buckets = pd.DataFrame({"bucket": draw.integers(0, 200, 330).astype(str), "doc": draw.integers(0, 300, 330)})

    # Spread the least id through the buckets until nothing changes.
    least = pd.Series(range(300))
    before = None
    while not least.equals(before):
        before = least
        of_bucket = buckets["doc"].map(least).groupby(buckets["bucket"]).transform("min")
        least = pd.concat([least, of_bucket.groupby(buckets["doc"]).min()]).groupby(level=0).min()
    ranked = docs.assign(least=docs["id"].map(least)).sort_values(["length", "id"], ascending=[False, True])
    expected = ranked.drop_duplicates("least").sort_index()
    assert 50 < len(expected) < 250

    if as_files:
        docs.to_csv(tmp_path / "docs.csv", index=False)
        buckets.to_parquet(tmp_path / "buckets.parquet")
    data, table = (tmp_path / "buckets.parquet", tmp_path / "docs.csv") if as_files else (buckets, docs)
    found = mstx.cut(data, at=1, format="groups", table=table, id="id", best="length", only="best").to_pandas()
    assert list(found) == ["id", "length", "cluster", "representative"]
    assert found["id"].tolist() == found["representative"].tolist() == expected["id"].tolist()
    assert mstx.cut(data, at=1, format="groups").schema.field("label").type == pa.int64()


def test_two_tables_are_linked_one_to_one():
    draw = np.random.default_rng(2)
    pairs = pd.DataFrame({"a": "crm", "l": draw.integers(0, 60, 200), "b": "web", "r": draw.integers(0, 60, 200)})
    pairs["score"] = draw.permutation(200) / 200
    records = pd.DataFrame({"source": ["crm"] * 60 + ["web"] * 60, "id": [*range(60)] * 2})

    expected = set()
    left = pairs[pairs["score"] >= 0.3]
    while len(left):
        best = left.loc[left["score"].idxmax()]
        expected.add((best["l"], best["r"]))
        left = left[(left["l"] != best["l"]) & (left["r"] != best["r"])]

    options = {"columns": ["a+l", "b+r", "score"], "max": True, "table": records, "id": "source+id"}
    found = mstx.cut(pairs, at=0.3, one_per_source=True, **options).to_pandas()
    assert found[["source", "id"]].equals(records)
    linked = found[found["source"] == "crm"].merge(found[found["source"] == "web"], on="cluster")
    assert set(zip(linked["id_x"], linked["id_y"], strict=True)) == expected


@pytest.mark.parametrize("kind", [dict, pa.table, pl.DataFrame, lambda data: pa.table(data).to_pandas()])
def test_added_labels_have_the_type_of_the_ids(kind):
    found = mstx.cut(TRIANGLE, at=1, table=kind(PEOPLE), id="id", best="age", names="first", one_per_source=False)
    assert rows(found) == [("c", 3, 30, 3, 3), ("a", 1, 10, 1, 2), ("b", 2, 20, 1, 2), ("d", 4, None, 4, 4)]
    assert {found.schema.field(name).type for name in ("id", "cluster", "representative")} == {pa.int32()}


def test_ids_that_are_strings_stay_so_and_may_be_an_index():
    people = pd.DataFrame({"id": ["1", "2", "3"], "cluster": [7, 8, 9]}).set_index("id")
    found = mstx.cut(TRIANGLE, at=1, table=people, id="id", best="cluster:min", only="rest")
    assert found.to_arrow().to_pylist() == [{"cluster": 8, "id": "2", "cluster_2": 0, "representative": "1"}]


def test_hdbscan_takes_a_table(tmp_path):
    points = np.array([[0, 0], [0, 1], [1, 0], [9, 9], [9, 8], [8, 9], [40, -40]])
    notes = {"id": range(7), "votes": [1, 3, 2, 6, 5, 4, 0]}
    found = mstx.hdbscan(points, 3, table=notes, id="id", best="votes", only="best", summary=tmp_path / "summary.csv")
    assert rows(found) == [(1, 3, 0, 1, 1), (3, 6, 1, 1, 3), (6, 0, -1, 0, 6)]
    assert pd.read_csv(tmp_path / "summary.csv")["size"].tolist() == [3, 3]


def test_vertices_are_a_column_of_a_table():
    assert rows(mstx.cut(TRIANGLE, at=1, vertices=pa.table(PEOPLE), id="id")) == [(1, 0), (2, 0), (3, 1), (4, 2)]


def test_some_of_the_rows():
    assert rows(mstx.cut(TRIANGLE, at=1, of=2)) == [(1, 0), (2, 0)]
    assert rows(mstx.cut(TRIANGLE, at=1, only="best")) == [(1, 0), (3, 1)]


@pytest.mark.parametrize("table", [{}, {"table": PEOPLE, "id": "id"}])
@pytest.mark.parametrize("kind", [lambda result: result, mstx.Result.to_pandas])
def test_numbers_last(kind, table, tmp_path):
    first = mstx.cut({"source": [1, 3], "target": [2, 4]}, at=1, **table)
    options = {"id": table.get("id"), "previous": kind(first), "next_id": 7, "events": tmp_path / "events.csv"}
    second = mstx.cut({"source": [0, 3], "target": [5, 4]}, at=1, **options)
    assert rows(second) == [(0, 7), (3, 1), (4, 1), (5, 7)]
    assert second.report["next_id"] == 8
    assert len(pd.read_csv(tmp_path / "events.csv")) == 2


def test_a_path():
    matches = pd.read_csv(ROOT / "examples" / "matches.csv")
    found = mstx.path(matches, 13, 11, columns=[3, 4, 2], max=True, keep="gamma_surname")
    assert rows(found) == [(13, 12, 0.95, 1), (12, 11, 0.99, 2)]
    assert found.report["path"]["weakest_step"] == 1
    assert rows(mstx.path(TRIANGLE, 1, 1.0)) == []
    with pytest.raises(mstx.CheckError, match="path"):
        mstx.path(TRIANGLE, 1, 4, vertices=[4])


def test_networkx():
    grid = nx.grid_2d_graph(1, 3)
    assert mstx.path(grid, (0, 2), (0, 0)).to_pandas()["target"].tolist() == [(0, 1), (0, 0)]
    with pytest.raises(TypeError, match="all strings or all integers"):
        mstx.cut(grid, at=1, table=PEOPLE, id="id")
    graph = nx.Graph([(1, 2)])
    graph.add_node(3)
    assert mstx.cut(graph, at=1, table=PEOPLE, id="id").to_pandas()["cluster"].tolist() == [1, 0, 0, 2]


def test_mistakes():
    with pytest.raises(TypeError, match="table must be a path or a data frame"):
        mstx.cut(TRIANGLE, at=1, table=[1, 2], id="id")
    with pytest.raises(mstx.InputError, match="--id"):
        mstx.cut(TRIANGLE, at=1, table=PEOPLE)
    with pytest.raises(mstx.InputError, match="previous needs one column of labels"):
        mstx.cut(TRIANGLE, at=1, previous={"a": [1], "b": [2], "cluster": [0]})
